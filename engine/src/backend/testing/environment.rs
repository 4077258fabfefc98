//! Seeded stand-ins for the clock, random numbers and sleep.

use std::marker::PhantomData;
use std::time::{Duration, SystemTime};

use crate::backend::environment::{self, WORLD, World};

/// The start of 2030, in seconds since the Unix epoch.
const START: Duration = Duration::from_secs(1_893_456_000);

/// While it lives, stores get this thread's time and random numbers from a seed.
///
/// The same calls then give the same commit ids and the same files. The clock stands still but for
/// [`set_time`](Self::set_time), and for a store's own pauses, which take no real time.
///
/// ```
/// use pipbag::{Store, backend::testing::SimulatedEnvironment};
///
/// let first_commit = |seed| {
///     let _environment = SimulatedEnvironment::enter(seed);
///     Ok::<_, pipbag::Error>(Store::memory()?.read()?.commit_id())
/// };
/// assert_eq!(first_commit(7)?, first_commit(7)?);
/// assert_ne!(first_commit(7)?, first_commit(8)?);
/// # Ok::<(), pipbag::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "the real clock is back as soon as this is dropped"]
pub struct SimulatedEnvironment {
    outer: Option<World>,
    stays_on_its_thread: PhantomData<*const ()>,
}

impl SimulatedEnvironment {
    /// Replaces the environment of this thread. Its clock shows the start of 2030.
    pub fn enter(seed: u64) -> Self {
        let world = World { time: START, chance: fastrand::Rng::with_seed(seed) };
        Self { outer: WORLD.replace(Some(world)), stays_on_its_thread: PhantomData }
    }

    /// What the clock shows.
    pub fn time(&self) -> SystemTime {
        SystemTime::UNIX_EPOCH + environment::simulated(|world| world.time).unwrap_or_default()
    }

    /// Moves the clock, forwards or back.
    pub fn set_time(&self, time: SystemTime) {
        let time = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        environment::simulated(|world| world.time = time);
    }
}

impl Drop for SimulatedEnvironment {
    fn drop(&mut self) {
        WORLD.set(self.outer.take());
    }
}
