//! Pippin snapshots, logs and folders.

use std::borrow::Cow;

use pipbag::pippin::{self, Block, ChangeKind, Meta, Sum};
use serde::Serialize;
use serde_json::{Map, Value as Json};

use super::Hex;
use crate::Text;

/// The header of a snapshot or a log.
#[derive(Debug, Serialize)]
pub struct Header<'a> {
    name: &'a str,
    version: u32,
    partition: Option<u64>,
    fields: Vec<Field<'a>>,
}

impl<'a> From<&'a pippin::Header> for Header<'a> {
    fn from(header: &'a pippin::Header) -> Self {
        let fields = header.blocks.iter().filter_map(|block| match block {
            Block::Remark(remark) => Some(Field::Remark(remark)),
            Block::User(data) => Some(Field::User(Text(Hex(data)))),
            Block::Inessential(data) => Some(Field::Inessential(Text(Hex(data)))),
            _ => None,
        });
        Self {
            name: header.name(),
            version: header.version().number(),
            partition: header.partition,
            fields: fields.collect(),
        }
    }
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "lowercase")]
enum Field<'a> {
    Remark(&'a str),
    User(Text<Hex<'a>>),
    Inessential(Text<Hex<'a>>),
}

/// A state, with as much of its contents as its source gives.
#[derive(Debug, Serialize)]
pub struct State<'a> {
    sum: Text<Sum>,
    parents: Vec<Text<Sum>>,
    number: u32,
    timestamp: i64,
    text: Option<&'a str>,
    flags: u16,
    #[serde(flatten)]
    contents: Contents<'a>,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
enum Contents<'a> {
    Elements(Json),
    Changes(Vec<Change<'a>>),
    ElementCount(u64),
}

impl<'a> State<'a> {
    fn new(sum: Sum, parents: &[Sum], meta: &'a Meta, contents: Contents<'a>) -> Self {
        Self {
            sum: Text(sum),
            parents: parents.iter().copied().map(Text).collect(),
            number: meta.number,
            timestamp: meta.time,
            text: meta.text.as_deref(),
            flags: meta.flags,
            contents,
        }
    }
}

impl<'a> From<&'a pippin::Snapshot> for State<'a> {
    fn from(snapshot: &'a pippin::Snapshot) -> Self {
        let elements = by_id(snapshot.elements.iter().map(|each| (each.id, &each.data[..])));
        Self::new(snapshot.state, &snapshot.parents, &snapshot.meta, Contents::Elements(elements))
    }
}

impl<'a> From<&'a pippin::Commit> for State<'a> {
    fn from(commit: &'a pippin::Commit) -> Self {
        let changes = commit.changes.iter().map(Change::from).collect();
        Self::new(commit.state, &commit.parents, &commit.meta, Contents::Changes(changes))
    }
}

/// Ids are text, since many JSON readers round integers above 2^53.
fn by_id<'a>(elements: impl IntoIterator<Item = (u64, &'a [u8])>) -> Json {
    elements.into_iter().map(|(id, data)| (id.to_string(), Hex(data).to_string())).collect()
}

#[derive(Debug, Serialize)]
#[serde(tag = "change", rename_all = "lowercase")]
enum Change<'a> {
    Insert { id: Text<u64>, data: Text<Hex<'a>> },
    Replace { id: Text<u64>, data: Text<Hex<'a>> },
    Delete { id: Text<u64> },
}

impl<'a> From<&'a pippin::Change> for Change<'a> {
    fn from(change: &'a pippin::Change) -> Self {
        let (id, data) = (Text(change.id), Text(Hex(&change.data)));
        match change.kind {
            ChangeKind::Insert => Self::Insert { id, data },
            ChangeKind::Replace => Self::Replace { id, data },
            ChangeKind::Delete => Self::Delete { id },
        }
    }
}

/// A folder of snapshots and logs, with the elements of each tip.
#[derive(Debug, Serialize)]
pub struct Repository<'a> {
    name: &'a str,
    tips: Vec<Text<Sum>>,
    states: Vec<State<'a>>,
    elements: Map<String, Json>,
    files: Vec<File<'a>>,
}

impl<'a> From<&'a pippin::Repository> for Repository<'a> {
    fn from(repository: &'a pippin::Repository) -> Self {
        let tips = repository.tips();
        let states = repository.history().iter().map(|state| {
            let count = Contents::ElementCount(state.element_count);
            State::new(state.sum, &state.parents, &state.meta, count)
        });
        let elements = tips
            .iter()
            .filter_map(|&tip| Some((tip.to_string(), by_id(repository.elements(tip)?))));
        let mut files: Vec<_> = repository.files().iter().collect();
        files.sort_by_key(|file| &file.path);
        Self {
            name: repository.name(),
            tips: tips.iter().copied().map(Text).collect(),
            states: states.collect(),
            elements: elements.collect(),
            files: files.into_iter().map(File::from).collect(),
        }
    }
}

#[derive(Debug, Serialize)]
struct File<'a> {
    file: Option<Cow<'a, str>>,
    version: u32,
    fields: Vec<Field<'a>>,
}

impl<'a> From<&'a pippin::FileInfo> for File<'a> {
    fn from(file: &'a pippin::FileInfo) -> Self {
        let Header { version, fields, .. } = Header::from(&file.header);
        Self { file: file.path.file_name().map(|name| name.to_string_lossy()), version, fields }
    }
}
