//! Runs steps, and shrinks a run that fails.

use std::cell::Cell;
use std::panic;
use std::sync::Once;

use crate::step::{Setup, Step};
use crate::swarm;
use crate::world::{Report, World};

/// Takes the steps, and then lets all devices sync. It panics at the first wrong result.
pub fn replay(setup: Setup, steps: &[Step]) -> Report {
    let mut world = World::new(setup);
    steps.iter().for_each(|&step| world.take(step));
    world.finish()
}

/// Runs a seed, and gives the message of a failure.
pub fn try_seed(seed: u64, len: usize) -> Result<Report, String> {
    let (setup, steps) = swarm::generate(seed, len);
    attempt(setup, &steps)
}

/// Runs a seed. A failure is shrunk, and shown as a call of [`replay`].
pub fn run(seed: u64, len: usize) -> Result<Report, String> {
    let (setup, steps) = swarm::generate(seed, len);
    attempt(setup, &steps).map_err(|first| {
        // The first line says which check has failed. Another check would be another fault.
        let is_same = |other: String| other.lines().next() == first.lines().next();
        let (setup, steps) =
            shrink(setup, steps, |it, steps| attempt(it, steps).is_err_and(is_same));
        let failure = attempt(setup, &steps).err().unwrap_or("it does not always fail".into());
        let lines: String = steps.iter().map(|step| format!("    {step:?},\n")).collect();
        let len = steps.len();
        format!("seed {seed}, shrunk to {len} steps: {failure}\nreplay({setup:?}, &[\n{lines}]);")
    })
}

/// A run that still `fails`, and would not with any one step less.
pub fn shrink(
    mut setup: Setup,
    mut steps: Vec<Step>,
    fails: impl Fn(Setup, &[Step]) -> bool,
) -> (Setup, Vec<Step>) {
    let simplifications: [fn(Setup) -> Setup; 6] = [
        |setup| Setup { devices: (setup.devices - 1).max(2), ..setup },
        |setup| Setup { old_devices: 0, ..setup },
        |setup| Setup { records: 1, ..setup },
        |setup| Setup { ballast: 0, ..setup },
        |setup| Setup { tick: 1, skew: 0, ..setup },
        |setup| Setup { checkpoint_after: 4 << 20, log_size: 1 << 30, ..setup },
    ];
    let mut chunk = steps.len();
    loop {
        let before = (setup, steps.len());
        chunk = chunk.div_ceil(2).max(1);
        // From the end, where the steps after the failure go at no cost to the others.
        for start in (0..steps.len()).step_by(chunk).rev() {
            let mut fewer = steps.clone();
            fewer.drain(start..steps.len().min(start + chunk));
            if fails(setup, &fewer) {
                steps = fewer;
            }
        }
        for simplify in simplifications {
            if simplify(setup) != setup && fails(simplify(setup), &steps) {
                setup = simplify(setup);
            }
        }
        if chunk == 1 && before == (setup, steps.len()) {
            return (setup, steps);
        }
    }
}

thread_local! {
    /// While this is set, a panic goes here and is not printed.
    static CAUGHT: Cell<Option<String>> = const { Cell::new(None) };
}

fn attempt(setup: Setup, steps: &[Step]) -> Result<Report, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |panic| match CAUGHT.take() {
            Some(_) => CAUGHT.set(Some(panic.to_string())),
            None => print(panic),
        }));
    });
    CAUGHT.set(Some(String::new()));
    let result = panic::catch_unwind(|| replay(setup, steps));
    let message = CAUGHT.take().unwrap_or_default();
    result.map_err(|_| message)
}
