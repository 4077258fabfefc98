//! Time, memory and disk space.

use std::fmt::Debug;
use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use crate::Result;

/// Bytes in a mebibyte.
pub const MIB: f64 = (1 << 20) as f64;

/// Runs `work`, and returns its result with the seconds that it took.
pub fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    Ok((work()?, start.elapsed().as_secs_f64()))
}

/// The middle one of some measurements.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

/// The most memory that this process has had resident, in MiB. Only Linux tells.
pub fn peak_memory() -> Option<f64> {
    Some(peak_memory_of(Path::new("/proc/self"))? as f64 / MIB)
}

/// The same in bytes, for the process with this folder in `/proc`.
pub(crate) fn peak_memory_of(process: &Path) -> Option<u64> {
    let status = std::fs::read_to_string(process.join("status")).ok()?;
    let kib = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kib.parse::<u64>().ok()? << 10)
}

/// The best seconds of each of two sides, which take turns. Their results must agree.
pub fn race<T>(
    rounds: usize,
    mut ours: impl FnMut() -> Result<T>,
    mut theirs: impl FnMut() -> Result<T>,
) -> Result<[f64; 2]>
where
    T: Debug + PartialEq,
{
    let mut best = [f64::INFINITY; 2];
    for _ in 0..rounds {
        let [(a, our_time), (b, their_time)] = [timed(&mut ours)?, timed(&mut theirs)?];
        if black_box(&a) != black_box(&b) {
            return Err(format!("the two sides disagree: {a:?} and {b:?}").into());
        }
        best = [best[0].min(our_time), best[1].min(their_time)];
    }
    Ok(best)
}

/// The space that the files below `path` take, in MiB. Holes in sparse files do not count.
pub fn disk_usage(path: &Path) -> Result<f64> {
    let metadata = path.metadata()?;
    if metadata.is_dir() {
        return path.read_dir()?.map(|entry| disk_usage(&entry?.path())).sum();
    }
    #[cfg(unix)]
    let bytes = metadata.len().min(512 * std::os::unix::fs::MetadataExt::blocks(&metadata));
    #[cfg(not(unix))]
    let bytes = metadata.len();
    Ok(bytes as f64 / MIB)
}

/// A folder for a benchmark's files. The system's temporary folder may be in memory, where a sync
/// costs nothing, so this is beside the program.
pub fn scratch() -> Result<tempfile::TempDir> {
    let program = std::env::current_exe()?;
    Ok(tempfile::tempdir_in(program.parent().ok_or("the program is in no folder")?)?)
}
