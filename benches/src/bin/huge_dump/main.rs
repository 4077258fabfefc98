//! Generates a huge dump in which no two graphs are the same, imports it, and shows its first and
//! last graph, each as a whole process.
//!
//! Usage: `huge_dump [GIGABYTES]`, 5 by default. The files are removed at the end.

mod compiler;

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use compiler::Compiler;
use pipbag::Store;
use pipbag::bgv::{Graph, Record, Version, Writer};
use pipbag::graphs::Archive;
use pipbag_benches::Result;
use pipbag_benches::measure::{self, median};
use pipbag_benches::process::{Tool, bytes_in, time, watch};

const NAME: &str = "huge.bgv";
const PHASES: i32 = 40;
const ROUNDS: usize = 15;

fn main() -> Result<()> {
    let gigabytes: f64 = std::env::args().nth(1).map_or(Ok(5.0), |size| size.parse())?;
    let (tool, scratch) = (Tool::find()?, measure::scratch()?);
    let (dump, store) = (scratch.path().join(NAME), scratch.path().join("store"));
    let (graphs, last_graph) = generate(&dump, (gigabytes * 1e9) as u64)?;

    let usage = watch(tool.graph(&store, &["import"]).arg(&dump))?;
    check(&store, graphs, &last_graph)?;
    let show = |index: u32| time(&mut tool.graph(&store, &["show", &format!("{NAME}:{index}")]));
    let (mut first, mut last) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        first.push(show(0)?);
        last.push(show(graphs - 1)?);
    }
    let [first, last] = [first, last].map(|times| median(times) * 1e3);
    let [dump, store] = [dump.metadata()?.len(), bytes_in(&store)?].map(|bytes| bytes as f64 / 1e6);
    let seconds = usage.time.as_secs_f64();

    println!("| Measure | Value | Target |\n|---|--:|--:|");
    println!("| Dump | {dump:.0} MB, {graphs} graphs | |\n| Store | {store:.0} MB | |");
    println!("| Import | {seconds:.1} s, {:.0} MB/s | |", dump / seconds);
    if let (Some(busy), Some(peak)) = (usage.processor_time, usage.peak_memory) {
        println!("| Cores busy | {:.2} | |", busy.as_secs_f64() / seconds);
        println!("| Peak memory | {:.0} MB | under 1000 MB |", peak as f64 / 1e6);
    }
    println!("| Show the first graph | {first:.1} ms | |");
    println!("| Show the last graph | {last:.1} ms, {:.2} times that | at most 2 |", last / first);
    Ok(())
}

/// Writes compilations until there are `bytes`. Gives the number of graphs, and the last one.
fn generate(path: &Path, bytes: u64) -> Result<(u32, Graph)> {
    let mut writer = Writer::new(BufWriter::new(File::create(path)?), Version::GRAALVM)?;
    let (mut compiler, mut graphs) = (Compiler::new(), 0);
    loop {
        writer.write(&Record::BeginGroup(compiler.next_method()))?;
        let mut graph = compiler.parse();
        for phase in 0..PHASES {
            compiler.optimize(&mut graph);
            let record = Record::Graph(compiler.title(phase), graph);
            writer.write(&record)?;
            let Record::Graph(_, written) = record else { unreachable!("it was made above") };
            (graph, graphs) = (written, graphs + 1);
        }
        writer.write(&Record::EndGroup)?;
        if writer.offset() >= bytes {
            writer.finish()?.get_ref().sync_all()?;
            return Ok((graphs, graph));
        }
    }
}

fn check(store: &Path, graphs: u32, last_graph: &Graph) -> Result<()> {
    let archive = Archive::new(Store::options().read_only(true).open(store)?.read()?);
    let dump = archive.dump(NAME)?;
    if dump.graphs != graphs || archive.load(&archive.info(&dump, graphs - 1)?)? != *last_graph {
        return Err("the archive does not hold what was generated".into());
    }
    Ok(())
}
