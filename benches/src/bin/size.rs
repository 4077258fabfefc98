//! Measures the bytes that history takes, in both formats and in git.
//!
//! `PIPBAG_TEXT` names a Debian `Translation-en` file, whose package descriptions are the text.

use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{env, fs, io};

use pipbag::backend::{Append, Backend, File, FileBackend};
use pipbag::{Bag, Durability, Format, Options, Record, Store};
use pipbag_benches::Result;
use pipbag_benches::measure::scratch;
use pipbag_benches::process::{bytes_in, output};

const NOTE_LINES: usize = 1800;
const NOTE_EDITS: usize = 1000;
const ATTACHMENT_LEN: usize = 7_000_000;
const TITLE_EDITS: usize = 10;
const SMALL_COMMITS: u32 = 5000;
const MB: f64 = 1e6;

/// One line of a package's description.
#[derive(Bag, Record)]
struct Line {
    #[record(key)]
    id: u32,
    #[record(index)]
    package: String,
    text: String,
}

#[derive(Bag, Record)]
struct Document {
    #[record(key)]
    id: u32,
    title: String,
    body: Vec<u8>,
}

#[derive(Bag, Record)]
struct Reading {
    #[record(key)]
    id: u32,
    label: String,
}

fn main() -> Result<()> {
    let path = env::var_os("PIPBAG_TEXT").ok_or("set PIPBAG_TEXT to a Translation-en file")?;
    let lines = lines_of(&fs::read_to_string(path)?);
    let tsv: String =
        lines.iter().map(|it| format!("{}\t{}\t{}\n", it.id, it.package, it.text)).collect();
    println!("{} records, {:.1} MB as TSV\n", lines.len(), tsv.len() as f64 / MB);
    println!("| Work | Format 1 | Format 2 | git | At most |\n|---|--:|--:|--:|--:|");
    let row = |work: &str, ours: [u64; 2], git: Option<u64>, unit: f64, target: &str| {
        let cell = |bytes: u64| format!("{:.2}", bytes as f64 / unit);
        let ([old, new], git) = (ours.map(cell), git.map(cell).unwrap_or_default());
        println!("| {work} | {old} | {new} | {git} | {target} |");
    };

    let [written, compacted] = in_both_formats(|options| short_records(options, &lines))?;
    let (git, unit) = (in_git([("", tsv.clone().into_bytes())].into_iter())?, tsv.len() as f64);
    row("Short records of text, over the TSV", written, None, unit, "1.5");
    row("The same, compacted", compacted, Some(git), unit, "1.0");

    let [kept, sent] = in_both_formats(|options| versions(options, edited_note(&lines)))?;
    row(
        "A note with 1,000 edits of one line (MB)",
        kept,
        Some(in_git(edited_note(&lines))?),
        MB,
        "3",
    );
    row("Read from the source to pull those edits (MB)", sent, None, MB, "1");

    let [kept, _] = in_both_formats(|options| versions(options, retitled_attachment()))?;
    let (git, unit) = (in_git(retitled_attachment())?, ATTACHMENT_LEN as f64);
    row("7 MB of random bytes, retitled ten times, over 7 MB", kept, Some(git), unit, "1.2");

    let [kept] = in_both_formats(small_commits)?;
    row("A commit of one 20-byte record (bytes)", kept, None, SMALL_COMMITS.into(), "250");
    Ok(())
}

fn lines_of(translations: &str) -> Vec<Line> {
    let (mut lines, mut package) = (Vec::new(), "");
    for line in translations.lines() {
        package = line.strip_prefix("Package: ").unwrap_or(package);
        let text = line.strip_prefix("Description-en: ").or(line.strip_prefix(' '));
        if let Some(text) = text.filter(|text| *text != ".") {
            lines.push(Line { id: lines.len() as u32, package: package.into(), text: text.into() });
        }
    }
    lines
}

