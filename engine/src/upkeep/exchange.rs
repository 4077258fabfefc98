//! Imports and exports the repositories of other Pippin programs.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::backend::{Backend, FileBackend};
use crate::format::pippin::{
    self, ChangeKind, FileKind, FileName, Header, Repository, SnapshotWriter, Sum,
};
use crate::storage::error::{Error, Result};
use crate::storage::file::{self, Sink};
use crate::storage::ledger::Ledger;
use crate::storage::log::{CommitInfo, RefKind};
use crate::storage::segment::Direction;
use crate::storage::state::{Delta, Edit, State};
use crate::storage::writer::{NewCommit, Writer};
use crate::types::codec::{self, ByteRange};
use crate::types::row::Row;
use crate::{Bag, Record};

const EXPORT_NAME: &str = "export-ss0.pip";

/// Pippin knows nothing of what its elements hold, so they all go to one table.
#[derive(Bag, Record)]
#[record(table = "elements")]
struct Element {
    #[record(key)]
    id: u64,
    data: Vec<u8>,
}

/// Makes a commit of each state and a branch of each tip, and returns those. The newest tip goes
/// to `branch` if that is still empty.
pub(crate) fn import(
    writer: &mut Writer,
    branch: &str,
    folder: &Path,
) -> Result<Vec<(String, Sum)>> {
    let repository = Repository::open(folder)?;
    for warning in repository.warnings() {
        writer.context().warn(format!("{}: {}", warning.path.display(), warning.error));
    }
    let mut imported = BTreeMap::new();
    let syncs_each = std::mem::replace(&mut writer.syncs_each, false);
    for state in repository.history() {
        imported.insert(state.sum, import_state(writer, state, &imported)?);
    }
    writer.syncs_each = syncs_each;

    let tips = repository.tips();
    let tips = repository.history().iter().rev().filter(|state| tips.contains(&state.sum));
    let mut name_tip = |(rank, tip): (usize, &pippin::State)| {
        let target = imported[&tip.sum].id;
        writer.racing(|writer| {
            let is_free =
                rank == 0 && [writer.ledger.root(), target].contains(&writer.ledger.head(branch)?);
            let name = if is_free { branch.into() } else { format!("pippin-{:.8}", tip.sum) };
            match writer.ledger.refs()?.find(&name) {
                Some(existing) if existing == target => {}
                Some(_) if !is_free => return Err(Error::NameTaken { name }),
                _ => writer.move_ref(RefKind::Branch, &name, Some(target))?,
            }
            Ok((name, target))
        })
    };
    tips.enumerate().map(&mut name_tip).collect()
}

fn import_state(
    writer: &mut Writer,
    state: &pippin::State,
    imported: &BTreeMap<Sum, Arc<CommitInfo>>,
) -> Result<Arc<CommitInfo>> {
    let root = &writer.ledger.generation.root.commit;
    let first = state.base.and_then(|base| imported.get(&base)).unwrap_or(root);
    let others = state.parents.iter().filter(|&&parent| Some(parent) != state.base);
    let parents: Vec<_> =
        [first].into_iter().chain(others.filter_map(|id| imported.get(id))).collect();

    let mut edit = Edit::new(writer.ledger.state(first.id)?, &writer.context().spill)?;
    edit.define(Element::schema()?)?;
    for change in &state.changes {
        let row = Row::encode(&Element { id: change.id, data: change.data.clone() })?;
        let kept = (change.kind != ChangeKind::Delete).then_some(&row);
        edit.set(row.schema().table_id(), row.key_bytes(), kept)?;
    }
    let changes = edit.changes()?;
    let delta = Delta::plan(&edit.base, changes)?;

    let mut info = CommitInfo {
        parents: parents.iter().map(|parent| parent.id).collect(),
        number: parents.iter().map(|parent| parent.number + 1).max().unwrap_or_default(),
        time: state.meta.time,
        text: text_of(state),
        ..CommitInfo::default()
    };
    info.id = first.content_sum() ^ delta.sum()? ^ info.meta_sum();
    // Importing again adds only the states that are new.
    let id = match writer.ledger.find(info.id)? {
        Some(known) => known.id,
        None => writer.commit(NewCommit { info, delta: &delta, branch: None })?,
    };
    writer.ledger.commit(id)
}

/// The state's own text, with its sum added. One that a store wrote may end in an author.
fn text_of(state: &pippin::State) -> String {
    let text = state.meta.text.clone().unwrap_or_default();
    let original = CommitInfo { text, ..CommitInfo::default() };
    let (message, author) = original.message_and_author();
    let gap = if message.is_empty() { "" } else { "\n\n" };
    CommitInfo::text_of(&format!("{message}{gap}Pippin state {}", state.sum), author)
}

/// Writes a commit's state as a snapshot in `folder`, and returns its path.
pub(crate) fn export(ledger: &Ledger, commit: &CommitInfo, folder: &Path) -> Result<PathBuf> {
    let (state, path) = (ledger.state(commit.id)?, folder.join(EXPORT_NAME));
    let schema = Element::schema()?;
    let is_imported = state.tables()?.values().flat_map(|table| table.all.values()).eq([schema]);
    let backend = FileBackend::new(folder);
    let failure = |error| Error::Io { action: "create", file: path.display().to_string(), error };
    let taken = || {
        let problem = "the folder holds a store or a Pippin repository; choose a new or empty one";
        failure(io::Error::new(io::ErrorKind::AlreadyExists, problem))
    };
    // A snapshot of another repository would make the whole folder unreadable.
    if backend.list().map_err(failure)?.iter().any(|name| FileName::parse(name).is_some()) {
        return Err(taken());
    }
    let written = file::create(&backend, EXPORT_NAME, |sink| {
        Header::new(FileKind::Snapshot, "pipbag export")?.write(sink)?;
        if is_imported {
            write_imported(sink, commit, &state)
        } else {
            write_rows(sink, ledger, commit, &state)
        }
    });
    match written {
        Err(Error::Raced) => Err(taken()),
        result => result.map(|()| path),
    }
}

/// The elements as the store's own log has them, so that the snapshot's sum is the commit's id.
fn write_rows(sink: &mut Sink, ledger: &Ledger, commit: &CommitInfo, state: &State) -> Result<()> {
    let all = Delta::plan(&State::empty(state.stack.hasher), state.stack.clone())?;
    let mut snapshot = SnapshotWriter::begin(sink, &commit.meta(), &commit.parents, all.count)?;
    if all.for_each(|element| Ok(snapshot.element(element.id, element.data, &element.sum)?))?
        != commit.content_sum()
    {
        return Err(ledger.wrong_sum(commit));
    }
    Ok(snapshot.finish(commit.id).map(drop)?)
}

/// The elements as they were before they were imported, so that their program can read them.
fn write_imported(sink: &mut Sink, commit: &CommitInfo, state: &State) -> Result<()> {
    let (table, mut sum) = (Element::schema()?.table_id(), commit.meta().sum(&[]));
    let mut snapshot = SnapshotWriter::begin(sink, &commit.meta(), &[], state.len(table)?)?;
    for row in state.stack.range(table, &ByteRange::default(), Direction::Forward)? {
        let Element { id, data } = codec::decode(row?.get().value)?;
        let element_sum = Sum::of_element(id, &data);
        snapshot.element(id, &data, &element_sum)?;
        sum ^= element_sum;
    }
    Ok(snapshot.finish(sum).map(drop)?)
}
