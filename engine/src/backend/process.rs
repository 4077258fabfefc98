//! Tells a process from the children that it forks.

/// The process that made this value. Asking costs no system call.
///
/// A forked child has copies of its parent's handles, locks and queues, but none of its threads
/// and none of its rights.
#[derive(Clone, Debug, Default)]
pub(crate) struct Process(forkguard::Guard);

impl Process {
    pub(crate) fn current() -> Self {
        Self::default()
    }

    pub(crate) fn is_current(&self) -> bool {
        !self.0.clone().detected_fork()
    }
}