/// A document's title and body.
type Version = (&'static str, Vec<u8>);

fn edited_note(lines: &[Line]) -> impl Iterator<Item = Version> {
    let mut random = fastrand::Rng::with_seed(0);
    let mut note = Vec::from_iter(lines.iter().take(NOTE_LINES).map(|line| &*line.text));
    (0..=NOTE_EDITS).map(move |_| {
        let (place, other) = (random.usize(..note.len()), random.usize(..lines.len()));
        note[place] = &lines[other].text;
        ("Note", note.join("\n").into_bytes())
    })
}

fn retitled_attachment() -> impl Iterator<Item = Version> {
    let mut body = vec![0; ATTACHMENT_LEN];
    fastrand::Rng::with_seed(0).fill(&mut body);
    let titles = "one two three four five six seven eight nine ten eleven".split(' ');
    titles.take(TITLE_EDITS + 1).map(move |title| (title, body.clone()))
}

/// Each figure for format 1 and for format 2.
fn in_both_formats<const N: usize>(
    measure: impl Fn(Options) -> Result<[u64; N]>,
) -> Result<[[u64; 2]; N]> {
    let options = |format| Store::options().format(format).durability(Durability::Unsynced);
    let [old, new] = [measure(options(Format::V1))?, measure(options(Format::V2))?];
    Ok(std::array::from_fn(|at| [old[at], new[at]]))
}

/// The size as written, and once compacted.
fn short_records(options: Options, lines: &[Line]) -> Result<[u64; 2]> {
    let folder = scratch()?;
    let store = options.open(&folder)?;
    store.transact("Load", |tx| lines.iter().try_for_each(|line| tx.put(line)))?;
    store.close()?;
    let written = bytes_in(folder.path())?;
    options.open(&folder)?.compact()?;
    Ok([written, bytes_in(folder.path())?])
}

/// The size of a store with a commit for each version, and what a clone of the first version reads
/// from it to pull the others.
fn versions(options: Options, versions: impl Iterator<Item = Version>) -> Result<[u64; 2]> {
    let (folder, copy) = (scratch()?, scratch()?);
    let (store, mut clone) = (options.open(&folder)?, None);
    for (title, body) in versions {
        let document = Document { id: 0, title: title.into(), body };
        store.transact("Edit", |tx| tx.put(&document))?;
        if clone.is_none() {
            clone = Some(options.clone_store(&store, &copy)?);
        }
    }
    let head = store.read()?.commit_id();
    store.close()?;

    let read = Arc::default();
    let source = options
        .open_backend(Arc::new(Counted(FileBackend::new(folder.path()), Arc::clone(&read))))?;
    if clone.ok_or("there are no versions")?.pull(&source)?.merge.head() != head {
        return Err("the pull did not arrive".into());
    }
    Ok([bytes_in(folder.path())?, read.load(Relaxed)])
}

fn small_commits(options: Options) -> Result<[u64; 1]> {
    let (folder, mut random) = (scratch()?, fastrand::Rng::with_seed(0));
    let store = options.open(&folder)?;
    for id in 0..SMALL_COMMITS {
        let reading = Reading { id, label: (0..16).map(|_| random.alphanumeric()).collect() };
        store.transact("Add", |tx| tx.put(&reading))?;
    }
    store.close()?;
    Ok([bytes_in(folder.path())?])
}

/// The size of git's objects after `gc`, with the title and the body as a file each.
fn in_git(versions: impl Iterator<Item = Version>) -> Result<u64> {
    let folder = scratch()?;
    let git = |arguments: &str| {
        let settings =
            ["-c", "user.name=bench", "-c", "user.email=bench@example.org", "-c", "gc.auto=0"];
        output(Command::new("git").current_dir(&folder).args(settings).args(arguments.split(' ')))
    };
    git("init")?;
    for (title, body) in versions {
        fs::write(folder.path().join("title"), title)?;
        fs::write(folder.path().join("body"), body)?;
        git("add --all")?;
        git("commit --allow-empty --message Edit")?;
    }
    git("gc --prune=now")?;
    Ok(bytes_in(&folder.path().join(".git/objects"))?)
}

/// A backend or file that counts the bytes that are read from it.
#[derive(Debug)]
struct Counted<T>(T, Arc<AtomicU64>);

impl Backend for Counted<FileBackend> {
    fn location(&self) -> String {
        self.0.location()
    }

    fn list(&self) -> io::Result<Vec<String>> {
        self.0.list()
    }

    fn open(&self, name: &str) -> io::Result<Arc<dyn File>> {
        Ok(Arc::new(Counted(self.0.open(name)?, Arc::clone(&self.1))))
    }

    fn create(&self, name: &str) -> io::Result<Box<dyn Append>> {
        self.0.create(name)
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.0.remove(name)
    }
}

impl File for Counted<Arc<dyn File>> {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.1.fetch_add(buffer.len() as u64, Relaxed);
        self.0.read_at(offset, buffer)
    }

    fn append(&self, expected_size: u64) -> io::Result<Box<dyn Append>> {
        self.0.append(expected_size)
    }

    fn sync(&self) -> io::Result<()> {
        self.0.sync()
    }
}
