//! `inspect` on files that the library wrote.

use pipbag::bag::{Ref, Writer};
use pipbag::bgv::{self, Graph, Group, Record, Title, Version};

use crate::shell::{Shell, assert_mentions, text};

fn dump() -> Vec<u8> {
    let mut writer = bgv::Writer::new(Vec::new(), Version::GRAALVM).unwrap();
    let group = Group { short_name: Some("fib".into()), ..Group::default() };
    let graph = |name| Record::Graph(Title::new(0, name), Graph::default());
    for record in [Record::BeginGroup(group), graph("inside"), Record::EndGroup, graph("outside")] {
        writer.write(&record).unwrap();
    }
    writer.finish().unwrap()
}

#[test]
fn each_format_is_known_by_its_content() {
    let shell = Shell::empty();
    let mut bag = Writer::new(Vec::new()).unwrap();
    let blob = bag.blob(b"hi").unwrap();
    bag.cell(&[Ref::Strong(blob), Ref::Weak(blob + 1), Ref::Empty]).unwrap();
    shell.write("atoms", bag.into_inner());
    shell.write("typed", pipbag::bag::to_vec(&vec![(1_u8, Some("one".to_owned()))]).unwrap());
    let mut fst = pipbag::fst::Builder::new(Vec::new()).unwrap();
    fst.insert(b"\0\xff", u64::MAX).unwrap();
    fst.insert("né".as_bytes(), 7).unwrap();
    shell.write("map", fst.finish().unwrap());
    shell.write("dump", dump());
    shell.write("notes.txt", "hello");
    shell.write("empty.fst", "");

    let transcript = shell.transcript(&[
        "inspect atoms",
        "inspect atoms --json",
        "inspect atoms --value",
        "inspect typed --value",
        "inspect map",
        "inspect map --json",
        "inspect dump",
        "inspect dump --json",
        "inspect notes.txt",
        "inspect empty.fst",
        "inspect .",
    ]);
    insta::assert_snapshot!(transcript);
}

#[test]
fn what_precedes_damage_is_shown() {
    let shell = Shell::empty();
    shell.write("cut.bgv", dump().split_last().unwrap().1);
    let output = shell.run("inspect cut.bgv");
    assert_eq!(output.status.code(), Some(1));
    assert_mentions(&text(&output.stdout), &["fib/inside"]);
    assert_mentions(&text(&output.stderr), &["cut.bgv", "middle of a record"]);
}

#[test]
fn a_store_and_its_export_are_pippin_repositories() {
    let shell = Shell::library();
    let head = shell.column("log -n 1", "commit");
    shell.ok("clone pipbag-store plain --plain");
    for folder in ["pipbag-store", "plain"] {
        let tips = shell.column(&format!("inspect {folder}"), "tips").remove(0);
        assert!(tips.as_array().unwrap().contains(&head[0]));
    }
    assert!(shell.column("inspect plain/store-ss0-cl0.piplog", "sum").contains(&head[0]));
    assert!(shell.fails(1, "inspect pipbag-store/store-ss0-cl0.piplog").contains("clone --plain"));
    shell.ok("-s imported pippin import pipbag-store");

    let file = shell.column("pippin export out", "file").remove(0);
    let snapshot = shell.json(&format!("inspect {}", file.as_str().unwrap())).remove(1);
    let store = shell.json("inspect pipbag-store").remove(0);
    assert_eq!(snapshot["elements"], store["elements"][head[0].as_str().unwrap()]);
}

#[test]
fn an_export_spoils_no_repository() {
    let shell = Shell::library();
    shell.ok("pippin export exported");
    for folder in ["pipbag-store", "exported"] {
        assert!(shell.fails(1, &format!("pippin export {folder}")).contains("new or empty"));
        shell.ok(&format!("inspect {folder}"));
    }
}
