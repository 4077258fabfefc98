//! Runs commands, and notes the fields that they print.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::shell::{Shell, text};

/// The objects whose keys are data, such as ids and the names of properties.
const MAPS: [&str; 4] = [".classes", ".elements", ".elements.*", ".properties"];

pub struct Recorder<'a> {
    pub shell: Shell,
    pub facts: &'a mut BTreeSet<String>,
}

impl Recorder<'_> {
    /// Runs commands that must succeed.
    #[track_caller]
    pub fn ok(&mut self, lines: &[&str]) {
        lines.iter().for_each(|line| self.exits(0, line));
    }

    /// Runs a command that must print something, and end with this code.
    #[track_caller]
    pub fn exits(&mut self, code: i32, line: &str) {
        let output = self.shell.run(&format!("--json {line}"));
        assert_eq!(output.status.code(), Some(code), "{line}: {}", text(&output.stderr));
        assert!(!output.stdout.is_empty(), "{line} printed nothing");
        for value in serde_json::Deserializer::from_slice(&output.stdout).into_iter() {
            self.note(line, "", &value.unwrap());
        }
    }

    fn note(&mut self, line: &str, path: &str, value: &Value) {
        let kind = match value {
            Value::Null => "null",
            Value::Bool(_) => "boolean",
            Value::Number(number) if number.is_f64() => "float",
            Value::Number(_) => "integer",
            Value::String(_) => "string",
            Value::Array(items) => {
                items.iter().for_each(|item| self.note(line, &format!("{path}[]"), item));
                "array"
            }
            Value::Object(fields) => {
                let is_map = MAPS.iter().any(|map| path.ends_with(map));
                for (key, field) in fields {
                    self.note(line, &format!("{path}.{}", if is_map { "*" } else { key }), field);
                }
                "object"
            }
        };
        if !path.is_empty() {
            self.facts.insert(format!("{line}: {path} {kind}"));
        }
    }
}
