//! The words on nodes and edges.

use foldhash::HashMap;

use super::scene::{Flow, Item, Mark, Scene, Wire};
use crate::bgv::{Node, NodeId, Value};
use crate::graphs::analysis::label::{Length, spell};
use crate::graphs::analysis::noise::{split_numbers, without_identities, without_packages};
use crate::graphs::analysis::text::{clip, contrast, printable};
use crate::graphs::analysis::{Role, label};

/// The most characters in a line. Wide boxes push everything else apart.
const WIDTH: usize = 36;

/// The most cases of a switch, or changed properties, that are named in one place.
const MAX_LISTED: usize = 4;

/// Properties worth a second line, since the name templates leave them out.
const DETAILS: [&str; 3] = ["reason", "location", "checkedStamp"];

/// The lines of a node's box.
pub(super) fn of_node(item: &Item<'_>) -> Vec<String> {
    let name = name(item);
    // A long label ends in a method, a reason or a type, which can have a line to itself.
    let halves = name.rsplit_once('#').or_else(|| name.split_once(' '));
    let halves = halves.filter(|_| name.len() > WIDTH && item.role != Role::Constant);
    let (head, tail) = halves.map_or((&*name, None), |(head, tail)| (head, Some(brief(tail))));
    let mut lines = vec![format!("{} {}", item.node.id, brief(head))];
    let details = DETAILS.iter().filter_map(|key| item.node.properties.get(key));
    let mut details = details.filter(|&value| *value != Value::Null).map(short);
    lines.extend(tail.or_else(|| details.find(|detail| !name.contains(detail))));
    match item.mark {
        Some(Mark::Added) => lines.push("added".to_owned()),
        Some(Mark::Removed) => lines.push("removed".to_owned()),
        Some(Mark::Kept | Mark::Changed) | None => {}
    }
    for change in item.changes.iter().take(MAX_LISTED) {
        let side = |value: &Option<Value>| match value {
            Some(value) => without_packages(&spell(value, Length::Short)),
            None => "none".to_owned(),
        };
        let [old, new] = contrast(&side(&change.old), &side(&change.new), WIDTH);
        lines.push(format!("{}: {old} → {new}", brief(&change.name)));
    }
    if item.changes.len() > MAX_LISTED {
        lines.push(format!("and {} more", item.changes.len() - MAX_LISTED));
    }
    lines
}

/// The words on a tag that stands for a node further up.
pub(super) fn of_reference(item: &Item<'_>) -> String {
    let name = name(item);
    let head = name.split(['(', '#', ' ']).next().unwrap_or_default();
    format!("↑ {} {}", item.node.id, brief(head))
}

/// The node's label, less what only takes room.
fn name(item: &Item<'_>) -> String {
    // The label of an object constant is cut off within the name of its package.
    let value = item.node.properties.get("value").and_then(Value::as_str);
    let object = value.and_then(|value| {
        value
            .strip_prefix("Object[")
            .or_else(|| value.strip_prefix("NarrowOop["))?
            .strip_suffix(']')
    });
    if let Some(object) = object.filter(|_| item.role == Role::Constant) {
        let class = object.strip_prefix("Instance<").and_then(|class| class.strip_suffix('>'));
        return format!("C({})", brief(class.unwrap_or(object)));
    }
    let label = label(item.node);
    let is_nested_class = item.node.class.name_template.is_empty();
    let inner = label.split_once("Node$").filter(|_| is_nested_class);
    without_packages(inner.map_or(&label, |(_, inner)| inner))
}

/// Adds the label of a second wire to an arrow: `values[0]` and `values[4]` give `values[0, 4]`.
pub(super) fn append(label: &mut String, more: &str) {
    if more.is_empty() || label.ends_with('…') {
        return;
    }
    let joined = match (label.strip_suffix(']'), more.split_once('[')) {
        _ if label.is_empty() => more.to_owned(),
        (Some(open), Some((port, index))) if open.starts_with(port) => format!("{open}, {index}"),
        _ => format!("{label}, {more}"),
    };
    *label = clip(&joined, WIDTH).into_owned();
}

fn short(value: &Value) -> String {
    brief(&spell(value, Length::Short))
}

fn brief(text: &str) -> String {
    let text = without_identities(&without_packages(&clip(text, 16 * WIDTH)));
    printable(&clip(&text, WIDTH)).into_owned()
}

