//! Streams a packed entry to the log.

use super::changes;
use super::seal::Seal;
use crate::format::pippin::{ChangeRef, Sum};
use crate::storage::error::Result;
use crate::storage::log::attempt::Landmark;
use crate::storage::log::commit::{CommitInfo, Draft, Entry};
use crate::storage::log::file::LogFile;
use crate::storage::log::logs::Logs;
use crate::storage::log::part::{self, Kind, Parts};
use crate::storage::log::values::{Keeper, Sources};

/// A block closes once it has this much, which leaves room in its limit for any one more change.
const BLOCK: usize = Kind::Changes.limit() / 2;
/// Walks through the history read seals, so those hold no more changes than this.
const MAX_INLINE: usize = 2 << 10;

pub(in crate::storage::log) fn append(
    (logs, log): (&Logs, &LogFile),
    landmark: Landmark,
    draft: &Draft,
    sources: Sources,
    changes: impl FnOnce(&mut dyn FnMut(ChangeRef) -> Result<()>) -> Result<Sum>,
) -> Result<Entry> {
    log.file.append(landmark.entry, |sink| {
        let (mut parts, mut keeper) = (Parts::new(log, sink, landmark), Keeper::new(logs, sources));
        let (mut block, mut blocks, mut count, mut plain_len) = (Vec::new(), Vec::new(), 0, 0);
        let content_sum = changes(&mut |change| {
            (count, plain_len) = (count + 1, plain_len + change.data.len() as u64);
            changes::put(&mut block, change, |place, value| keeper.keep(&mut parts, place, value))?;
            if block.len() >= BLOCK {
                blocks.push(parts.put_block(Kind::Changes, &block)?);
                block.clear();
            }
            Ok(())
        })?;
        let mut inline = Vec::new();
        match block.len() {
            0 => {}
            1..=MAX_INLINE => inline = part::pack(&block),
            _ => blocks.push(parts.put_block(Kind::Changes, &block)?),
        }
        let seal = Seal {
            inline: &inline,
            commit: CommitInfo {
                id: draft.id(content_sum, landmark.entry)?,
                ..draft.commit.clone()
            },
            action: draft.action.clone(),
            crowded: draft.crowded,
            changes: count,
            plain_len,
            chain: (!parts.is_empty()).then_some(parts.chain),
            blocks,
        };
        let span = parts.put(Kind::Seal, &seal.encode(log.started))?;
        let entry = seal.into_entry(span, landmark.synced_to);
        Ok(Entry { marks: keeper.marks.into_iter().collect(), ..entry })
    })
}
