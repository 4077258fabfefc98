//! `DUMP:INDEX:ID`, and what it names.

use std::sync::Arc;

use pipbag::bgv::Value;
use pipbag::graphs::analysis::{Address, Summary};
use pipbag::graphs::sample::Sample;

use super::archives::*;
use super::support::*;

#[test]
fn a_name_may_hold_colons() {
    let archive =
        archive(["a", "a:1", "A::b [c].bgv"].map(|name| (name, Sample::Baseline.records())));
    for (text, dump, index, node) in [
        ("a:2:7", "a", Some(2), Some(7)),
        ("a:1", "a:1", None, None),
        ("a:1:7", "a:1", Some(7), None),
        ("A::b [c].bgv.gz:last", "A::b [c].bgv", Some(15), None),
    ] {
        let address = Address::resolve(&archive, text).unwrap();
        assert_eq!((&*address.dump.name, address.index, address.node), (dump, index, node));
    }
}

#[test]
fn a_wrong_address_says_what_is_wrong() {
    let archive = of_sample(Sample::Baseline);
    for (text, complaint) in [
        ("fob.bgv:3:7", "did you mean \"fib.bgv\"?"),
        ("fib.bgv:first", "`first` in `fib.bgv:first` is not a graph's index"),
        ("fib.bgv:0:", "is not a node's id or a property"),
        ("fib.bgv:16", "it has 16"),
        ("fib.bgv", "such as `fib.bgv:0`"),
        ("fib.bgv:0:7:ir", "property `ir` holds no graph"),
    ] {
        let error = Address::resolve(&archive, text).and_then(|a| a.load(&archive)).unwrap_err();
        assert!(error.to_string().contains(complaint), "{text}: {error}");
    }
}

#[test]
fn nested_graphs_can_be_reached() {
    let holding = |id, inner| {
        let mut call = node(id, "CallNode", "", &[], &[]);
        call.properties.push("ir", Value::Graph(Arc::new(inner)));
        graph([call])
    };
    let tree = holding(3, holding(5, sized("A", 4)));
    let archive = archive([("tree.bgv", group("calls", [phase("tree", tree)]))]);
    let mut address = Address::resolve(&archive, "tree.bgv:0").unwrap();
    while let Some(nested) = Summary::of(&address.load(&archive).unwrap()).nested.first() {
        address = address.of_nested(nested);
    }
    assert_eq!(address.to_string(), "tree.bgv:0:3:ir:5:ir");
    let node = Address::resolve(&archive, "tree.bgv:0:3:ir:5:ir:2").unwrap();
    assert_eq!((node.graph(), node.node), (address, Some(2)));
    assert_eq!(node.load(&archive).unwrap(), sized("A", 4));
}
