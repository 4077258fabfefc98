//! Runs one workload on pipbag and five other stores, and prints our ratio to the best of them.
//!
//! Usage: `store [--only NAME,...] [--records COUNT] [--chart FILE.svg]`

mod chart;
mod database;
mod fjall;
mod lmdb;
mod native;
mod ours;
mod redb;
mod run;
mod sqlite;

use std::collections::HashMap;

use database::Database;
use pipbag_benches::Result;
use run::Figure;

type Runner = (&'static str, fn(u64) -> Result<Vec<Figure>>);

const CHARTED: [&str; 8] = [
    "Load 1M in one transaction",
    "1,000 commits of one record",
    "100 commits of 1,000",
    "1M random gets",
    "100k scans of 10",
    "20k lookups by author",
    "Size with all history",
    "Size after pruning history",
];

fn runner<D: Database>() -> Runner {
    (D::NAME, run::run::<D>)
}

fn main() -> Result<()> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let options: HashMap<_, _> = arguments.chunks(2).map(|pair| (&*pair[0], pair.last())).collect();
    let option = |name| options.get(name).copied().flatten();
    let records = option("--records").map_or(Ok(1_000_000), |count| count.parse())?;
    let peers = [
        runner::<redb::Redb>(),
        runner::<lmdb::Lmdb>(),
        runner::<fjall::Fjall>(),
        runner::<sqlite::Sqlite>(),
        runner::<native::Native>(),
    ];
    let is_wanted = |(name, _): &Runner| option("--only").is_none_or(|only| only.contains(name));

    let mut columns = Vec::new();
    for (name, run) in
        [runner::<pipbag::Store>()].into_iter().chain(peers.into_iter().filter(is_wanted))
    {
        eprintln!("{name}");
        columns.push((name, run(records)?));
    }
    let bars = print_table(&columns)?;
    Ok(option("--chart").map_or(Ok(()), |path| std::fs::write(path, chart::svg(&bars)))?)
}

/// The first column is ours. Returns the bars of the chart.
fn print_table<'a>(columns: &[(&'a str, Vec<Figure>)]) -> Result<Vec<(&'a str, &'a str, f64)>> {
    let names = Vec::from_iter(columns.iter().map(|(name, _)| *name));
    println!("| Work | {} | Ratio to the best peer |", names.join(" | "));
    println!("|---|{}--:|", "--:|".repeat(names.len()));
    let mut bars = Vec::new();
    for (row, ours) in columns[0].1.iter().enumerate() {
        let figures = || columns.iter().map(|(name, figures)| (*name, &figures[row]));
        if let Some((name, _)) = figures().find(|(_, figure)| figure.digest != ours.digest) {
            return Err(format!("{}: {name} returned other records", ours.work).into());
        }
        let digits = if ours.unit == "MiB" { 0 } else { 2 };
        let cells =
            Vec::from_iter(figures().map(|(_, figure)| format!("{:.digits$}", figure.value)));
        let best = figures().skip(1).min_by(|a, b| a.1.value.total_cmp(&b.1.value));
        let (peer, ratio) = best.map_or(("", 1.0), |(name, best)| (name, ours.value / best.value));
        println!("| {} ({}) | {} | {ratio:.2} |", ours.work, ours.unit, cells.join(" | "));
        bars.extend(CHARTED.contains(&ours.work).then_some((ours.work, peer, ratio)));
    }
    Ok(bars)
}
