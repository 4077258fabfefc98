//! Reads the logs past their damage, and notes the gaps.

use std::sync::Arc;

use super::Remains;
use crate::storage::error::Result;
use crate::storage::log::{Action, Ending, Listing, Name, Position, Scan, Step};

impl Remains {
    pub(super) fn read_logs(&mut self, listing: &Listing) -> Result<()> {
        let (generation, saved) = (Arc::clone(&self.source.generation), self.source.tip.position);
        // A log is made before the one before it ends, so the last may not be in use yet.
        let mut last = saved.log;
        for log in listing.logs(generation.number) {
            if generation.log(log)?.file.size()? > generation.log_start {
                last = last.max(log);
            }
        }
        let mut log = 0;
        while log <= last {
            let name = Name::Log(generation.number, log);
            if listing.has(name) {
                let (end, is_continued) = self.read_log(log)?;
                let is_cut = end < saved || (log < last && !is_continued);
                if is_cut && log >= saved.log {
                    self.gaps.push(format!("whatever followed byte {} of {name}", end.offset));
                }
                (self.end, last) = (Some(end), last.max(log + u64::from(is_continued)));
            } else if log >= saved.log {
                self.gaps.push(format!("{name}, which is missing"));
            }
            log += 1;
        }
        Ok(())
    }

    /// Returns where the log ends, and whether it says that another follows.
    fn read_log(&mut self, number: u64) -> Result<(Position, bool)> {
        let (generation, mut tip) = (Arc::clone(&self.source.generation), self.source.tip.clone());
        let (log, saved) = (generation.log(number)?, tip.position);
        tip.refs = std::mem::take(&mut self.refs);
        let (end, mut is_continued) = (Position { log: number, offset: log.file.size()? }, false);
        let mut scan = Scan::of_durable(&log, generation.log_start, end.offset);
        loop {
            let start = scan.offset();
            let (entry, is_whole) = match scan.step()? {
                Step::End(Ending::Clean) => break,
                Step::End(_) => (scan.skip_damage()?, false),
                Step::Entry(entry) => (Some(entry), true),
            };
            let Some(entry) = entry else {
                if (Position { log: number, offset: scan.offset() }) > saved {
                    let (end, name) = (scan.offset(), Name::Log(generation.number, number));
                    self.gaps.push(format!("whatever bytes {start} to {end} of {name} held: commits, or moves of branches and tags"));
                }
                continue;
            };
            is_continued |= entry.frame.action == Action::NextLog;
            if entry.place.start >= saved {
                tip.apply(&entry, generation.log_start);
            }
            let target = match entry.frame.action {
                Action::Move(_, _, Some(target)) => target,
                _ => entry.commit.id,
            };
            self.branch_history
                .extend(entry.frame.action.branch().map(|name| (name.into(), target)));
            // A commit can be in the logs twice, and then a whole one counts.
            if matches!(entry.frame.action, Action::Commit(_))
                && (is_whole || !self.logged.contains(&target))
            {
                self.logged.extend(is_whole.then_some(target));
                self.commits.insert(target, Arc::new(entry.commit));
            }
        }
        self.refs = tip.refs;
        Ok((end, is_continued))
    }
}
