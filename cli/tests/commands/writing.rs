//! `put` and `remove`.

use assert_cmd::Command;
use serde_json::json;

use crate::shell::{DUNE, Shell};

const TWO_BOOKS: &str = r#"{"isbn":"1","title":"銀河鉄道の夜 🚂","author":"宮沢","year":1934,"tags":[]}
{"isbn":"2","title":"Éléments","author":"Euclid","year":-300,"tags":["lines"]}
"#;

#[test]
fn put_takes_files_as_people_save_them() {
    let windows = format!("\u{feff}{}\r\n\r\n", TWO_BOOKS.replace('\n', "\r\n\r\n"));
    let array = serde_json::to_string_pretty(&crate::shell::objects(TWO_BOOKS)).unwrap();
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for contents in [TWO_BOOKS.into(), array.into_bytes(), utf16, windows.into_bytes()] {
        let shell = Shell::library();
        shell.write("books.json", contents);
        assert_eq!(shell.column("put books books.json", "records"), [2]);
        assert_eq!(shell.ok("--json get books 1 2"), TWO_BOOKS);
    }
}

#[test]
fn what_query_prints_puts_back_unchanged() {
    let shell = Shell::library();
    let head = shell.column("log -n 1", "commit");
    let mut put = Command::from_std(shell.command("put books"));
    put.write_stdin(shell.ok("--json query books"));
    put.assert().success().stdout("Nothing changed, so nothing was committed\n");
    assert_eq!(shell.column("log -n 1", "commit"), head);
}

#[test]
fn a_bad_row_names_its_line_and_field_and_commits_nothing() {
    let shell = Shell::library();
    let before = shell.json("log");
    for (name, row) in [
        ("type", r#"{"isbn":"3","title":"t","author":"a","year":"soon"}"#),
        ("range", r#"{"isbn":"3","title":"t","author":"a","year":4000000000}"#),
        ("item", r#"{"isbn":"3","title":"t","author":"a","year":1,"tags":["a",[]]}"#),
        ("missing", r#"{"isbn":"3","title":"t","year":1}"#),
        ("unknown", r#"{"isbn":"3","title":"t","author":"a","year":1,"tag":[]}"#),
        ("syntax", r#"{"isbn":"3",}"#),
        ("csv", "isbn,title"),
        ("unique", r#"{"isbn":"3","title":"Dune","author":"a","year":1}"#),
    ] {
        shell.write(name, format!("{TWO_BOOKS}\n{row}\n"));
    }
    let transcript = shell.transcript(&[
        "put books type",
        "put books range",
        "put books item",
        "put books missing",
        "put books unknown",
        "put books syntax",
        "put books csv",
        "put books unique",
        "put boks type",
        "put books []",
        "remove books 0441013597 7",
    ]);
    insta::assert_snapshot!(transcript);
    assert_eq!(shell.json("log"), before);
}

#[test]
fn remove_commits_with_the_message_and_author() {
    let shell = Shell::library();
    let line = format!("remove books {DUNE} {DUNE} -m Lost --author Librarian");
    assert_eq!(shell.column(&line, "records"), [1]);
    let commit = &shell.json("log -n 1")[0];
    assert_eq!((&commit["message"], &commit["author"]), (&json!("Lost"), &json!("Librarian")));
    shell.fails(1, &format!("get books {DUNE}"));
    assert_eq!(shell.column(&format!("get books {DUNE} --at main~1"), "title"), ["Dune"]);
}

#[test]
fn a_killed_put_leaves_the_store_as_it_was() {
    use std::io::Write;
    use std::process::Stdio;

    let shell = Shell::library();
    let mut put = shell.command("put books").stdin(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so the transaction is under way when the write returns.
    put.stdin.as_mut().unwrap().write_all(TWO_BOOKS.repeat(2000).as_bytes()).unwrap();
    assert_eq!(shell.ok("query books --count"), "5\n");
    put.kill().unwrap();
    put.wait().unwrap();
    shell.ok("verify");
    shell.ok(&format!("remove books {DUNE}"));
    assert_eq!(shell.ok("query books --count"), "4\n");
}
