//! Putting an object if it is absent, and finding out who won.
//!
//! The reply alone cannot be trusted. `object_store` reports S3's 412 (the key is taken) and its
//! 409 (a conflicting request, try again) alike as `AlreadyExists`. It also repeats a put whose
//! reply was lost, which then finds the key taken by itself. So the object's nonce decides.

use std::io::{self, ErrorKind};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use bytes::Bytes;
use object_store::Error;
use object_store::path::Path;

use super::client::{Client, Tag, to_io};
use super::header::{Header, Nonce};
use super::keys;
use crate::backend::environment;

/// Each attempt has the store's own retries inside it.
const ATTEMPTS: u32 = 5;
const FIRST_PAUSE: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, Debug)]
pub(super) struct Claim {
    /// Whether the object under the key is ours.
    pub(super) won: bool,
    /// Of the object under the key.
    pub(super) tag: Option<Tag>,
    /// Whether an attempt went unanswered, and so may have put an object that is gone again.
    pub(super) in_doubt: bool,
}

/// Puts `object`, which begins with a header that has `nonce`, unless the key is taken.
pub(super) fn claim(
    client: &Client,
    key: &Path,
    nonce: Nonce,
    object: &Bytes,
) -> io::Result<Claim> {
    let mut unanswered = None;
    for attempt in 0..ATTEMPTS {
        if attempt > 0 {
            environment::sleep_up_to(FIRST_PAUSE * (1 << attempt));
        }
        let in_doubt = unanswered.is_some();
        match client.put_if_absent(key, object)? {
            Ok(tag) => return Ok(Claim { won: true, tag, in_doubt }),
            Err(Error::AlreadyExists { .. } | Error::Precondition { .. }) => {
                match client.get(key, Some(Header::LEN)) {
                    Ok(Some(found)) => {
                        let won = Header::decode(key, &found.bytes).is_ok_and(|h| h.nonce == nonce);
                        return Ok(Claim { won, tag: found.tag, in_doubt });
                    }
                    Ok(None) => {}
                    Err(error) => unanswered = Some(error),
                }
            }
            Err(error @ Error::Generic { .. }) => unanswered = Some(to_io(error)),
            Err(refusal) if in_doubt => return Err(outcome_unknown(key, refusal)),
            Err(refusal) => return Err(to_io(refusal)),
        }
    }
    Err(match unanswered {
        Some(error) => outcome_unknown(key, error),
        None => io::Error::other(format!("the object store keeps reporting a conflict on {key}")),
    })
}

pub(super) fn outcome_unknown(key: &Path, cause: impl std::fmt::Display) -> io::Error {
    io::Error::other(format!("cannot tell whether {key} was written: {cause}"))
}

/// Refuses a store that lets a second put-if-absent succeed: on it, both racers would win.
pub(super) fn probe(client: &Client) -> io::Result<()> {
    if client.passed_probe.load(Relaxed) {
        return Ok(());
    }
    let key = keys::probe(&client.root);
    // The first writer ever makes the object. Later ones need a single request.
    for _ in 0..2 {
        let nonce = Nonce::random()?;
        let object = Header { nonce, end: 0 }.encode().into();
        match claim(client, &key, nonce, &object) {
            Ok(Claim { won: true, .. }) => {}
            Ok(_) => {
                client.passed_probe.store(true, Relaxed);
                return Ok(());
            }
            Err(error) if error.kind() == ErrorKind::Unsupported => break,
            Err(error) => return Err(error),
        }
    }
    let message = format!(
        "{} does not honour conditional puts (If-None-Match), so writers could overwrite each \
         other's commits; it can only be read",
        client.location
    );
    Err(io::Error::new(ErrorKind::Unsupported, message))
}
