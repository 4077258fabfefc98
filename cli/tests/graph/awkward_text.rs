//! Whatever a dump's strings hold, every command shows them as text.

use std::sync::Arc;

use pipbag::bgv::{Entry, Graph, Group, Node, NodeClass, Port, Properties, Record, Title, Value};

use crate::support::*;

const TEXT: &str = "q\"\\<b>\nX\x1b[2J\u{9b}";
const SHOWN: &str = r#"q"\<b>\nX\u{1b}[2J\u{9b}"#;

/// A dump in which every string is `TEXT`, and whose second graph has `nodes` nodes.
fn awkward(nodes: i32) -> Vec<u8> {
    let properties = Properties::from_iter([(TEXT, Value::from(TEXT))]);
    let port = Port { name: TEXT.into(), is_list: false, input_type: None };
    let (name, name_template) = (TEXT.into(), TEXT.into());
    let class = Arc::new(NodeClass { name, name_template, inputs: vec![port], successors: vec![] });
    let graph = |nodes, changed: bool| {
        let node = |id| {
            let mut node = Node { inputs: vec![vec![id - 1]], ..Node::new(id, class.clone()) };
            node.properties = properties.clone();
            node.properties.push("flag", changed.then(|| Entry::String(TEXT.into())));
            node
        };
        let nodes = (0..nodes).map(node).collect();
        let graph = Graph { nodes, properties: properties.clone(), blocks: vec![] };
        Record::Graph(Title::new(0, format!("{TEXT}{changed}")), graph)
    };
    let group =
        Group { name: Some(TEXT.into()), properties: properties.clone(), ..Group::default() };
    dump(&[
        Record::Document(properties.clone()),
        Record::BeginGroup(group),
        graph(2, false),
        graph(nodes, true),
    ])
}

fn folder() -> Folder {
    let folder = Folder::new();
    for nodes in [3, 4] {
        let mut import = folder.command("import - --name");
        import.arg(TEXT).write_stdin(awkward(nodes)).assert().success();
    }
    folder
}

fn commands() -> Vec<String> {
    let lines = [
        "list",
        "list --dumps",
        "search --nodes",
        "show 'D' --properties",
        "show 'D:1' --nodes",
        "show 'D:1:1'",
        "diff 'D'",
        "diff 'D:1'",
        "diff 'D:1:1'",
        "compare",
    ];
    lines.map(|line| line.replace('D', TEXT)).to_vec()
}

#[track_caller]
fn assert_inert(output: &str) {
    assert!(!output.contains(|c: char| c.is_control() && c != '\n'), "{output:?}");
    assert!(!output.contains("\nX"), "{output:?}");
}

#[test]
fn on_a_terminal() {
    let folder = folder();
    for line in commands() {
        let printed = folder.ok(&line);
        assert_inert(&printed);
        assert_says(&printed, SHOWN);
    }
}

#[test]
fn in_json() {
    let folder = folder();
    for line in commands().into_iter().chain([format!("export '{TEXT}' -o -")]) {
        let printed = folder.ok(&format!("--json {line}"));
        assert_inert(&printed);
        let values = serde_json::Deserializer::from_str(&printed).into_iter::<serde_json::Value>();
        let plain: String = values.map(|value| value.unwrap().to_string()).collect();
        assert!(plain.contains(&serde_json::to_string(TEXT).unwrap()), "{line}: {printed}");
    }
}

#[test]
fn in_pictures() {
    let folder = folder();
    for command in ["render", "diff"] {
        for (format, spelled) in [("dot", r#"1 q\"\\<b>\\nX"#), ("mermaid", "1 q#34;#92;#60;b#62;")]
        {
            let printed = folder.ok(&format!("{command} '{TEXT}:1' --format {format}"));
            assert_inert(&printed);
            assert_says(&printed, spelled);
        }
    }
}

#[test]
fn in_messages() {
    let folder = folder();
    for line in ["render 'D'", "diff 'D:0'", "show 'D:0:1:D'", "show 'Dx'", "compare --threshold 0"]
    {
        assert_inert(&folder.exits(1, &line.replace('D', TEXT)).err);
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn in_svg() {
    let svg = folder().ok(&format!("render '{TEXT}:1' --format svg"));
    assert_inert(&svg);
    assert_says(&svg, r">1 q&quot;\&lt;b&gt;\nX\u{1b}[2J\u{9b}</text>");
}
