//! Paces the attempts of a writer that has lost a race.

use std::time::Duration;

use crate::backend::environment::{self, Stopwatch};

/// A pause is at most this many attempts long, and never longer than the other limit.
const MAX_SPREAD: u32 = 256;
const MAX_PAUSE: Duration = Duration::from_secs(5);

#[derive(Debug)]
pub(crate) struct Retry {
    began: Stopwatch,
    attempt_began: Stopwatch,
    timeout: Duration,
    /// Doubles at each loss, until it is about the number of rivals.
    spread: u32,
}

impl Retry {
    pub fn new(timeout: Duration) -> Self {
        let began = Stopwatch::start();
        Self { began, attempt_began: began, timeout, spread: 2 }
    }

    /// Waits a random few attempts' time, so that rivals fall out of step. False once time is up.
    pub fn pause(&mut self) -> bool {
        let left = self.timeout.saturating_sub(self.began.elapsed());
        if left.is_zero() {
            return false;
        }
        let attempt = self.attempt_began.elapsed().max(Duration::from_millis(1));
        let longest = attempt.saturating_mul(self.spread).min(MAX_PAUSE).min(left);
        environment::sleep_up_to(longest);
        self.spread = MAX_SPREAD.min(self.spread * 2);
        self.attempt_began = Stopwatch::start();
        true
    }
}
