//! Replaces damaged packs, and takes what they have lost from a clone.

use std::sync::Arc;

use crate::storage::blob::{Lender, Packer};
use crate::storage::context::Context;
use crate::storage::engine::Engine;
use crate::storage::error::{Error, Result};
use crate::storage::file::{self, NamedFile};
use crate::storage::ledger::Ledger;
use crate::storage::writer::Writer;
use crate::upkeep::blobs::Survey;
use crate::upkeep::rewrite::Contents;
use crate::upkeep::verify::Problem;

/// Whether this module deals with the problem.
pub(super) fn covers(problem: &Problem) -> bool {
    problem.file.ends_with(".blobs")
}

/// Runs once the rest of the store is sound. Returns the names of the copies of damaged packs, and
/// the blobs that are gone, in words.
pub(super) fn repair(context: &Arc<Context>, clone: Option<&Ledger>) -> Result<[Vec<String>; 2]> {
    // What the context has cached may be from before the damage.
    let mut writer = Writer::begin(&Engine::open(context.uncached(), None)?)?;
    writer.racing(|writer| {
        let survey = Survey::of(&writer.ledger)?;
        let mut packer = Packer::new(&writer.context().shelf, survey.sound);
        let (mut kept, mut lost) = (Vec::new(), Vec::new());
        for (pack, _) in &survey.damaged {
            packer.salvage(pack)?;
            kept.push(keep(context, &pack.name)?);
        }
        let mut lender = clone.map(|clone| Lender::new(clone.context().shelf.lease()));
        for loss in survey.losses {
            match lender.as_mut().map(|lender| packer.copy(loss.blob, lender)) {
                Some(Ok(())) => {}
                None | Some(Err(Error::MissingBlob { .. } | Error::Damaged { .. })) => {
                    packer.give_up(loss.blob)?;
                    lost.extend(loss.cause.map(|_| loss.what));
                }
                Some(Err(error)) => return Err(error),
            }
        }
        packer.seal()?;
        // Also without damaged packs, a rival's prune must not drop the new ones unnoticed.
        if !survey.damaged.is_empty() || (writer.has_rivals() && !packer.sealed.is_empty()) {
            let mut contents = Contents::all(&writer.ledger)?;
            contents.dropped_packs = survey.damaged.iter().map(|it| it.0.name.clone()).collect();
            contents.replace(writer, writer.ledger.format())?;
        }
        Ok([kept, lost])
    })
}

/// Copies a pack to a file that pipbag never reads or removes.
fn keep(context: &Context, name: &str) -> Result<String> {
    let (pack, kept) = (NamedFile::open(&context.backend, name)?, format!("{name}.kept"));
    let bytes = pack.reader(0, pack.size()?);
    match file::create(&context.backend, &kept, |sink| bytes.for_each(|bytes| sink.put(bytes))) {
        Ok(()) | Err(Error::Raced) => Ok(kept),
        Err(error) => Err(error),
    }
}
