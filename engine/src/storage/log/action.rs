//! What an entry does.

use super::refs::{MAIN, RefKind};
use crate::format::pippin::Sum;
use crate::types::schema::{self, wire};

/// What an entry of the log does besides making a state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// Adds a commit, and moves the branch to it if one is named.
    Commit(Option<String>),
    /// Sets or deletes a branch or tag.
    Move(RefKind, String, Option<Sum>),
    /// Ends this log. The next one continues it.
    NextLog,
    /// Ends this generation. The store continues in the one with this number.
    NextGeneration(u64),
    /// Only vouches for the entries before it, which were written without syncs.
    Vouch,
    /// Only holds large records for the base. Its changes apply to no state.
    Values,
    /// One that a later release has written.
    Unknown(u8),
}

impl Action {
    /// The message of an entry that exists only for this action.
    pub fn describe(&self) -> String {
        match self {
            Self::Commit(_) | Self::Unknown(_) => String::new(),
            Self::Move(kind, name, Some(target)) => {
                format!("Set {} {name} to {target}", kind.noun())
            }
            Self::Move(kind, name, None) => format!("Delete {} {name}", kind.noun()),
            Self::NextLog => "Continue in the next log".into(),
            Self::NextGeneration(number) => format!("Continue in generation {number}"),
            Self::Vouch => "All before this is durable".into(),
            Self::Values => "Keep large records".into(),
        }
    }

    /// The branch that it moves.
    pub fn branch(&self) -> Option<&str> {
        match self {
            Self::Commit(Some(name)) | Self::Move(RefKind::Branch, name, Some(_)) => Some(name),
            _ => None,
        }
    }

    /// Like [`put`](Self::put), with a short form for the usual case.
    pub(super) fn put_packed(&self, out: &mut Vec<u8>) {
        match self {
            Self::Commit(Some(branch)) if branch == MAIN => out.push(8),
            _ => self.put(out),
        }
    }

    pub(super) fn put(&self, out: &mut Vec<u8>) {
        match self {
            Self::Commit(None) => out.push(0),
            Self::Commit(Some(branch)) => {
                out.push(1);
                wire::put_str(out, branch);
            }
            Self::Move(kind, name, target) => {
                out.push(2 + *kind as u8);
                wire::put_str(out, name);
                wire::put_bool(out, target.is_some());
                out.extend(target.iter().flat_map(Sum::as_bytes));
            }
            Self::NextLog => out.push(4),
            Self::NextGeneration(number) => {
                out.push(5);
                wire::put_u64(out, *number);
            }
            Self::Vouch => out.push(6),
            Self::Values => out.push(7),
            Self::Unknown(tag) => out.push(*tag),
        }
    }

    pub(super) fn read(input: &mut wire::Reader) -> schema::Result<Self> {
        Ok(match input.u8()? {
            0 => Self::Commit(None),
            1 => Self::Commit(Some(input.str()?.into())),
            tag @ (2 | 3) => {
                let name = input.str()?.into();
                let target = input.bool()?.then(|| input.array()).transpose()?;
                Self::Move(RefKind::ALL[usize::from(tag - 2)], name, target.map(Sum::from_bytes))
            }
            4 => Self::NextLog,
            5 => Self::NextGeneration(input.u64()?),
            6 => Self::Vouch,
            7 => Self::Values,
            8 => Self::Commit(Some(MAIN.into())),
            tag => Self::Unknown(tag),
        })
    }
}
