//! The command line on a real S3 server. `.ci/s3` starts one and runs these tests.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, thread};

use pipbag::graphs::sample::Sample;
use serde_json::Value;

/// `pipbag -s STORE`, able to reach the server on loopback and no other.
fn pipbag(store: &str) -> Command {
    let port = env::var("PIPBAG_TEST_S3_PORT").expect("run this test through .ci/s3");
    let mut command = Command::new(env!("CARGO_BIN_EXE_pipbag"));
    for (name, _) in env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("AWS_")) {
        command.env_remove(name);
    }
    command
        .env("AWS_ENDPOINT_URL", format!("http://127.0.0.1:{}", port.parse::<u16>().unwrap()))
        .env("AWS_ACCESS_KEY_ID", "test")
        .env("AWS_SECRET_ACCESS_KEY", "testtest")
        .args(["-s", store]);
    command
}

fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn run(store: &str, args: &[&str]) -> String {
    succeed(pipbag(store).args(args))
}

fn refusal(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1), "{message}");
    message
}

fn import(store: &str, path: &Path, prefix: &str) {
    succeed(pipbag(store).args(["graph", "import", "--prefix", prefix]).arg(path));
}

/// Imports each folder below `root` in a process of its own, under the folder's name.
fn import_at_once(store: &str, root: &Path) {
    thread::scope(|scope| {
        for folder in fs::read_dir(root).unwrap().map(Result::unwrap) {
            let prefix = folder.file_name().into_string().unwrap();
            scope.spawn(move || import(store, &folder.path(), &prefix));
        }
    });
    run(store, &["verify"]);
}

/// How many graphs the store has under each prefix.
fn graphs_by_prefix(store: &str) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for line in run(store, &["--json", "graph", "search"]).lines() {
        let graph: Value = serde_json::from_str(line).unwrap();
        let (prefix, _) = graph["dump"].as_str().unwrap().split_once('/').unwrap();
        *counts.entry(prefix.to_owned()).or_default() += 1;
    }
    counts
}

fn write_sample(folder: &Path, sample: Sample) {
    fs::create_dir_all(folder).unwrap();
    sample.write(File::create(folder.join("fib.bgv")).unwrap()).unwrap();
}

#[test]
#[ignore = "needs the server of .ci/s3"]
fn imports_that_race_to_create_a_store_all_land() {
    let root = tempfile::tempdir().unwrap();
    let samples = [Sample::Baseline, Sample::Regressed].into_iter().cycle();
    for (name, sample) in ["a", "b", "c", "d"].into_iter().zip(samples) {
        write_sample(&root.path().join(name), sample);
    }
    import_at_once("s3://pipbag/samples", root.path());
    assert_eq!(Vec::from_iter(graphs_by_prefix("s3://pipbag/samples").into_values()), [16; 4]);
}

#[test]
#[ignore = "needs the server of .ci/s3, and PIPBAG_CORPUS"]
fn four_processes_import_the_corpus_at_once() {
    let corpus = env::var_os("PIPBAG_CORPUS").expect("set PIPBAG_CORPUS to the corpus folder");
    import_at_once("s3://pipbag/corpus", &PathBuf::from(corpus).join("bgv/graalvm"));
    let counts = graphs_by_prefix("s3://pipbag/corpus");
    assert_eq!((counts.len(), counts.values().sum()), (4, 30_656), "{counts:?}");
}

#[test]
#[ignore = "needs the server of .ci/s3"]
fn clone_push_and_pull_take_urls() {
    let root = tempfile::tempdir().unwrap();
    let [dumps, laptop, desktop] =
        ["dumps", "laptop", "desktop"].map(|name| root.path().join(name));
    let (laptop, desktop) = (laptop.to_str().unwrap(), desktop.to_str().unwrap());
    let hub = "s3://pipbag/cli-hub";
    write_sample(&dumps, Sample::Baseline);

    import(laptop, &dumps, "first");
    run(laptop, &["clone", laptop, hub]);
    run(desktop, &["clone", hub, desktop]);
    import(desktop, &dumps, "second");
    run(desktop, &["push", hub]);
    run(hub, &["compact"]);
    run(laptop, &["pull", hub]);
    for store in [laptop, hub, desktop] {
        assert_eq!(Vec::from_iter(graphs_by_prefix(store).into_keys()), ["first", "second"]);
        run(store, &["verify"]);
    }
}

#[test]
#[ignore = "needs the server of .ci/s3"]
fn mistakes_are_reported_and_reading_creates_nothing() {
    for _ in 0..2 {
        let message = refusal(pipbag("s3://pipbag/nothing").arg("log"));
        assert!(
            message.contains("no store") && message.contains("s3://pipbag/nothing"),
            "{message}"
        );
    }
    let message = refusal(pipbag("s3://no-such-bucket/store").arg("log"));
    assert!(message.contains("s3://no-such-bucket/store"), "{message}");
    let message =
        refusal(pipbag("s3://pipbag/x").env("AWS_SECRET_ACCESS_KEY", "mistyped").arg("log"));
    assert!(message.contains("403") && !message.contains("mistyped"), "{message}");
}
