//! What cargo and rustdoc say about a package.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use rustdoc_types::{Crate, FORMAT_VERSION};
use serde_json::Value;

/// Hidden items are no part of the API, but a trait that requires one is sealed.
pub const RUSTDOC_FLAGS: [&str; 4] =
    ["-Zunstable-options", "--output-format=json", "--document-hidden-items", "--cap-lints=allow"];

/// The crates whose types are in the API. A program that names one must use the same version.
const EXPOSED: [&str; 6] = ["chrono", "jiff", "object_store", "serde", "serde_json", "uuid"];

/// A package of the workspace in the current folder.
pub struct Package {
    name: String,
    manifest: Value,
    target_folder: PathBuf,
}

impl Package {
    pub fn find(name: &str) -> Result<Self> {
        let metadata =
            run(Command::new("cargo").args(["metadata", "--no-deps", "--format-version=1"]))?;
        let metadata: Value = serde_json::from_slice(&metadata)?;
        let manifest = list(&metadata["packages"]).find(|package| package["name"] == name);
        Ok(Self {
            name: name.to_owned(),
            manifest: manifest.with_context(|| format!("there is no package {name}"))?.clone(),
            target_folder: metadata["target_directory"].as_str().unwrap_or("target").into(),
        })
    }

    /// Runs rustdoc on the library.
    pub fn document(&self, features: &str) -> Result<Crate> {
        let pages = self.target_folder.join("doc").join(self.name.replace('-', "_"));
        let path = pages.with_extension("json");
        // Every set of features writes this one file. Cargo skips rustdoc if it finds the pages.
        _ = (fs::remove_file(&path), fs::remove_dir_all(&pages));
        run(Command::new("cargo")
            .args([
                "rustdoc",
                "--locked",
                "--quiet",
                "--lib",
                "--package",
                &self.name,
                features,
                "--",
            ])
            .args(RUSTDOC_FLAGS)
            .env("RUSTDOC", concat!(env!("CARGO_MANIFEST_DIR"), "/rustdoc")))?;
        read(&path)
    }

    /// The features, what each turns on, and the versions of the crates in the API.
    pub fn facts(&self) -> Vec<String> {
        let mut facts = Vec::new();
        for feature in self.manifest["features"].as_object().into_iter().flat_map(|all| all.keys())
        {
            facts.push(format!("feature {feature}: exists"));
            let mut implied = BTreeSet::new();
            self.collect_implied(feature, &mut implied);
            facts.extend(implied.iter().map(|other| format!("feature {feature}: enables {other}")));
        }
        for dependency in list(&self.manifest["dependencies"]).filter(|it| it["kind"].is_null()) {
            if let (Some(name), Some(needed)) =
                (dependency["name"].as_str(), dependency["req"].as_str())
                && EXPOSED.contains(&name)
            {
                facts.push(format!("dependency {name}: version {}", compatible_part(needed)));
            }
        }
        facts
    }

    fn collect_implied<'a>(&'a self, feature: &str, implied: &mut BTreeSet<&'a str>) {
        let features = &self.manifest["features"];
        for other in list(&features[feature]).filter_map(Value::as_str) {
            if features.get(other).is_some() && implied.insert(other) {
                self.collect_implied(other, implied);
            }
        }
    }
}

/// Reads what rustdoc wrote.
pub fn read(path: &Path) -> Result<Crate> {
    let json = fs::read(path).with_context(|| path.display().to_string())?;
    serde_json::from_slice(&json).with_context(|| {
        let path = path.display();
        format!("{path} is not in format {FORMAT_VERSION}: update rustdoc-types to the toolchain's")
    })
}

/// `1` of `^1.2.3`, and `0.14` of `^0.14.2`.
fn compatible_part(requirement: &str) -> String {
    let numbers: Vec<_> = requirement.trim_start_matches(['^', '=', '~']).split('.').collect();
    let zeros = numbers.iter().take_while(|number| **number == "0").count();
    numbers[..numbers.len().min(zeros + 1)].join(".")
}

fn list(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

fn run(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(output.stdout)
}
