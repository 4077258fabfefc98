//! What history costs, with every file counted after closing.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use pipbag::backend::{Append, Backend, File, MemoryBackend};
use pipbag::{Bag, Record, Store};

use crate::files;
use crate::model::{check_sound, noise};

#[derive(Bag, Record, Clone, PartialEq)]
struct Page {
    #[record(key)]
    id: u32,
    title: String,
    body: Vec<u8>,
}

#[derive(Bag, Record)]
struct Attachment(#[record(key)] String, Vec<u8>);

/// A backend in memory that counts the bytes that are read from it.
#[derive(Debug, Default)]
struct Place(MemoryBackend, Arc<AtomicUsize>);

#[derive(Debug)]
struct CountedFile(Arc<dyn File>, Arc<AtomicUsize>);

impl Backend for Place {
    fn location(&self) -> String {
        self.0.location()
    }

    fn list(&self) -> io::Result<Vec<String>> {
        self.0.list()
    }

    fn open(&self, name: &str) -> io::Result<Arc<dyn File>> {
        Ok(Arc::new(CountedFile(self.0.open(name)?, self.1.clone())))
    }

    fn create(&self, name: &str) -> io::Result<Box<dyn Append>> {
        self.0.create(name)
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.0.remove(name)
    }
}

impl File for CountedFile {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.1.fetch_add(buffer.len(), Relaxed);
        self.0.read_at(offset, buffer)
    }

    fn append(&self, expected_size: u64) -> io::Result<Box<dyn Append>> {
        self.0.append(expected_size)
    }

    fn sync(&self) -> io::Result<()> {
        self.0.sync()
    }
}

fn open(place: &Arc<Place>) -> Store {
    Store::options().open_backend(place.clone()).unwrap()
}

fn clone_of(store: &Store) -> Arc<Place> {
    let place = Arc::<Place>::default();
    Store::options().clone_into_backend(store, place.clone()).unwrap().close().unwrap();
    place
}

#[track_caller]
fn assert_takes_at_most(place: &Place, most: usize) {
    let files = files::read(&place.0);
    let sizes = Vec::from_iter(files.iter().map(|(name, bytes)| (name, bytes.len())));
    println!("{sizes:?}");
    assert!(sizes.iter().map(|(_, size)| size).sum::<usize>() <= most, "{sizes:?}");
}

fn put(store: &Store, page: &Page) {
    store.transact("Edit", |tx| tx.put(page)).unwrap();
}

#[test]
fn a_commit_of_one_small_record_takes_at_most_250_bytes() {
    let place = Arc::default();
    let store = open(&place);
    for id in 0..5000 {
        let page = Page { id, title: String::new(), body: noise(id.into(), 16) };
        store.transact(format!("Add page {id}"), |tx| tx.put(&page)).unwrap();
    }
    store.close().unwrap();
    assert_takes_at_most(&place, 5000 * 250);
    let store = open(&place);
    let log = Vec::from_iter(store.log_all().unwrap().map(Result::unwrap));
    assert_eq!((log.len(), &*log[2000].message), (5001, "Add page 2999"));
    for digits in [12, 17, 40] {
        assert_eq!(store.find_commit(&*format!("{:.digits$}", log[2000].id)).unwrap(), log[2000]);
    }
}

#[test]
fn a_thousand_edits_of_a_long_note_take_and_send_little() {
    let mut rng = fastrand::Rng::with_seed(0);
    let mut line = || format!("{}\n", String::from_iter((0..30).map(|_| rng.lowercase())));
    let mut lines = Vec::from_iter((0..1800).map(|_| line()));
    let note = |lines: &[String]| Page { id: 0, title: "Note".into(), body: lines.concat().into() };
    let place = Arc::default();
    let store = open(&place);
    put(&store, &note(&lines));
    let other = clone_of(&store);
    for edit in 0..1000 {
        lines[edit * 733 % 1800] = line();
        put(&store, &note(&lines));
    }
    store.close().unwrap();
    assert_takes_at_most(&place, 1_000_000);

    place.1.store(0, Relaxed);
    let clone = open(&other);
    assert_eq!(clone.pull(&open(&place)).unwrap().commits, 1000);
    println!("the pull read {:?} bytes", place.1);
    assert!(place.1.load(Relaxed) <= 1_000_000);
    assert!(clone.read().unwrap().get(0).unwrap() == Some(note(&lines)));
    clone.close().unwrap();
    assert_takes_at_most(&other, 1_000_000);
}

const LARGE: usize = 1_000_000;

#[test]
fn bytes_that_are_left_alone_are_kept_once_through_all_upkeep() {
    let (place, most) = (Arc::default(), LARGE * 11 / 10);
    let store = open(&place);
    let mut page = Page { id: 0, title: String::new(), body: noise(0, LARGE) };
    for edit in 0..10 {
        page.title += "longer ";
        put(&store, &page);
        if edit % 4 == 0 {
            store.create_tag(&format!("v{edit}"), "main").unwrap();
        }
    }
    assert_takes_at_most(&place, most);
    store.compact().unwrap();
    assert_takes_at_most(&place, most);
    store.prune("main~2").unwrap();
    page.title.clear();
    put(&store, &page);
    store.checkpoint().unwrap();
    assert_takes_at_most(&place, most);
    let clone = clone_of(&store);
    assert_takes_at_most(&clone, most);
    assert!(open(&clone).read().unwrap().get(0).unwrap() == Some(page));
    check_sound(&open(&clone)).unwrap();
}

#[test]
fn bytes_under_several_keys_tables_and_branches_are_kept_once() {
    let (place, body) = (Arc::default(), noise(0, LARGE));
    let page = |id| Page { id, title: format!("Page {id}"), body: body.clone() };
    let store = open(&place);
    let draft = store.create_branch("draft").unwrap();
    store.transact("Add", |tx| (0..3).try_for_each(|id| tx.put(&page(id)))).unwrap();
    put(&draft, &page(1000));
    store.checkpoint().unwrap();
    let half = Attachment("half".into(), body[LARGE / 4..][..LARGE / 2].to_vec());
    open(&place).transact("Attach", |tx| tx.put(&half)).unwrap();
    store.merge("draft").unwrap();
    store.checkpoint().unwrap();
    assert_takes_at_most(&place, LARGE * 21 / 20);
    store.prune("main").unwrap();
    assert_takes_at_most(&place, LARGE * 21 / 20);
    let view = open(&place).read().unwrap();
    assert!(view.iter::<Page>().unwrap().map(Result::unwrap).eq([0, 1, 2, 1000].map(page)));
    assert!(view.get::<Attachment>("half").unwrap().unwrap().1 == half.1);
}
