//! What is known of a commit without reading its changes.

use super::action::Action;
use super::frame::Frame;
use super::mark::{Found, Mark};
use super::position::{Position, Span};
use super::stamp;
use crate::backend::environment;
use crate::format::pippin::{self, Meta, Sum};
use crate::storage::error::Result;
use crate::types::schema::{self, wire};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct CommitInfo {
    pub id: Sum,
    pub parents: Vec<Sum>,
    /// Greater than that of every parent.
    pub number: u32,
    pub time: i64,
    /// The message, then a NUL and the author if there is one, then perhaps a [`stamp`].
    pub text: String,
    /// The root, and the commits at which a pruned history starts, are in no log.
    pub place: Option<Place>,
}

/// A commit's place in the graph. It is all that pruning leaves of one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Link {
    pub number: u32,
    pub id: Sum,
    pub parents: Vec<Sum>,
}

/// Where a commit is in the logs. For a packed one, that is its last part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub start: Position,
    pub len: u64,
    pub changes: u64,
}

/// A commit, or an action such as the move of a branch, as a log holds it.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub commit: CommitInfo,
    pub place: Place,
    pub frame: Frame,
    /// About how many bytes replaying it comes to.
    pub plain_len: u64,
    /// The large values that it adds.
    pub marks: Vec<(Mark, Found)>,
    /// The offsets of damaged parts that only large values need.
    pub flaws: Vec<u64>,
}

/// All of an entry but its changes.
#[derive(Clone, Debug)]
pub(crate) struct Draft {
    /// Its id and place are not known yet.
    pub commit: CommitInfo,
    pub action: Action,
    pub change_count: u64,
    /// How many bytes the changes take in a plain log.
    pub changes_len: u64,
    pub crowded: bool,
}

impl Place {
    pub fn span(self) -> Span {
        Span { start: self.start, len: self.len }
    }
}

impl Entry {
    pub(super) fn new(commit: CommitInfo, place: Place, frame: Frame) -> Self {
        let commit = CommitInfo { place: Some(place), ..commit };
        Self { commit, place, frame, plain_len: place.len, marks: Vec::new(), flaws: Vec::new() }
    }
}

impl Draft {
    /// An entry that is not a commit, to follow the last such one, whose id and number these are.
    pub fn of(action: Action, (parent, number): (Sum, u32)) -> Self {
        let commit = CommitInfo {
            parents: vec![parent],
            number: number.saturating_add(1),
            time: environment::unix_time(),
            text: action.describe(),
            ..CommitInfo::default()
        };
        Self { commit, action, change_count: 0, changes_len: 0, crowded: false }
    }

    /// The id of the entry at `offset`, given the XOR of its state's element sums. If the draft
    /// has an id, that must come out.
    pub(super) fn id(&self, content_sum: Sum, offset: u64) -> Result<Sum> {
        let (id, state) = (content_sum ^ self.commit.meta_sum(), self.commit.id);
        if state != Sum::default() && state != id {
            return Err(pippin::Error::StateSum { offset, state }.into());
        }
        Ok(id)
    }
}

impl CommitInfo {
    pub fn link(&self) -> Link {
        Link { number: self.number, id: self.id, parents: self.parents.clone() }
    }

    pub fn meta(&self) -> Meta {
        Meta::new(self.time, self.number).with_text(self.text.clone())
    }

    pub fn meta_sum(&self) -> Sum {
        self.meta().sum(&self.parents)
    }

    /// The XOR of the sums of the state's elements.
    pub fn content_sum(&self) -> Sum {
        self.id ^ self.meta_sum()
    }

    /// The parent that its changes apply to, unless those have been pruned.
    pub fn base(&self) -> Option<Sum> {
        self.place.and(self.parents.first().copied())
    }

    pub fn message_and_author(&self) -> (&str, Option<&str>) {
        let (text, _) = stamp::split(&self.text);
        match text.rsplit_once('\0') {
            Some((message, author)) => (message, Some(author).filter(|name| !name.is_empty())),
            None => (text, None),
        }
    }

    pub fn text_of(message: &str, author: Option<&str>) -> String {
        let text = match author {
            None if !message.contains('\0') => message.into(),
            _ => format!("{message}\0{}", author.unwrap_or_default().replace('\0', " ")),
        };
        // An author's name must not pass for a stamp.
        match stamp::split(&text) {
            (rest, stamp) if !stamp.is_empty() => format!("{rest} {}", &text[rest.len() + 1..]),
            _ => text,
        }
    }

    pub fn put(&self, out: &mut Vec<u8>) {
        out.extend(self.id.as_bytes());
        wire::put_count(out, self.parents.len());
        out.extend(self.parents.iter().flat_map(Sum::as_bytes));
        wire::put_u64(out, self.number.into());
        wire::put_i64(out, self.time);
        wire::put_str(out, &self.text);
        wire::put_bool(out, self.place.is_some());
        if let Some(Place { start, len, changes }) = self.place {
            [start.log, start.offset, len, changes].into_iter().for_each(|n| wire::put_u64(out, n));
        }
    }

    pub fn read(input: &mut wire::Reader) -> schema::Result<Self> {
        let sum = |input: &mut wire::Reader| input.array().map(Sum::from_bytes);
        let place = |input: &mut wire::Reader| {
            let start = Position { log: input.u64()?, offset: input.u64()? };
            Ok::<_, schema::Error>(Place { start, len: input.u64()?, changes: input.u64()? })
        };
        Ok(Self {
            id: sum(input)?,
            parents: (0..input.count()?).map(|_| sum(input)).collect::<schema::Result<_>>()?,
            number: input.u32()?,
            time: input.i64()?,
            text: input.str()?.into(),
            place: input.bool()?.then(|| place(input)).transpose()?,
        })
    }
}
