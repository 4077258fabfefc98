//! Writes the first inputs of every target to `corpus/`, where `cargo fuzz run` looks for them.

use std::path::Path;
use std::{fs, io};

use pipbag_fuzz::{bag, bgv, blob, chunk, fst, pippin, record, store};

fn main() -> io::Result<()> {
    write("bag", bag::seeds())?;
    write("bgv", bgv::seeds())?;
    write("blob", blob::seeds())?;
    write("chunk", chunk::seeds())?;
    write("fst", fst::seeds())?;
    write("pippin", pippin::seeds())?;
    write("record", record::seeds())?;
    write("store", store::seeds())
}

fn write(target: &str, seeds: Vec<Vec<u8>>) -> io::Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
    fs::create_dir_all(&folder)?;
    for (number, seed) in seeds.iter().enumerate() {
        fs::write(folder.join(format!("seed-{number}")), seed)?;
    }
    println!("{target}: {} seeds", seeds.len());
    Ok(())
}
