//! Lists the public API of the workspace's libraries, and finds what a release had and they lack.
//!
//! A listing is a set of facts, one a line, each of which a program may rely on. They are worded
//! so that a compatible change only adds lines. Some changes that break no program still lose a
//! line, such as a looser bound or a renamed type parameter: edit that line in the same commit.
//!
//! Out of sight are items that the documentation hides, the auto traits of a returned
//! `impl Trait`, and what a derive generates. `.ci/api` runs this tool.

mod cargo;
mod items;
mod listing;
mod names;
mod syntax;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};

use crate::cargo::Package;
use crate::listing::Listing;

/// Each package with its builds, of which each offers all that the one before it does. A build's
/// file lists only what it adds. The build without features catches an item that moved behind one.
const PACKAGES: [(&str, &[&str]); 2] = [
    ("pipbag", &["--no-default-features", "--all-features"]),
    ("pipbag-derive", &["--all-features"]),
];

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match &arguments[..] {
        [mode, folder] if mode == "check" => check(Path::new(folder)),
        [mode, folder] if mode == "write" => write(Path::new(folder)),
        _ => bail!("in a workspace, run `pipbag-api check FOLDER` or `pipbag-api write FOLDER`"),
    }
}

fn write(folder: &Path) -> Result<()> {
    for (package, builds) in PACKAGES {
        let mut written = Listing::default();
        for features in builds {
            let listing = list(package, features, &written)?;
            let added: String = listing.beyond(&written).map(|line| format!("{line}\n")).collect();
            fs::write(file(folder, package, features), added)?;
            written = listing;
        }
    }
    Ok(())
}

fn check(folder: &Path) -> Result<()> {
    let mut is_kept = true;
    for (package, builds) in PACKAGES {
        let mut released = Listing::default();
        for features in builds {
            let path = file(folder, package, features);
            let text = fs::read_to_string(&path).with_context(|| path.display().to_string())?;
            released.add(text.lines().map(str::to_owned));
            let breaks = list(package, features, &released)?.breaks_since(&released);
            println!("{package} {features}: {} of {} facts broken", breaks.len(), released.len());
            breaks.iter().for_each(|line| println!("  {line}"));
            is_kept &= breaks.is_empty();
        }
    }
    ensure!(is_kept, "programs written for the release may no longer compile");
    Ok(())
}

fn file(folder: &Path, package: &str, features: &str) -> PathBuf {
    folder.join(format!("{package}{features}.txt"))
}

fn list(package: &str, features: &str, released: &Listing) -> Result<Listing> {
    let package = Package::find(package)?;
    let mut listing = items::list(&package.document(features)?, released);
    listing.add(package.facts());
    Ok(listing)
}
