//! Whatever a dump's strings hold, every output shows them as text.

use pipbag::bgv::{Graph, Record, Title};
use pipbag::graphs::analysis::{Diff, Format, JsonWriter, Picture, Render};

use super::support::*;

/// Each text, and how it looks when it is shown.
const TEXTS: [(&str, &str); 12] = [
    (r#"a"]; evil [label="b"#, r#"a"]; evil [label="b"#),
    (r"\N \G \l \n ends\", r"\N \G \l \n ends\"),
    (r#"\" -> x"#, r#"\" -> x"#),
    ("<script>alert(1)</script>", "<script>alert(1)</script>"),
    ("&amp; &#60; &nope; #quot;", "&amp; &#60; &nope; #quot;"),
    ("]]> --> <!-- |{a|b}", "]]> --> <!-- |{a|b}"),
    ("`**b**` $$x$$ fa:fa-car", "`**b**` $$x$$ fa:fa-car"),
    ("%%{init: 1}%% end", "%%{init: 1}%% end"),
    ("one\ntwo\r\tthree", r"one\ntwo\r\tthree"),
    ("\x1b[2J\x07\0", r"\u{1b}[2J\u{7}\u{0}"),
    ("\u{9b}1m\u{7f}\u{202e}", r"\u{9b}1m\u{7f}\u{202e}"),
    ("é⇈漢\u{ffff}", r"é⇈漢\u{ffff}"),
];

/// Two nodes and an edge, with `text` in a label and as the name of a port.
fn holding(text: &str) -> Graph {
    let mut first = node(1, "A", "{p#text}", &[], &[(text, &[2])]);
    first.properties.push("text", text);
    graph([first, node(2, "B", "", &[], &[])])
}

fn picture(text: &str) -> Picture {
    Render::new().title(text).graph(&holding(text)).unwrap()
}

fn assert_inert(output: &str) {
    let is_active = |c: char| (c.is_control() && c != '\n') || c == '\u{202e}';
    assert!(!output.contains(is_active), "{output:?}");
}

/// What stands outside the quotes of `source`, and what stands in each pair of them.
fn split_quoted(source: &str) -> (String, Vec<String>) {
    let (mut outside, mut strings, mut chars) = (String::new(), Vec::new(), source.chars());
    while let Some(c) = chars.next() {
        outside.push(c);
        if c == '"' {
            let mut string = String::new();
            while let Some(c) = chars.next().filter(|&c| c != '"') {
                string.push(c);
                string.extend((c == '\\').then(|| chars.next().unwrap()));
            }
            strings.push(string);
        }
    }
    (outside, strings)
}

/// Replaces each `OPEN name;` by its character, failing on any other use of `open`.
fn decode_entities(text: &str, open: char) -> String {
    let mut pieces = text.split(open);
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |decoded, piece| {
        let (name, rest) = piece.split_once(';').unwrap();
        let c = match name {
            "amp" => '&',
            "lt" => '<',
            "gt" => '>',
            "quot" => '"',
            code => char::from_u32(code.trim_start_matches('#').parse().unwrap()).unwrap(),
        };
        format!("{decoded}{c}{rest}")
    })
}

#[test]
fn in_dot() {
    let (skeleton, _) = split_quoted(&picture("plain").to_dot());
    for (text, shown) in TEXTS {
        let dot = picture(text).to_dot();
        assert_inert(&dot);
        let (outside, strings) = split_quoted(&dot);
        assert_eq!(outside, skeleton, "{dot}");
        let unescape = |string: &String| {
            let parts = string.split(r"\\").map(|part| part.replace("\\\"", "\""));
            let parts: Vec<_> = parts.inspect(|part| assert!(!part.contains('\\'))).collect();
            decode_entities(&parts.join("\\"), '&')
        };
        let labels: Vec<_> = strings.iter().map(unescape).collect();
        for expected in [shown.to_owned(), format!("1 {shown}"), format!(" {shown}[0] ")] {
            assert!(labels.contains(&expected), "{expected} in {dot}");
        }
    }
}

#[test]
fn in_mermaid() {
    let (skeleton, _) = split_quoted(&picture("plain").to_mermaid());
    for (text, shown) in TEXTS {
        let chart = picture(text).to_mermaid();
        assert_inert(&chart);
        let (outside, strings) = split_quoted(&chart);
        assert_eq!(outside, skeleton, "{chart}");
        assert!(
            !strings.concat().contains(['<', '>', '&', '`', '*', '$', '%', ':', '|']),
            "{chart}"
        );
        let labels: Vec<_> = strings[1..].iter().map(|label| decode_entities(label, '#')).collect();
        assert_eq!(labels, [format!("1 {shown}"), "2 B".to_owned(), format!("{shown}[0]")]);
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn in_svg() {
    for (text, shown) in TEXTS {
        let svg = String::from_utf8(picture(text).to_bytes(Format::Svg).unwrap()).unwrap();
        assert_inert(&svg);
        let contents = |element: &str| {
            let (inner, rest) = element.split_once('>').unwrap().1.split_once('<').unwrap();
            assert!(rest.starts_with("/text>"), "{svg}");
            decode_entities(inner, '&').trim().to_owned()
        };
        let labels: Vec<_> = svg.split("<text ").skip(1).map(contents).collect();
        assert_eq!(labels, [shown, &format!("1 {shown}"), "2 B", &format!("{shown}[0]")]);
    }
}

#[test]
fn in_json() {
    for (text, _) in TEXTS {
        let mut writer = JsonWriter::new(Vec::new());
        writer.write(&Record::Graph(Title::new(0, text), holding(text))).unwrap();
        let output = String::from_utf8(writer.finish().unwrap()).unwrap();
        assert_inert(&output);
        let json: serde_json::Value = serde_json::from_str(&output).unwrap();
        let graph = &json[0]["graph"];
        assert_eq!(
            [&json[0]["name"], &graph["nodes"][0]["label"], &graph["edges"][0]["port"]],
            [text; 3]
        );
    }
}

#[test]
fn in_a_diff() {
    for (text, shown) in TEXTS {
        let (old, new) = (holding("old"), holding(text));
        let diff = Diff::new().between(&old, &new);
        let lines = [
            format!("~ node 1 {shown}"),
            format!("    text: old → {shown}"),
            "- edge 1 old → 2 B (old[0])".to_owned(),
            format!("+ edge 1 {shown} → 2 B ({shown}[0])\n"),
        ];
        assert_eq!(diff.to_string(), lines.join("\n"));
        assert_inert(&Render::new().diff(&diff).unwrap().to_dot());
    }
}
