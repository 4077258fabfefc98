//! Two builds, compilation by compilation.

use pipbag::bgv::Record;
use pipbag::graphs::analysis::{Compare, Comparison, Error, Threshold};
use pipbag::graphs::sample::Sample;
use pipbag::graphs::{GraphInfo, Search};

use super::archives::*;

fn rows(comparison: &Comparison) -> Vec<String> {
    let matched = comparison.matched.iter().map(|growth| {
        let (old, new) = (&growth.old, &growth.new);
        format!("{} {} {}>{}", new.method(), new.phase(), old.nodes(), new.nodes())
    });
    let alone = |sign: char| move |graph: &GraphInfo| format!("{sign}{}", graph.method());
    let (gone, new) = (comparison.only_old.iter(), comparison.only_new.iter());
    matched.chain(gone.map(alone('-'))).chain(new.map(alone('+'))).collect()
}

fn of_samples(compare: Compare) -> Comparison {
    compare.between(&of_sample(Sample::Baseline), &of_sample(Sample::Regressed)).unwrap()
}

/// A compilation with one phase.
fn compiled(label: &str, nodes: i32) -> Vec<Record> {
    group(label, [phase("end", sized("A", nodes))])
}

#[test]
fn growth_is_broken_down_by_class() {
    let comparison = of_samples(Compare::new());
    let expected = ["Fib.sum(int) After low tier 23>26", "Fib.fib(int) After low tier 21>21"];
    assert_eq!(rows(&comparison), expected);
    let classes = comparison.matched[0].classes.iter().map(|c| (&*c.class, c.old, c.new));
    let expected = [("LoadFieldNode", 0, 1), ("NewInstanceNode", 0, 1), ("StoreFieldNode", 0, 1)];
    assert_eq!(classes.collect::<Vec<_>>(), expected);
    assert!(comparison.matched[1].is_unchanged());
}

#[test]
fn every_phase_shows_where_builds_part() {
    let comparison =
        of_samples(Compare::new().every_phase(true).within(Search::new().method("sum")));
    assert_eq!(
        Vec::from_iter(comparison.matched.iter().map(|g| g.change())),
        [0, 0, 0, 0, 3, 3, 3, 3]
    );
    let parsed = of_samples(Compare::new().within(Search::new().phase("After parsing")));
    assert_eq!(Vec::from_iter(parsed.matched.iter().map(|growth| growth.change())), [0, 0]);
}

#[test]
fn a_threshold_is_the_most_growth_that_passes() {
    let comparison = of_samples(Compare::new());
    for (threshold, past) in [("2", 1), ("3", 0), ("13%", 1), ("13.1%", 0), ("0%", 1)] {
        assert_eq!(comparison.past(threshold.parse().unwrap()).count(), past, "{threshold}");
    }
    for nonsense in ["", "-1", "1.5", "NaN%", "-2%", "inf%", "%"] {
        assert!(nonsense.parse::<Threshold>().is_err(), "{nonsense}");
    }
    assert!(!Threshold::Nodes(0).is_exceeded(10, 5));
    assert!(Threshold::Percent(1000.0).is_exceeded(0, 1));
}

#[test]
fn ids_file_names_and_the_package_move_are_ignored() {
    let build = |id: u32, package: &str| {
        let graph = sized(&format!("{package}.nodes.AddNode"), 2);
        let phases = [phase(&format!("After phase {package}.phases.FooPhase"), graph)];
        let records = group(&format!("{id}:{package}.Stub.run()"), phases);
        archive([(&format!("HotSpotCompilation-{id}[Stub.run()].bgv"), records)])
    };
    let (old, new) = (build(20, "org.graalvm.compiler"), build(731, "jdk.graal.compiler"));
    let comparison = Compare::new().between(&old, &new).unwrap();
    assert_eq!(rows(&comparison), ["jdk.graal.compiler.Stub.run() After phase FooPhase 2>2"]);
    assert!(comparison.matched[0].is_unchanged());
}

#[test]
fn recompilations_are_paired_from_the_latest() {
    let old = archive([
        ("a", compiled("9:m()", 1)),
        ("b", compiled("100:m()", 5)),
        ("c", compiled("20:m()", 2)),
    ]);
    let new = archive([("d", [compiled("7:m()", 6), compiled("8:other()", 1)].concat())]);
    let comparison = Compare::new().between(&old, &new).unwrap();
    assert_eq!(rows(&comparison), ["m() end 5>6", "-m()", "-m()", "+other()"]);
}

#[test]
fn truffle_tiers_are_kept_apart() {
    let tier = |tier, nodes| compiled(&format!("TruffleIR.Tier{tier}.f()"), nodes);
    let old = archive([("a", [tier(1, 10), tier(2, 50)].concat())]);
    let new = archive([("b", [tier(2, 50), tier(1, 11)].concat())]);
    assert_eq!(
        rows(&Compare::new().between(&old, &new).unwrap()),
        ["f() end 10>11", "f() end 50>50"]
    );
}

#[test]
fn the_last_shared_phase_of_the_method_itself_is_measured() {
    let build = |last: &str, nodes| {
        let mut inside = vec![phase("first", sized("A", 1)), phase("shared", sized("A", nodes))];
        inside.extend(group("Call Tree", [phase("tree", sized("B", 7))]));
        archive([("a", group("1:m()", inside.into_iter().chain([phase(last, sized("A", 9))])))])
    };
    let comparison = Compare::new().between(&build("old only", 4), &build("new only", 3)).unwrap();
    assert_eq!(rows(&comparison), ["m() shared 4>3"]);
}

#[test]
fn builds_can_lie_side_by_side() {
    let both = archive([
        ("v1/a", compiled("1:m()", 1)),
        ("v1/b", compiled("2:m()", 20)),
        ("v10/a", compiled("2:m()", 2)),
        ("v10/b", compiled("1:m()", 20)),
    ]);
    let comparison = Compare::new().folders("v1", "v10/").between(&both, &both).unwrap();
    assert_eq!(rows(&comparison), ["m() end 1>2", "m() end 20>20"]);
}

#[test]
fn comparing_nothing_is_an_error() {
    let (old, new) = (archive([("a", compiled("1:m()", 1))]), of_sample(Sample::Baseline));
    let outcome = Compare::new().between(&old, &new);
    assert!(matches!(outcome, Err(Error::NothingInCommon { old: 1, new: 2, .. })), "{outcome:?}");
}
