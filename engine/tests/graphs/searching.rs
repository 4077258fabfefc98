//! Every filter and kind of match, on the sample dumps.

use pipbag::Store;
use pipbag::bgv::{Entry, Node};
use pipbag::graphs::sample::Sample;
use pipbag::graphs::{Archive, Error, GraphInfo, Import, Match, Search};

use crate::archive::*;
use crate::fixtures::*;

fn samples() -> Archive {
    let store = Store::memory().unwrap();
    let [old, new] = [Sample::Baseline, Sample::Regressed].map(|s| s.write(Vec::new()).unwrap());
    let import = Import::new().reader("old", &old[..]).reader("new", &new[..]);
    import.reader("other", &encode(&everything())[..]).run(&store).unwrap();
    head(&store)
}

/// Each search must find just the graphs that pass `test`, which are some but not all.
#[track_caller]
fn assert_finds(archive: &Archive, searches: &[Search], test: impl Fn(&GraphInfo) -> bool) {
    let all: Vec<_> = archive.list().unwrap().map(Result::unwrap).collect();
    let expected: Vec<_> =
        all.iter().filter(|graph| test(graph)).map(ToString::to_string).collect();
    assert!(!expected.is_empty() && expected.len() < all.len());
    for search in searches {
        assert_eq!(found(archive, search.clone()), expected, "{search:?}");
    }
}

/// The same, for the graphs that have a node that passes, and for the node filter.
#[track_caller]
fn assert_finds_nodes(searches: &[Search], test: impl Fn(&Node) -> bool) {
    let archive = samples();
    assert_finds(&archive, searches, |graph| archive.load(graph).unwrap().nodes.iter().any(&test));
    for filter in searches.iter().map(|search| search.node_filter().unwrap()) {
        for graph in archive.list().unwrap() {
            for node in archive.load(&graph.unwrap()).unwrap().nodes {
                assert_eq!(filter.matches(&node), test(&node), "{filter:?} on {node:?}");
            }
        }
    }
}

fn matches<const N: usize>(exact: [&str; N], prefix: &str, regex: &str, typo: &str) -> Vec<Match> {
    let inexact =
        [Match::Prefix(prefix.into()), Match::Regex(regex.into()), Match::Fuzzy(typo.into(), 1)];
    exact.into_iter().map(Match::from).chain(inexact).collect()
}

fn searches(filter: fn(Search, Match) -> Search, names: Vec<Match>) -> Vec<Search> {
    names.into_iter().map(|name| filter(Search::new(), name)).collect()
}

#[test]
fn by_class() {
    let full = "jdk.graal.compiler.nodes.java.NewInstanceNode";
    let simple =
        matches(["NewInstanceNode"], "NewInst", "New(Instance|Array)Node", "NewInstanseNode");
    let packaged = matches([full], &full[..34], r".*\.java\.New.*", &full[1..]);
    let searches = searches(Search::class, [simple, packaged].concat());
    assert_finds_nodes(&searches, |node| &*node.class.name == full);
}

#[test]
fn by_call_target() {
    let names = matches(["Fib.twice", "twice", "Fib.twice(int)"], "Fib.tw", "tw.*", "Fib.twise");
    assert_finds_nodes(&searches(Search::calls, names), |node| {
        node.properties
            .get("targetMethod")
            .is_some_and(|target| target.to_string().contains("twice"))
    });
}

#[test]
fn by_source_method_at_any_depth() {
    for (method, typo) in [("twice", "twise"), ("sum", "sim")] {
        let names = matches([&format!("Fib.{method}")], &method[..2], &format!(".*{method}"), typo);
        assert_finds_nodes(&searches(Search::source, names), |node| {
            match node.properties.get("nodeSourcePosition") {
                Some(pipbag::bgv::Value::Entry(Entry::Position(position))) => {
                    position.frames().any(|frame| &*frame.method.name == method)
                }
                _ => false,
            }
        });
    }
}

#[test]
fn by_compiled_method() {
    let exact = ["Fib.sum(int)", "Fib.sum", "sum(int)", "sum", "21:Fib.sum(int)"];
    let searches = searches(Search::method, matches(exact, "Fib.s", r".*m\(int\)", "Fib.sun"));
    assert_finds(&samples(), &searches, |graph| graph.title().contains(":Fib.sum(int)/"));
}

#[test]
fn by_phase() {
    let full = "After phase jdk.graal.compiler.virtual.phases.ea.PartialEscapePhase";
    let moved = full.replace("jdk.graal", "org.graalvm");
    let exact = ["After phase PartialEscapePhase", "PartialEscapePhase", "PartialEscape"];
    let short = matches(exact, "After phase Part", ".*Escape.*", "PartialEscapes");
    let packaged = matches([full, &moved], &full[..35], r".*\.ea\..*", &full[1..]);
    let searches = searches(Search::phase, [short, packaged].concat());
    assert_finds(&samples(), &searches, |graph| graph.name() == full);
}

#[test]
fn by_dump_and_size() {
    let archive = samples();
    let by_dump = searches(Search::dump, matches(["old"], "ol", "o.d", "olde"));
    assert_finds(&archive, &by_dump, |graph| graph.dump() == "old");
    let by_size = [Search::new().nodes(3..=24), Search::new().nodes(..25).nodes(3..)];
    assert_finds(&archive, &by_size, |graph| (3..25).contains(&graph.nodes()));
}

#[test]
fn filters_must_all_hold_for_one_graph() {
    let archive = samples();
    let allocates = Search::new().class("NewInstanceNode");
    assert_eq!(found(&archive, allocates.clone().phase("After high tier")), ["new:13"]);
    assert_eq!(found(&archive, allocates.clone().dump("old").phase("After parsing")), ["old:8"]);
    assert!(found(&archive, allocates.clone().method("Fib.fib")).is_empty());
    assert!(found(&archive, allocates.class("PlainNode")).is_empty());
}

#[test]
fn a_part_of_a_name_or_an_empty_store_finds_nothing() {
    let archive = samples();
    assert!(found(&archive, Search::new().class("InstanceNode")).is_empty());
    assert!(found(&archive, Search::new().class(Match::Regex("Instance".into()))).is_empty());
    assert!(
        found(&head(&Store::memory().unwrap()), Search::new().class("IfNode").nodes(1..))
            .is_empty()
    );
    let unclosed = Search::new().class(Match::Regex("(".into()));
    assert!(matches!(archive.search(&unclosed), Err(Error::Pattern(_))));
}
