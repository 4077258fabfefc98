//! A disk in memory that loses power and fails on demand.

mod contents;
mod crash;
mod directory;
mod fault;
mod image;
mod machine;
mod open_file;
mod system_calls;

use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;

pub use self::crash::{CrashPoint, CrashPoints};
pub use self::fault::{Fault, Operation};
use self::image::{Image, ROOT};
use self::machine::Machine;
pub use self::machine::SyncSite;
use self::system_calls::SystemCalls;
use crate::backend::{Backend, FileBackend};

/// A disk in memory, under the same [`FileBackend`] code that runs on a real one.
///
/// The disk records every change. Run a workload once, noting the [`moment`](Self::moment) at
/// which each step is acknowledged, then visit its [`crash_points`](Self::crash_points):
///
/// ```
/// use std::io::Write;
/// use pipbag::backend::testing::SimulatedDisk;
///
/// let disk = SimulatedDisk::new(1);
/// let mut new = disk.backend("store").create("greeting")?;
/// new.write_all(b"Hello")?;
/// new.finish()?;
/// let acknowledged = disk.moment();
///
/// for point in disk.crash_points() {
///     for seed in 0..20 {
///         match point.lose_power(seed).backend("store").open("greeting") {
///             Ok(file) => assert_eq!(file.size()?, 5, "{point}, seed {seed}"),
///             Err(_) => assert!(point.moment() < acknowledged, "{point}, seed {seed}"),
///         }
///     }
/// }
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// A disk that comes out of a crash records in its turn, so recovery can be crashed too. Clones
/// share one disk.
///
/// # What a power loss does
///
/// | Not yet synced | May be |
/// |---|---|
/// | A write | kept, lost, zeroed, garbled or cut short, as a whole or sector by sector |
/// | The length that a write added | there without the contents |
/// | A truncation | kept or lost |
/// | A new file or folder, a rename, a removal | kept or lost, until the parent folder is synced |
///
/// Each change meets its fate independently, so a later one may outlive an earlier one. The disk
/// assumes that a rename is atomic and that a write harms no byte outside its own range.
///
/// # Failing calls
///
/// Run the workload once to [`count`](Self::count) its reads, writes and syncs, then once more for
/// each of them with a [`Fault`] [injected](Self::inject).
///
/// # Showing that a sync is needed
///
/// Run the workload once to learn its [`sync_sites`](Self::sync_sites), then once more for each of
/// them on a disk that [ignores](Self::ignore_syncs_from) it. The crash test should now fail.
#[derive(Clone, Debug)]
pub struct SimulatedDisk {
    machine: Arc<Mutex<Machine>>,
}

impl SimulatedDisk {
    /// An empty disk. The seed decides what failed writes and syncs leave behind.
    pub fn new(seed: u64) -> Self {
        Self::boot(Image::empty(), seed, Vec::new())
    }

    fn boot(image: Image, seed: u64, ignored: Vec<SyncSite>) -> Self {
        Self { machine: Arc::new(Mutex::new(Machine::new(image, seed, ignored))) }
    }

    /// A file backend on a folder of this disk. Each one stands for a process of its own.
    pub fn backend(&self, folder: impl AsRef<Path>) -> Arc<dyn Backend> {
        let disk = Arc::new(SystemCalls(Arc::clone(&self.machine)));
        Arc::new(FileBackend::on(disk, Path::new(ROOT).join(folder)))
    }

    /// How many changes the disk has seen: writes, truncations, syncs and changes to folders.
    ///
    /// What was acknowledged by now must survive at every crash point of this moment or later.
    pub fn moment(&self) -> u64 {
        self.machine.lock().journal.len() as u64
    }

    /// The present as a crash point. The disk itself carries on unharmed.
    pub fn now(&self) -> CrashPoint {
        CrashPoint::latest(&self.machine.lock())
    }

    /// A crash point for every moment so far, from zero to the present.
    pub fn crash_points(&self) -> CrashPoints {
        CrashPoints::of(&self.machine.lock())
    }

    /// How many calls of this kind the disk has received, failed ones included.
    pub fn count(&self, operation: Operation) -> u64 {
        self.machine.lock().faults.count(operation)
    }

    /// Arranges for calls to fail, in place of any earlier fault.
    pub fn inject(&self, fault: Fault) {
        self.machine.lock().faults.set(Some(fault));
    }

    /// Ends the fault. What it has destroyed stays destroyed.
    pub fn heal(&self) {
        self.machine.lock().faults.set(None);
    }

    /// How many calls have failed because of a fault.
    pub fn failures(&self) -> u64 {
        self.machine.lock().faults.failures()
    }

    /// Every place in the code that has synced this disk, in the order of their first calls.
    pub fn sync_sites(&self) -> Vec<SyncSite> {
        self.machine.lock().sync_sites.clone()
    }

    /// Makes every sync from `site` succeed and do nothing, as if that line were deleted.
    ///
    /// The disks that come out of this one's crash points ignore it too.
    pub fn ignore_syncs_from(&self, site: SyncSite) {
        self.machine.lock().ignored.push(site);
    }
}
