//! Values in `.bag` files on disk.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use super::error::Result;
use super::{append_to_vec, from_slice, to_vec};
use crate::format::bag::MAGIC;
use crate::types::codec::{Bag, Contents};

/// Writes a value to a new file, or replaces a file as a whole. After a crash, the file has either
/// its old contents or the new.
pub fn save<T: Contents + ?Sized>(path: impl AsRef<Path>, value: &T) -> Result<()> {
    let path = path.as_ref();
    to_vec(value).and_then(|bytes| Ok(replace(path, &bytes)?)).map_err(|e| e.in_file(path))
}

/// Gives a file a new value by adding to its end, or creates it. The value is durable on return.
///
/// Parts that the file holds already are shared, and [`versions`](super::versions) still reads the
/// earlier values. [`save`] drops them.
pub fn append<T: Contents + ?Sized>(path: impl AsRef<Path>, value: &T) -> Result<()> {
    let path = path.as_ref();
    let append = || -> Result<()> {
        let mut file =
            File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        file.lock()?;
        let mut bytes = read(&mut file)?;
        let old_len = bytes.len();
        append_to_vec(&mut bytes, value)?;
        let written = file.write_all(&bytes[old_len..]).and_then(|()| file.sync_data());
        written.inspect_err(|_| _ = file.set_len(old_len as u64))?;
        Ok(if old_len == 0 { sync_folder_of(path) } else { Ok(()) }?)
    };
    append().map_err(|error| error.in_file(path))
}

/// Reads the latest value of a file, as [`from_slice`] does.
pub fn load<T: Bag>(path: impl AsRef<Path>) -> Result<T> {
    let path = path.as_ref();
    let load = || {
        let mut file = File::open(path)?;
        // This waits for an append. Where there are no locks, there are no appends either.
        _ = file.lock_shared();
        from_slice(&read(&mut file)?)
    };
    load().map_err(|error| error.in_file(path))
}

/// Stops early in a file of another kind, which may be huge.
fn read(file: &mut File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(MAGIC.len() as u64).read_to_end(&mut bytes)?;
    if bytes == MAGIC {
        file.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = &fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let create = |path: &Path| File::create_new(path);
    let mut new = tempfile::Builder::new().make_in(folder_of(path), create)?;
    if let Ok(old) = fs::metadata(path) {
        new.as_file().set_permissions(old.permissions())?;
    }
    new.write_all(bytes)?;
    new.as_file().sync_data()?;
    new.persist(path)?;
    sync_folder_of(path)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn sync_folder_of(path: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder_of(path))?.sync_all() } else { Ok(()) }
}
