//! Joins the Rust blocks of a page of the manual into one doctest. The blocks build on each other,
//! and a Markdown viewer would show the lines that rustdoc hides.

use std::path::Path;
use std::{env, fs, io};

const PAGES: [&str; 2] = ["queries.md", "record-format.md"];

fn main() -> io::Result<()> {
    let out = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?;
    for page in PAGES {
        let path = format!("../docs/{page}");
        println!("cargo::rerun-if-changed={path}");
        let text = fs::read_to_string(path)?;
        let blocks = text.split("```rust").skip(1).filter_map(|rest| rest.split("```").next());
        let code: String = blocks.collect();
        let doctest = format!("```{code}Ok::<(), pipbag::Error>(())\n```\n");
        fs::write(Path::new(&out).join(page), doctest)?;
    }
    Ok(())
}
