//! Dumps as JSON.

use std::sync::Arc;

use pipbag::bgv::Value;
use pipbag::graphs::analysis::{Json, JsonWriter, export_graphs_json, export_json};
use pipbag::graphs::sample::Sample;
use serde_json::json;

use super::archives::of_sample;
use super::support::*;

#[test]
fn every_number_survives() {
    for (value, expected) in [
        (Value::Double(f64::NAN), r#"{"float":"NaN"}"#),
        (Value::Float(f32::INFINITY), r#"{"float":"Infinity"}"#),
        (Value::Doubles(vec![f64::NEG_INFINITY, -0.0]), r#"[{"float":"-Infinity"},-0.0]"#),
        (Value::from("NaN"), r#""NaN""#),
        (Value::Float(0.1), "0.1"),
        (Value::Long(i64::MIN), "-9223372036854775808"),
    ] {
        assert_eq!(serde_json::to_string(&Json(&value)).unwrap(), expected);
    }
}

#[test]
fn a_dump_is_one_array_with_a_record_on_each_line() {
    let mut writer = JsonWriter::new(Vec::new());
    Sample::Baseline.records().iter().for_each(|record| writer.write(record).unwrap());
    let text = String::from_utf8(writer.finish().unwrap()).unwrap();
    let records: Vec<serde_json::Value> = serde_json::from_str(&text).unwrap();
    assert_eq!((records.len(), text.lines().count()), (20, 22));
    assert_eq!(records[0], json!({"record": "header", "version": "7.0"}));

    let (group, last) = (&records[11], &records[19]);
    assert_eq!((&group["number"], &group["parent"]), (&json!(1), &json!(null)));
    assert_eq!((&last["index"], &last["group"]), (&json!(15), &json!(1)));
    assert_eq!(last["name"], "After low tier");
    let length = |key| last["graph"][key].as_array().unwrap().len();
    let sum = sample(SUM_SCHEDULED);
    assert_eq!(["nodes", "edges", "blocks"].map(length), [sum.nodes.len(), sum.edges().count(), 4]);
    assert_eq!(
        last["graph"]["edges"][0],
        json!({"from": 2, "to": 0, "kind": "input", "port": "stateAfter", "index": 0, "type": "State"})
    );
}

#[test]
fn no_records_are_an_empty_array() {
    assert_eq!(JsonWriter::new(Vec::new()).finish().unwrap(), b"[]\n");
}

#[test]
fn nested_graphs_and_source_stacks_are_spelled_out() {
    let value = Value::Graph(Arc::new(sample(SUM_INLINED)));
    let json = serde_json::to_value(Json(&value)).unwrap();
    let inlined = json["graph"]["nodes"].as_array().unwrap().last().unwrap();
    let frames = &inlined["properties"]["nodeSourcePosition"]["position"];
    assert_eq!(
        (&frames[0]["method"], &frames[1]["method"]),
        (&json!("Fib.twice"), &json!("Fib.sum"))
    );
    assert_eq!(frames[0]["locations"][0]["line"], 13);
}

#[test]
fn chosen_graphs_keep_their_numbers_and_groups() {
    let archive = of_sample(Sample::Baseline);
    let dump = archive.dump("fib.bgv").unwrap();
    let parse = |bytes: Vec<u8>| serde_json::from_slice::<Vec<serde_json::Value>>(&bytes).unwrap();
    let whole = parse(export_json(&archive, &dump, Vec::new()).unwrap());
    let some = parse(export_graphs_json(&archive, &dump, [15, 9, 15], Vec::new()).unwrap());
    assert_eq!(some, [0, 1, 11, 13, 19].map(|place| whole[place].clone()));
}
