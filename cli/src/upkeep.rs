//! `pipbag verify`, `repair`, `compact`, `upgrade` and `stats`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use pipbag_json::upkeep::{self as json, Compacted, Repaired, Upgraded, Verified};

use crate::failure::Failure;
use crate::history::open_source;
use crate::output::{Column, Output, examples, message, progress, text};
use crate::session::Session;

/// Check every checksum and state sum, and the snapshots and indexes against the log
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&["pipbag verify", "pipbag -s backup verify"]))]
pub struct Verify {}

impl Verify {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let store = session.open()?;
        let report = progress::during("Verifying", || store.verify())?;
        let shown = store.warnings();
        report.warnings.iter().filter(|new| !shown.contains(new)).for_each(message::warning);
        let printed = if out.is_json() {
            out.json(&Verified::from(&report))
        } else if report.is_sound() {
            writeln!(out, "Verified {}: no problems", text::count(report.commits, "commit"))
        } else {
            report.problems.iter().try_for_each(|problem| writeln!(out, "{}", text::safe(problem)))
        };
        if report.is_sound() {
            return Ok(printed?);
        }
        let problems = text::count(report.problems.len() as u64, "problem");
        let hint = "`pipbag repair` rebuilds what it can and keeps the damaged files";
        Err(Failure::new(format!("the store has {problems}")).hint(hint).into())
    }
}

/// Rebuild a damaged store, and say what could not be saved
///
/// Snapshots and indexes are rebuilt from the log, and what a damaged log lost is salvaged from
/// the snapshots. The damaged files are kept.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&["pipbag verify || pipbag repair", "pipbag repair --from backup"]))]
pub struct Repair {
    /// A clone to take from whatever would otherwise be lost
    #[arg(long, value_name = "CLONE")]
    from: Option<PathBuf>,
}

impl Repair {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let clone = self.from.map(|clone| open_source(session, &clone)).transpose()?;
        let repair = progress::during("Repairing", || match &clone {
            Some(clone) => session.options().repair_from(session.location(), clone),
            None => session.options().repair(session.location()),
        })?;
        if out.is_json() {
            return Ok(out.json(&Repaired::from(&repair))?);
        }
        Ok(repair.to_string().lines().try_for_each(|line| writeln!(out, "{}", text::safe(line)))?)
    }
}

/// Reclaim space, keeping all history unless told to prune it
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&["pipbag compact", "pipbag compact --prune-before main~100"]))]
pub struct Compact {
    /// Also drop, for good, the commits before this revision and those that only deleted branches
    /// held
    #[arg(long, value_name = "REVISION")]
    prune_before: Option<String>,

    /// Also drop, for good, the commits that only deleted branches held
    #[arg(long)]
    prune_unreachable: bool,
}

impl Compact {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let store = session.open_writable()?;
        let done = progress::during("Compacting", || match &self.prune_before {
            Some(revision) => store.prune(revision.as_str()),
            None if self.prune_unreachable => store.prune_unreachable(),
            None => store.compact(),
        })?;
        let (before, after) = (text::size(done.bytes_before), text::size(done.bytes_after));
        let mut sentence = format!("Compacted from {before} to {after}");
        if self.prune_before.is_some() || self.prune_unreachable {
            sentence += &format!(", dropping {}", text::count(done.commits_dropped, "commit"));
        }
        out.outcome(&Compacted::from(&done), &sentence)?;
        if !out.is_json() && done.bytes_after >= done.bytes_before - done.bytes_before / 100 {
            out.flush()?;
            message::note(
                "there was little to reclaim: the log keeps every commit, and the snapshot each branch",
            );
            if self.prune_before.is_none() {
                message::hint("--prune-before REVISION drops older commits, for good");
            }
        }
        Ok(())
    }
}

/// Rewrite the store in the latest format
///
/// Every commit keeps its id, and clones of both formats go on syncing. Releases that know only
/// the older format refuse the store afterwards.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&["pipbag upgrade", "pipbag -s s3://bucket/library upgrade"]))]
pub struct Upgrade {}

impl Upgrade {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let store = session.open_writable()?;
        let changed = progress::during("Upgrading", || store.upgrade())?;
        let format = store.format()?;
        let sentence = match changed {
            true => format!("Upgraded to format {}", format.version()),
            false => format!("The store has format {} already", format.version()),
        };
        Ok(out.outcome(&Upgraded::new(format, changed), &sentence)?)
    }
}

/// Count what the store holds, and list its files
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&["pipbag stats", "pipbag --json stats"]))]
pub struct Stats {}

impl Stats {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let store = session.open()?;
        let (stats, tables) = (store.stats()?, store.read()?.tables()?);
        let records = tables.iter().map(|table| table.len()).sum::<pipbag::Result<_>>()?;
        if out.is_json() {
            return Ok(out.json(&json::Stats::new(
                &stats,
                store.format()?,
                tables.len() as u64,
                records,
            ))?);
        }
        let counts = [
            ("commits", stats.commits),
            ("branches", stats.branches),
            ("tags", stats.tags),
            ("tables", tables.len() as u64),
            ("records", records),
            ("layers", stats.layers),
            ("format", store.format()?.version().into()),
        ];
        let bytes: u64 = stats.files.iter().map(|(_, len)| len).sum();
        let mut pairs = counts.map(|(name, count)| (name, count.to_string())).to_vec();
        pairs.push(("size", text::size(bytes)));
        out.pairs(&pairs)?;
        writeln!(out)?;
        let mut table = out.table([Column::left("file"), Column::right("size")]);
        for (name, len) in &stats.files {
            table.row([name.into(), text::size(*len).into()])?;
        }
        Ok(table.finish()?)
    }
}
