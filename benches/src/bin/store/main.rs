//! Runs one workload on pipbag and five other stores, and prints our ratio to the best of them.
//!
//! Usage: `store [--only NAME,...] [--records COUNT] [--chart FILE.svg]`

mod chart;
mod contender;
mod database;
mod fjall;
mod lmdb;
mod native;
mod ours;
mod redb;
mod run;
mod sqlite;

use std::collections::HashMap;

use contender::Contender;
use pipbag_benches::Result;
use run::Figure;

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

fn main() -> Result<()> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let options: HashMap<_, _> = arguments.chunks(2).map(|pair| (&*pair[0], pair.last())).collect();
    let option = |name| options.get(name).copied().flatten();
    let records = option("--records").map_or(Ok(1_000_000), |count| count.parse())?;
    let peers = [
        Contender::new::<redb::Redb>("redb")?,
        Contender::new::<lmdb::Lmdb>("LMDB")?,
        Contender::new::<fjall::Fjall>("fjall")?,
        Contender::new::<sqlite::Sqlite>("SQLite")?,
        Contender::new::<native::Native>("native_db")?,
    ];
    let is_wanted = |peer: &Contender| option("--only").is_none_or(|only| only.contains(peer.name));
    let mut stores = vec![Contender::new::<pipbag::Store>("pipbag")?];
    stores.extend(peers.into_iter().filter(is_wanted));

    let figures = run::run(&stores, records)?;
    let bars = print_table(&Vec::from_iter(stores.iter().map(|store| store.name)), &figures);
    Ok(option("--chart").map_or(Ok(()), |path| std::fs::write(path, chart::svg(&bars)))?)
}

/// The first column is ours. Returns the bars of the chart.
fn print_table<'a>(names: &[&'a str], figures: &'a [Figure]) -> Vec<(&'a str, &'a str, f64)> {
    println!("| Work | {} | Ratio to the best peer |", names.join(" | "));
    println!("|---|{}--:|", "--:|".repeat(names.len()));
    let mut bars = Vec::new();
    for Figure { work, unit, values } in figures {
        let digits = if *unit == "MiB" { 0 } else { 2 };
        let cells = Vec::from_iter(values.iter().map(|value| format!("{value:.digits$}")));
        let best = names.iter().zip(values).skip(1).min_by(|a, b| a.1.total_cmp(b.1));
        let (peer, ratio) = best.map_or(("", 1.0), |(name, best)| (*name, values[0] / best));
        println!("| {work} ({unit}) | {} | {ratio:.2} |", cells.join(" | "));
        bars.extend(CHARTED.contains(&&**work).then_some((&**work, peer, ratio)));
    }
    bars
}
