//! Writers that race.

use std::io::ErrorKind::{AlreadyExists, TimedOut};
use std::sync::Barrier;
use std::thread;
use std::time::Duration;

use super::place::{Outcome, Place, append, create, expect_eq, expect_error, read};
use crate::backend::Backend;

const RACERS: u8 = 4;
const ROUNDS: u8 = 10;
const PATIENCE: Duration = Duration::from_secs(60);

/// Starts the racers together, half of them on each connection.
fn race<T: Send>(
    place: &Place,
    racer: impl Fn(&dyn Backend, u8) -> Outcome<T> + Sync,
) -> Outcome<Vec<T>> {
    let start = Barrier::new(RACERS.into());
    let run = |number| {
        start.wait();
        racer(if number % 2 == 0 { &*place.ours } else { &*place.theirs }, number)
    };
    thread::scope(|scope| {
        let threads: Vec<_> = (0..RACERS).map(|number| scope.spawn(move || run(number))).collect();
        let results: Vec<_> = threads.into_iter().map(|thread| thread.join()).collect();
        results.into_iter().map(|result| result.map_err(|_| "the backend panicked")?).collect()
    })
}

pub(super) fn one_creator_wins(place: &Place) -> Outcome {
    for round in 0..ROUNDS {
        let name = format!("file{round}");
        let results =
            race(place, |backend, number| match create(backend, &name, &[number; 100]) {
                Ok(()) => Ok(Some(number)),
                Err(error) if error.kind() == AlreadyExists => Ok(None),
                Err(error) => Err(error.into()),
            })?;
        let winners: Vec<u8> = results.into_iter().flatten().collect();
        expect_eq("the number of winners", winners.len(), 1)?;
        place.expect_file(&name, &[winners[0]; 100])?;
    }
    Ok(())
}

/// Writes as the store does: under the lock if there is one, and again after a lost race.
pub(super) fn racing_appends_all_land_once(place: &Place) -> Outcome {
    let total = usize::from(RACERS * ROUNDS);
    place.create("file", b"")?;
    let acknowledged = race(place, |backend, number| {
        let file = backend.open("file")?;
        let mut landed = Vec::new();
        // Every loss is another's win, so this many attempts are enough.
        for _ in 0..total {
            let _lock = backend.lock(PATIENCE)?;
            let (size, record) = (file.size()?, [number, landed.len() as u8]);
            match append(&*file, size, &record) {
                Ok(()) => landed.push((size, record)),
                Err(error) if error.kind() == AlreadyExists => {}
                Err(error) => return Err(error.into()),
            }
            if landed.len() == usize::from(ROUNDS) {
                return Ok(landed);
            }
        }
        Err("a writer lost more races than the others won".into())
    })?;

    let file = place.theirs.open("file")?;
    expect_eq("the size", file.size()?, 2 * total as u64)?;
    acknowledged.into_iter().flatten().try_for_each(|(offset, record)| {
        expect_eq(&format!("the record at {offset}"), &*read(&*file, offset, 2)?, &record)
    })
}

pub(super) fn a_lock_keeps_others_out(place: &Place) -> Outcome {
    let Some(lock) = place.ours.lock(PATIENCE)? else { return Ok(()) };
    place.expect_names(&[])?;
    race(place, |backend, _| {
        expect_error("taking a held lock", backend.lock(Duration::from_millis(20)), TimedOut)
    })?;
    // A transaction may end on another thread than it began on.
    thread::spawn(move || drop(lock)).join().map_err(|_| "releasing the lock panicked")?;
    expect_eq("getting a free lock", place.theirs.lock(PATIENCE)?.is_some(), true)
}
