//! From a path or URL to its backend.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Arc;

use super::{Backend, FileBackend};

/// The backend for a folder or, with the feature `s3`, for an `s3://bucket/prefix` URL.
///
/// Nothing is read or written yet.
///
/// # Errors
///
/// [`ErrorKind::Unsupported`] for any other URL, and [`ErrorKind::InvalidInput`] for an empty path
/// or a malformed URL.
pub fn from_location(location: &Path) -> io::Result<Arc<dyn Backend>> {
    let text = location.to_string_lossy();
    match scheme(&text) {
        None if text.is_empty() => {
            Err(io::Error::new(ErrorKind::InvalidInput, "the store's path is empty"))
        }
        None => Ok(Arc::new(FileBackend::new(location))),
        Some(scheme) if scheme.eq_ignore_ascii_case("s3") => s3(&text),
        Some(scheme) => Err(io::Error::new(
            ErrorKind::Unsupported,
            format!("{scheme}:// is not supported: give a folder or an s3://bucket/prefix URL"),
        )),
    }
}

fn scheme(location: &str) -> Option<&str> {
    let (scheme, _) = location.split_once("://")?;
    // A single letter is a Windows drive.
    let is_scheme = scheme.len() > 1
        && scheme.starts_with(|c: char| c.is_ascii_alphabetic())
        && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c));
    is_scheme.then_some(scheme)
}

#[cfg(feature = "s3")]
fn s3(url: &str) -> io::Result<Arc<dyn Backend>> {
    Ok(Arc::new(super::ObjectBackend::from_url(url)?))
}

#[cfg(not(feature = "s3"))]
fn s3(url: &str) -> io::Result<Arc<dyn Backend>> {
    let message =
        format!("{url} needs pipbag's feature `s3`, which this program was built without");
    Err(io::Error::new(ErrorKind::Unsupported, message))
}
