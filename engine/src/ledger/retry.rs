//! Paces the attempts of a writer that has lost a race.

use std::time::{Duration, Instant};

#[derive(Debug)]
pub(crate) struct Retry {
    began: Instant,
    attempt_began: Instant,
    timeout: Duration,
}

impl Retry {
    pub fn new(timeout: Duration) -> Self {
        let began = Instant::now();
        Self { began, attempt_began: began, timeout }
    }

    /// Waits a random few attempts' time, so that rivals fall out of step. False once time is up.
    pub fn pause(&mut self) -> bool {
        if self.began.elapsed() >= self.timeout {
            return false;
        }
        let attempt = self.attempt_began.elapsed();
        let attempt = attempt.clamp(Duration::from_millis(1), Duration::from_millis(500));
        std::thread::sleep(attempt.mul_f64(2.0 * fastrand::f64()));
        self.attempt_began = Instant::now();
        true
    }
}
