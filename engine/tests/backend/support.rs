use std::io::{self, Write};

use pipbag::backend::{Backend, File};

pub fn create(backend: &dyn Backend, name: &str, bytes: &[u8]) -> io::Result<()> {
    let mut new = backend.create(name)?;
    new.write_all(bytes)?;
    new.finish()
}

pub fn append(file: &dyn File, size: u64, bytes: &[u8]) -> io::Result<()> {
    let mut append = file.append(size)?;
    append.write_all(bytes)?;
    append.finish()
}

pub fn contents(backend: &dyn Backend, name: &str) -> io::Result<Vec<u8>> {
    let file = backend.open(name)?;
    let mut bytes = vec![0; file.size()? as usize];
    file.read_at(0, &mut bytes)?;
    Ok(bytes)
}
