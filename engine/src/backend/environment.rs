//! The clock, random numbers and sleep. The store gets them nowhere else.
//!
//! With the feature `testing`, a thread can swap all three for seeded stand-ins, so that a
//! simulation replays exactly. What other processes must be able to rely on stays real: the waits
//! for a lock, and the names of temporary files and objects.

use std::io;
use std::sync::LazyLock;
use std::time::{Duration, Instant, SystemTime};

/// Seconds since the Unix epoch.
pub(crate) fn unix_time() -> i64 {
    since_epoch().as_secs() as i64
}

/// The time since the Unix epoch, as finely as the clock has it.
pub(crate) fn since_epoch() -> Duration {
    let real = || SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    simulated(|world| world.time).unwrap_or_else(real)
}

/// Bytes that nobody can guess or repeat.
pub(crate) fn unique_bytes<const N: usize>() -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    if simulated(|world| world.chance.fill(&mut bytes)).is_none() {
        getrandom::fill(&mut bytes).map_err(|error| io::Error::other(error.to_string()))?;
    }
    Ok(bytes)
}

/// A cheap random number, for salts and jitter.
pub(crate) fn random_u32() -> u32 {
    simulated(|world| world.chance.u32(..)).unwrap_or_else(|| fastrand::u32(..))
}

/// Sleeps for a random part of `longest`, so that rivals fall out of step.
pub(crate) fn sleep_up_to(longest: Duration) {
    let pause = longest.mul_f64(f64::from(random_u32()) / f64::from(u32::MAX));
    if simulated(|world| world.time = world.time.saturating_add(pause)).is_none() {
        std::thread::sleep(pause);
    }
}

/// Measures the time since it was started.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stopwatch(Duration);

impl Stopwatch {
    pub(crate) fn start() -> Self {
        static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);
        Self(simulated(|world| world.time).unwrap_or_else(|| ORIGIN.elapsed()))
    }

    pub(crate) fn elapsed(self) -> Duration {
        Self::start().0.saturating_sub(self.0)
    }
}

/// What stands in for the real clock and chance.
#[derive(Debug)]
pub(super) struct World {
    /// Since the Unix epoch.
    pub time: Duration,
    pub chance: fastrand::Rng,
}

#[cfg(feature = "testing")]
thread_local! {
    pub(super) static WORLD: std::cell::RefCell<Option<World>> = const { std::cell::RefCell::new(None) };
}

/// Asks this thread's simulated world, if it has one.
#[cfg(feature = "testing")]
pub(super) fn simulated<T>(ask: impl FnOnce(&mut World) -> T) -> Option<T> {
    // A store in another thread-local may close after this one is gone.
    WORLD.try_with(|world| world.borrow_mut().as_mut().map(ask)).ok().flatten()
}

#[cfg(not(feature = "testing"))]
fn simulated<T>(_: impl FnOnce(&mut World) -> T) -> Option<T> {
    None
}
