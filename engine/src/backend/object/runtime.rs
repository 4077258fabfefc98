//! Waiting for futures from blocking code.
//!
//! Requests run on a runtime of our own, and the caller waits on a plain channel. So it does not
//! matter whether the caller is itself inside a runtime, even one with a single thread.

use std::io;
use std::sync::{LazyLock, mpsc};

use tokio::runtime::{Builder, Runtime};

static RUNTIME: LazyLock<io::Result<Runtime>> = LazyLock::new(|| {
    Builder::new_multi_thread().worker_threads(2).thread_name("pipbag-s3").enable_all().build()
});

/// A future that is already running.
pub(super) struct Task<T>(mpsc::Receiver<T>);

impl<T: Send + 'static> Task<T> {
    pub(super) fn spawn(future: impl Future<Output = T> + Send + 'static) -> io::Result<Self> {
        let runtime = RUNTIME.as_ref().map_err(|error| {
            io::Error::other(format!("cannot start the threads for object storage: {error}"))
        })?;
        let (sender, receiver) = mpsc::channel();
        runtime.spawn(async move {
            // Nobody may be waiting any more.
            let _ = sender.send(future.await);
        });
        Ok(Self(receiver))
    }

    pub(super) fn wait(self) -> io::Result<T> {
        self.0.recv().map_err(|_| io::Error::other("the object store's client panicked"))
    }
}

pub(super) fn block_on<T: Send + 'static>(
    future: impl Future<Output = T> + Send + 'static,
) -> io::Result<T> {
    Task::spawn(future)?.wait()
}
