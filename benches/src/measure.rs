//! Time, memory and disk space.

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
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim().strip_suffix(" kB")?.parse::<f64>().ok()? / 1024.0)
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
