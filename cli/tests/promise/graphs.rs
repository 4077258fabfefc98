//! The commands on compiler graphs.

use std::fs;
use std::sync::Arc;

use pipbag::bgv::{Graph, Group, Node, NodeClass, Port, Record, Title, Value, Version, Writer};

use crate::fields::Recorder;

pub fn sample(run: &mut Recorder) {
    run.ok(&["graph sample -o fib.bgv", "graph import fib.bgv"]);
    run.shell.ok("graph sample --regressed -o fib.bgv");
    run.ok(&[
        "graph import fib.bgv",
        "graph import fib.bgv",
        "graph compare",
        "graph list",
        "graph list --dumps",
        "graph search --class InvokeNode",
        "graph search --class InvokeNode --nodes",
        "graph search --count",
        "graph show fib.bgv",
        "graph show fib.bgv --properties",
        "graph show fib.bgv:last --nodes",
        "graph show fib.bgv:last:12",
        "graph show fib.bgv:0:12",
        "graph diff fib.bgv",
        "graph diff fib.bgv:8 fib.bgv:last",
        "graph diff fib.bgv:8:20",
        "graph render fib.bgv:0 -o fib.dot",
        "graph export fib.bgv -o copy.bgv",
        "graph export fib.bgv:last -o -",
    ]);
}

/// What the sample lacks: damage, nested graphs, and nodes that change or get new ids.
pub fn oddities(run: &mut Recorder) {
    run.shell.ok("graph sample -o fib.bgv");
    run.shell.ok("graph import fib.bgv");
    let whole = fs::read(run.shell.path("fib.bgv")).unwrap();
    run.shell.write("cut.bgv", &whole[..whole.len() / 4]);
    run.shell.write("odd.bgv", odd_dump());
    run.ok(&[
        "graph import --replace cut.bgv odd.bgv",
        "graph compare main~1",
        "graph show cut.bgv",
        "graph show odd.bgv",
        "graph show odd.bgv:0",
        "graph show odd.bgv:0:1",
        "graph show odd.bgv:0:1:inner",
        "graph diff odd.bgv:1",
        "graph diff odd.bgv:0:1",
        "graph diff odd.bgv:0:1 --match structure",
    ]);
}

fn odd_dump() -> Vec<u8> {
    let class = |name: &str| {
        let inputs = vec![Port { name: "value".into(), is_list: false, input_type: None }];
        Arc::new(NodeClass {
            name: name.into(),
            name_template: name.into(),
            inputs,
            successors: vec![],
        })
    };
    let graph = |name: &str, id: i32, weight: f32| {
        let mut node = Node { inputs: vec![vec![99]], ..Node::new(id, class(name)) };
        node.properties.push("weight", Value::Float(weight));
        node.properties.push("inner", Value::Graph(Graph::default().into()));
        let user = Node { inputs: vec![vec![id]], ..Node::new(0, class("User")) };
        Record::Graph(Title::new(0, "Phase"), Graph { nodes: vec![user, node], ..Graph::default() })
    };
    let group =
        |name: &str| Record::BeginGroup(Group { name: Some(name.into()), ..Group::default() });
    let mut writer = Writer::new(Vec::new(), Version::GRAALVM).unwrap();
    for record in [
        group("Odd.method()"),
        graph("Add", 1, 0.1),
        graph("Add", 1, 0.9),
        graph("Add", 2, 0.9),
        graph("Shift", 3, 0.9),
        group("Empty"),
        Record::EndGroup,
        Record::EndGroup,
    ] {
        writer.write(&record).unwrap();
    }
    writer.finish().unwrap()
}
