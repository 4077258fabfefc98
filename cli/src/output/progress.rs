//! Progress on standard error, drawn only on a terminal and wiped when the bar is dropped.

use std::sync::LazyLock;
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// For work of unknown length.
pub fn spinner(activity: &'static str) -> ProgressBar {
    start(activity, ProgressBar::no_length(), "{spinner} {prefix} {elapsed} {wide_msg}")
}

/// For work on a known number of bytes.
pub fn bytes(activity: &'static str, total: u64) -> ProgressBar {
    let template = "{prefix} [{bar:30}] {decimal_bytes}/{decimal_total_bytes} {eta} {wide_msg}";
    start(activity, ProgressBar::new(total), template)
}

/// Runs `work` under a spinner.
pub fn during<T>(activity: &'static str, work: impl FnOnce() -> T) -> T {
    let _spinner = spinner(activity);
    work()
}

/// Takes the bars off the screen while `print` runs.
pub(super) fn suspend(print: impl FnOnce()) {
    BARS.suspend(print);
}

fn start(activity: &'static str, bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template);
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    let bar = BARS.add(bar).with_style(style).with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.set_prefix(activity);
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    bar
}
