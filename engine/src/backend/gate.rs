//! A first-come, first-served lock between threads, whose guard may change threads.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::Process;

/// When to give up waiting.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Deadline(Option<Instant>);

impl Deadline {
    /// A timeout too long for the clock never ends.
    pub(crate) fn after(timeout: Duration) -> Self {
        Self(Instant::now().checked_add(timeout))
    }

    pub(crate) fn has_passed(self) -> bool {
        self.0.is_some_and(|end| Instant::now() >= end)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Gate {
    queue: Mutex<Queue>,
    advanced: Condvar,
}

#[derive(Debug, Default)]
struct Queue {
    /// The holder, then those who wait.
    tickets: VecDeque<u64>,
    issued: u64,
    process: Process,
}

impl Gate {
    /// Waits for everyone who came earlier, or returns `None` at the deadline.
    pub(crate) fn enter(self: &Arc<Self>, deadline: Deadline) -> Option<Pass> {
        let mut queue = self.queue.lock();
        if !queue.process.is_current() {
            // Those who hold these tickets are in the parent process.
            queue.tickets.clear();
            queue.process = Process::current();
        }
        queue.issued += 1;
        let ticket = queue.issued;
        queue.tickets.push_back(ticket);
        while queue.tickets.front() != Some(&ticket) {
            if deadline.has_passed() {
                queue.tickets.retain(|&other| other != ticket);
                return None;
            }
            match deadline.0 {
                Some(end) => _ = self.advanced.wait_until(&mut queue, end),
                None => self.advanced.wait(&mut queue),
            }
        }
        Some(Pass { gate: Arc::clone(self), ticket })
    }
}

/// Lets the next thread through when dropped.
#[derive(Debug)]
pub(crate) struct Pass {
    gate: Arc<Gate>,
    ticket: u64,
}

impl Drop for Pass {
    fn drop(&mut self) {
        self.gate.queue.lock().tickets.pop_front_if(|holder| *holder == self.ticket);
        self.gate.advanced.notify_all();
    }
}
