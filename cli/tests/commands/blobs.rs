//! Files into records, and out again.

use std::fs;

use pipbag::{Bag, Blob, Record};
use serde_json::json;

use crate::shell::{Shell, assert_mentions};

/// The SHA-256 of `hello`.
const HELLO: &str = "2cf24dba5fb0a30e26e83b2ac5b9e29e1b161e5c1fa7425e73043362938b9824";

#[derive(Bag, Record)]
#[record(table = "mails")]
struct Mail {
    #[record(key)]
    id: u32,
    body: Blob,
    attachments: Vec<Blob>,
}

fn shell() -> Shell {
    let shell = Shell::empty();
    shell.store().transact("Define", |tx| tx.define::<Mail>()).unwrap();
    shell.write("hello.txt", "hello");
    shell.write("data.gz", [0, 255, 27]);
    shell.ok(r#"put mails '{"id": 1}' --attach body=hello.txt --attach attachments.0=data.gz"#);
    shell
}

#[test]
fn a_file_comes_out_as_it_went_in() {
    let shell = shell();
    assert_eq!(shell.json("get mails 1")[0]["body"], json!({"sha256": HELLO, "len": 5}));
    assert_mentions(&shell.ok("get mails 1"), &[&format!("blob:5:{HELLO}")]);
    assert_eq!(shell.ok("cat mails 1 body"), "hello");
    assert_eq!(shell.json("cat mails 1 attachments.0 -o out.gz")[0]["bytes"], 3);
    assert_eq!(fs::read(shell.path("out.gz")).unwrap(), [0, 255, 27]);

    shell.write("mail.json", shell.ok("--json get mails 1"));
    shell.write("bye.txt", "bye");
    shell.ok("put mails mail.json --attach body=bye.txt --attach attachments.1=hello.txt");
    assert_eq!(shell.ok("cat mails 1 body"), "bye");
    assert_eq!(shell.ok("cat mails 1 attachments.1"), "hello");
    assert_eq!(shell.ok("cat mails 1 body --at main~1"), "hello");
    assert_mentions(&shell.ok("diff main~1"), &["body", "blob:5:", "blob:3:"]);
}

#[test]
fn mistakes_are_named_and_commit_nothing() {
    let shell = shell();
    let commits = shell.json("log").len();
    let unknown =
        format!(r#"put mails '{{"id": 2, "body": "blob:6:{HELLO}", "attachments": []}}'"#);
    for (code, line, words) in [
        (1, &*unknown, "lacks the content"),
        (1, r#"put mails '{"id": 2}' --attach body=absent.txt"#, "cannot attach absent.txt"),
        (1, r#"put mails '{"id": 2}' --attach id.x=hello.txt"#, "no place"),
        (2, r#"put mails '{"id": 2}' --attach hello.txt"#, "FIELD=FILE"),
        (1, "cat mails 2 body", "no record"),
        (1, "cat mails 1 attachments.1", "no blob"),
        (2, "--json cat mails 1 body", "-o"),
    ] {
        assert_mentions(&shell.fails(code, line), &[words]);
    }
    assert_eq!(shell.json("log").len(), commits);
}
