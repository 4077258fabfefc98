//! The keys and values of an FST.

use std::io::Read;

use anyhow::Result;
use pipbag::fst::Fst;
use pipbag_json::files::FstEntry;

use crate::output::{Column, Output, message, text};

pub fn print(mut file: impl Read, out: &mut Output) -> Result<()> {
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    let fst = Fst::new(bytes)?;
    let mut entries = fst.stream();
    if out.is_json() {
        while let Some((key, value)) = entries.next()? {
            out.json(&FstEntry::new(key, value))?;
        }
        return Ok(());
    }
    if fst.is_empty() {
        message::note("this FST holds no keys");
    }
    let mut table = out.table([Column::right("value"), Column::left("key")]);
    while let Some((key, value)) = entries.next()? {
        table.row([value.into(), text::bytes(key, usize::MAX).into()])?;
    }
    Ok(table.finish()?)
}
