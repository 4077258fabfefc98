//! What a store should hold, and whether it does.

use std::collections::BTreeMap;
use std::error::Error;

use pipbag::{Bag, CommitId, Record, Store, View};

/// A check that fails returns its reason, since some tests need it to fail.
pub type Checked<T = ()> = Result<T, Box<dyn Error + Send + Sync>>;

#[derive(Bag, Record, Clone, Debug, PartialEq)]
pub struct Note {
    #[record(key)]
    pub id: u32,
    #[record(index)]
    pub colour: u8,
    pub body: Vec<u8>,
}

pub type Notes = BTreeMap<u32, Note>;

pub fn note(id: u32) -> Note {
    Note { id, colour: (id % 3) as u8, body: format!("note {id}").into_bytes() }
}

pub fn noise(seed: u64, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

pub fn add(store: &Store, id: u32) -> pipbag::Result<CommitId> {
    let mut tx = store.write()?;
    tx.put(&note(id))?;
    tx.commit(format!("Add {id}"))
}

pub fn ids(store: &Store) -> Vec<u32> {
    notes(&store.read().unwrap()).unwrap().into_keys().collect()
}

/// The ids that a newly opened store has, which must be sound.
pub fn ids_at(folder: &std::path::Path) -> Vec<u32> {
    let store = Store::options().read_only(true).open(folder).unwrap();
    check_sound(&store).unwrap();
    ids(&store)
}

/// The notes in a view. Scanning, lookups, the count and the index must all agree on them.
pub fn notes(view: &View) -> pipbag::Result<Notes> {
    let all: Vec<Note> = view.iter()?.collect::<Result<_, _>>()?;
    assert_eq!(view.len::<Note>()?, all.len() as u64);
    for note in &all {
        assert_eq!(view.get(note.id)?.as_ref(), Some(note));
    }
    let found: Vec<u32> = view.find_keys(Note::COLOUR.eq(1))?.collect::<Result<_, _>>()?;
    assert_eq!(found, Vec::from_iter(all.iter().filter(|n| n.colour == 1).map(|n| n.id)));
    Ok(all.into_iter().map(|note| (note.id, note)).collect())
}

pub fn check_sound(store: &Store) -> Checked {
    match store.verify()?.problems.first() {
        Some(problem) => Err(format!("verify found {problem}").into()),
        None => Ok(()),
    }
}

/// A whole store at one time.
#[derive(Clone, Debug)]
pub struct Picture {
    /// What each branch and tag holds.
    pub refs: BTreeMap<String, Notes>,
    /// The acknowledged commits that have not been pruned.
    pub commits: Vec<(CommitId, Notes)>,
}

impl Picture {
    pub fn of_new_store() -> Self {
        Self { refs: BTreeMap::from([("main".into(), Notes::new())]), commits: Vec::new() }
    }

    /// The position of the first picture that the store matches.
    pub fn find(pictures: &[Self], store: &Store) -> Checked<usize> {
        let mut refs = BTreeMap::new();
        for named in store.branches()?.into_iter().chain(store.tags()?) {
            refs.insert(named.name, notes(&store.at(named.commit)?)?);
        }
        let mut outcome = Err(format!("the store holds {}", outline(&refs)).into());
        for (position, picture) in pictures.iter().enumerate().filter(|(_, p)| p.refs == refs) {
            outcome = picture.check_commits(store).map(|()| position);
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }

    fn check_commits(&self, store: &Store) -> Checked {
        for (id, expected) in &self.commits {
            if notes(&store.at(*id)?)? != *expected {
                return Err(format!("commit {id} has changed").into());
            }
        }
        Ok(())
    }
}

fn outline(refs: &BTreeMap<String, Notes>) -> String {
    format!("{:?}", Vec::from_iter(refs.iter().map(|(name, notes)| (name, notes.keys()))))
}
