//! The `--attach` of `pipbag put`.

use std::fs::File;
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Context, Result};
use pipbag::value::Value;
use pipbag::{Blob, Transaction};
use serde_json::{Map, Value as Json};

use crate::failure::Failure;
use crate::output::progress;

/// A file, and the field that is to hold it.
#[derive(Clone, Debug)]
pub struct Attachment {
    field: String,
    file: PathBuf,
}

impl FromStr for Attachment {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (field, file) = text.split_once('=').ok_or("write FIELD=FILE, as in image=cat.jpg")?;
        Ok(Self { field: field.into(), file: file.into() })
    }
}

impl Attachment {
    pub fn store(&self, tx: &mut Transaction) -> Result<Blob> {
        let mut store = || {
            let file = File::open(&self.file)?;
            let bar = progress::bytes("Storing", file.metadata()?.len());
            anyhow::Ok(tx.write_blob(bar.wrap_read(file))?)
        };
        store().with_context(|| format!("cannot attach {}", self.file.display()))
    }

    /// Sets the field, and makes the objects and the last item of a list that lead to it.
    pub fn set(&self, record: &mut Json, blob: Blob) -> Result<(), Failure> {
        let mut place = record;
        for step in self.field.split('.') {
            place = step_into(place, step).ok_or_else(|| {
                Failure::new(format!("the record has no place {step:?} for {:?}", self.field))
            })?;
        }
        *place = Value::from(blob).to_json();
        Ok(())
    }
}

fn step_into<'a>(json: &'a mut Json, step: &str) -> Option<&'a mut Json> {
    if json.is_null() {
        *json = if step == "0" { Json::Array(Vec::new()) } else { Map::new().into() };
    }
    match json {
        Json::Object(fields) => Some(fields.entry(step).or_insert(Json::Null)),
        Json::Array(items) => {
            let position = step.parse().ok()?;
            if position == items.len() {
                items.push(Json::Null);
            }
            items.get_mut::<usize>(position)
        }
        _ => None,
    }
}