/// The label of each wire of the scene, which is empty where the wire speaks for itself.
pub(super) fn of_wires(scene: &Scene<'_>) -> Vec<String> {
    let mut labels = vec![String::new(); scene.wires.len()];
    let mut paths = HashMap::default();
    for (place, item) in scene.items.iter().enumerate() {
        let branches = branch_names(item.node);
        for &at in item.leaving.iter().filter(|&&at| scene.wires[at].flow == Flow::Control) {
            labels[at] = of_branch(item.node, &branches, &scene.wires[at]);
        }
        let merge = scene.arriving(place).find(|wire| &*wire.slot.port.name == "merge");
        let ends = merge
            .filter(|_| item.role == Role::Phi)
            .map(|wire| &*paths.entry(wire.from).or_insert_with(|| paths_into(scene, wire.from)));
        let is_operand = |wire: &&Wire<'_>| wire.flow == Flow::Data;
        let mut operands = scene.arriving(place).filter(is_operand).map(|wire| wire.slot);
        let has_several = operands.next().is_some_and(|first| operands.any(|slot| slot != first));
        for &at in &item.arriving {
            let wire = &scene.wires[at];
            match ends.and_then(|ends| ends.get(wire.slot.index)) {
                Some(end) if wire.slot.port.is_list => labels[at] = format!("from {end}"),
                _ if has_several && is_operand(&wire) => labels[at] = brief(&wire.slot.to_string()),
                _ => {}
            }
        }
    }
    labels
}

/// The ends that lead into a merge, in the order of its phis' values.
fn paths_into(scene: &Scene<'_>, merge: usize) -> Vec<NodeId> {
    let is_current = |wire: &&Wire<'_>| wire.mark != Some(Mark::Removed);
    let forward = scene.arriving(merge).filter(|wire| wire.flow == Flow::Control);
    let forward = forward.filter(is_current).map(|wire| scene.items[wire.from].node);
    let back = scene.leaving(merge).filter(|wire| wire.flow == Flow::Back);
    let mut back: Vec<_> = back.filter(is_current).map(|wire| scene.items[wire.to].node).collect();
    back.sort_by_key(|end| end.properties.get("endIndex").and_then(Value::as_i64));
    forward.chain(back).map(|end| end.id).collect()
}

fn of_branch(node: &Node, cases: &HashMap<usize, Vec<String>>, wire: &Wire<'_>) -> String {
    let odds = |taken: fn(f64) -> f64| match probability(node).map(taken) {
        Some(chance) if chance > 0.0 && chance < 0.005 => " <1%".to_owned(),
        Some(chance) if (0.995..1.0).contains(&chance) => " >99%".to_owned(),
        Some(chance) => format!(" {:.0}%", chance * 100.0),
        None => String::new(),
    };
    match (&*wire.slot.port.name, cases.get(&wire.slot.index)) {
        ("next" | "ends", _) => String::new(),
        ("trueSuccessor", _) => format!("true{}", odds(|chance| chance)),
        ("falseSuccessor", _) => format!("false{}", odds(|chance| 1.0 - chance)),
        ("exceptionEdge", _) => "exception".to_owned(),
        ("successors", Some(names)) => brief(&names.join(", ")),
        _ => brief(wire.slot.to_string().trim_end_matches("Successor")),
    }
}

/// How likely an `if` is to take its true branch.
fn probability(node: &Node) -> Option<f64> {
    let keys = ["trueSuccessorProbability", "profileData"];
    let profile = keys.iter().find_map(|key| node.properties.get(key))?;
    let (numbers, _) = split_numbers(&spell(profile, Length::Long));
    numbers.first().copied().filter(|chance| (0.0..=1.0).contains(chance))
}

/// The cases that lead to each successor of a switch.
fn branch_names(node: &Node) -> HashMap<usize, Vec<String>> {
    let mut names = HashMap::<_, Vec<_>>::default();
    let Some(Value::Ints(successors)) = node.properties.get("keySuccessors") else { return names };
    for (case, &successor) in successors.iter().enumerate() {
        let key = match node.properties.get("keys") {
            _ if case + 1 == successors.len() => Some("default".to_owned()),
            Some(Value::Ints(keys)) => keys.get(case).map(|key| format!("case {key}")),
            Some(Value::Entries(keys)) => keys.get(case).map(|key| short(&key.clone().into())),
            _ => None,
        };
        if let (Ok(successor), Some(key)) = (usize::try_from(successor), key) {
            names.entry(successor).or_default().push(key);
        }
    }
    names
}
