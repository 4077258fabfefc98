//! The commands on files outside a store.

use pipbag::pippin::{Block, Change, Commit, Element, FileKind, Header, Meta, Snapshot};
use pipbag::{bag, fst};

use crate::fields::Recorder;

pub fn formats(run: &mut Recorder) {
    let mut atoms = bag::Writer::new(Vec::new()).unwrap();
    let blob = atoms.blob(b"atom").unwrap();
    atoms.cell(&[bag::Ref::Empty, bag::Ref::Weak(blob), bag::Ref::Strong(blob)]).unwrap();
    run.shell.write("atoms.bag", atoms.into_inner());
    run.shell.write("value.bag", bag::to_vec(&vec![1_u32]).unwrap());
    let mut words = fst::Builder::new(Vec::new()).unwrap();
    words.insert(b"word", 1).unwrap();
    run.shell.write("words.fst", words.finish().unwrap());
    run.shell.ok("graph sample -o fib.bgv");
    run.ok(&[
        "inspect atoms.bag",
        "inspect --value value.bag",
        "inspect words.fst",
        "inspect fib.bgv",
    ]);
}

pub fn pippin(run: &mut Recorder) {
    let start = |kind, partition| {
        let mut header = Header::new(kind, "notes").unwrap();
        header.partition = partition;
        header.blocks =
            vec![Block::Remark("hi".into()), Block::User(vec![1]), Block::Inessential(b"x".into())];
        let mut file = Vec::new();
        header.write(&mut file).unwrap();
        file
    };
    let mut file = start(FileKind::Snapshot, None);
    let snapshot = Snapshot::new(Meta::new(0, 0), Vec::new(), vec![Element::new(1, "one")]);
    snapshot.write(&mut file).unwrap();
    std::fs::create_dir(run.shell.path("notes")).unwrap();
    run.shell.write("notes/notes-ss0.pip", file);

    // A log by itself is read without checking its states.
    let mut file = start(FileKind::Log, Some(7));
    file.extend(pipbag::pippin::LOG_MARKER);
    let changes = vec![Change::replace(1, "uno"), Change::insert(2, "two"), Change::delete(3)];
    let (meta, state) = (Meta::new(1, 1).with_text("Edit"), snapshot.state);
    Commit { meta, parents: vec![state], changes, state }.write(&mut file).unwrap();
    run.shell.write("notes.piplog", file);
    run.ok(&[
        "inspect notes/notes-ss0.pip",
        "inspect notes.piplog",
        "inspect notes",
        "inspect pipbag-store",
        "pippin export exported",
        "pippin import notes -s imported",
    ]);
}
