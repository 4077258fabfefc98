//! Imports a folder of gzipped dumps, searches it and shows a graph, each as a whole process, and
//! prints the times as ratios to `gzip -t` on the same files. Then measures what more imports add.
//!
//! Usage: `import [FOLDER]`, by default `$PIPBAG_CORPUS/bgv/graalvm`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use pipbag::Store;
use pipbag::graphs::{Archive, GraphInfo};
use pipbag_benches::Result;
use pipbag_benches::measure::{self, median};
use pipbag_benches::process::{Tool, bytes_in, files_in, output, time};

/// The commands take turns, and the median time of each counts.
const ROUNDS: usize = 9;
const CLASS: &str = "NewInstanceNode";

fn main() -> Result<()> {
    let corpus = || Some(PathBuf::from(env::var_os("PIPBAG_CORPUS")?).join("bgv/graalvm"));
    let folder = env::args_os().nth(1).map(PathBuf::from).or_else(corpus);
    let folder = folder.ok_or("give a folder of .bgv.gz files, or set PIPBAG_CORPUS")?;
    let (tool, scratch) = (Tool::find()?, measure::scratch()?);
    let store = scratch.path().join("store");

    let import = |threads: &str| -> Result<f64> {
        if store.exists() {
            fs::remove_dir_all(&store)?;
        }
        time(tool.graph(&store, &["import"]).arg(&folder).env("RAYON_NUM_THREADS", threads))
    };
    import("2")?;
    let (graphs, largest) = survey(&store)?;
    let search = || tool.graph(&store, &["search", "--class", CLASS]);
    let hits = output(search().arg("--json"))?.lines().count();

    let mut times: [Vec<f64>; 5] = Default::default();
    for _ in 0..ROUNDS {
        let round = [
            time(Command::new("gzip").arg("-t").args(files_in(&folder)?))?,
            import("1")?,
            import("2")?,
            time(&mut search())?,
            time(&mut tool.graph(&store, &["show", &largest.to_string()]))?,
        ];
        times.iter_mut().zip(round).for_each(|(times, time)| times.push(time));
    }
    let [gzip, one, two, search, show] = times.map(|times| median(times) * 1e3);
    let [gzipped, stored] = [bytes_in(&folder)?, bytes_in(&store)?].map(|bytes| bytes as f64 / 1e6);

    println!("| Work | Measured | Compared with | Ratio | Target |");
    println!("|---|--:|--:|--:|--:|");
    let timed = |work: String, time: f64, target: &str| {
        println!(
            "| {work} | {time:.1} ms | `gzip -t`, {gzip:.0} ms | {:.3} | {target} |",
            time / gzip
        );
    };
    timed(format!("Import {graphs} graphs on two threads"), two, "at most 1.5");
    println!(
        "| Import on one thread | {one:.1} ms | two threads | {:.2} | at least 1.6 |",
        one / two
    );
    let ratio = stored / gzipped;
    println!("| Store | {stored:.2} MB | gzipped, {gzipped:.2} MB | {ratio:.2} | at most 0.6 |");
    timed(format!("Search for `{CLASS}`, {hits} results"), search, "at most 0.05");
    timed(format!("Show the largest graph, {} nodes", largest.nodes()), show, "at most 0.05");

    let again = added_megabytes(&tool, &store, &folder, &["--prefix", "again"])?;
    let ratio = again / stored;
    println!("| The same dumps under other names | {again:.2} MB | the store | {ratio:.2} | |");
    print_builds(&tool, scratch.path(), &folder)
}

/// Takes each subfolder as a build that replaces the one before, and compares what it adds with a
/// store of its own.
fn print_builds(tool: &Tool, scratch: &Path, folder: &Path) -> Result<()> {
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut builds = entries.collect::<Result<Vec<_>>>()?;
    builds.retain(|build| build.is_dir());
    builds.sort();
    for (number, build) in builds.iter().enumerate() {
        let added = added_megabytes(tool, &scratch.join("builds"), build, &["--replace"])?;
        if number > 0 {
            let alone =
                added_megabytes(tool, &scratch.join(format!("build-{number}")), build, &[])?;
            let (name, ratio) = (build.strip_prefix(folder)?.display(), added / alone);
            println!(
                "| The next build, `{name}` | {added:.2} MB | alone, {alone:.2} MB | {ratio:.2} | |"
            );
        }
    }
    Ok(())
}

/// What an import adds to a store.
fn added_megabytes(tool: &Tool, store: &Path, folder: &Path, options: &[&str]) -> Result<f64> {
    let before = if store.exists() { bytes_in(store)? } else { 0 };
    output(tool.graph(store, &["import"]).args(options).arg(folder))?;
    Ok((bytes_in(store)? as f64 - before as f64) / 1e6)
}

/// The number of graphs, and the one with the most nodes.
fn survey(store: &Path) -> Result<(usize, GraphInfo)> {
    let archive = Archive::new(Store::options().read_only(true).open(store)?.read()?);
    let graphs = archive.list()?.collect::<std::result::Result<Vec<_>, _>>()?;
    let largest = graphs.iter().max_by_key(|graph| graph.nodes()).ok_or("there are no graphs")?;
    Ok((graphs.len(), largest.clone()))
}
