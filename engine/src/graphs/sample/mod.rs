//! A small synthetic dump, for demos and tests. No compiler produced it.
//!
//! It imitates what GraalVM dumps for two methods, with the real node classes and phase names:
//!
//! ```java
//! class Fib {
//!     static int fib(int n) {
//!         if (n < 2) return n;
//!         return fib(n - 1) + fib(n - 2);
//!     }
//!
//!     static int sum(int n) {
//!         int total = 0;
//!         for (int i = 0; i < n; i++) total += twice(new Box(fib(i)).value);
//!         return total;
//!     }
//!
//!     static int twice(int x) { return x + x; }
//! }
//! ```

mod classes;
mod methods;
mod sketch;

use std::io::Write;
use std::sync::Arc;

use methods::Stage;

use crate::bgv::{self, Class, Entry, Group, Properties, Record, Title, Version, Writer};

/// Which imaginary build of the compiler made the sample.
///
/// ```
/// use pipbag::bgv::{Reader, Record};
/// use pipbag::graphs::sample::Sample;
///
/// let dump = Sample::Baseline.write(Vec::new())?;
/// let graphs = Reader::new(&dump[..]).filter(|record| matches!(record, Ok(Record::Graph(..))));
/// assert_eq!(graphs.count(), 16);
/// # Ok::<(), pipbag::bgv::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sample {
    /// Escape analysis removes the allocation from the loop of `Fib.sum`.
    #[default]
    Baseline,
    /// Escape analysis misses it, so `Fib.sum` ends up larger. `Fib.fib` is unchanged.
    Regressed,
}

/// A point at which the imaginary compiler dumps: after a phase, or with a name of its own.
enum Moment {
    After(&'static str),
    Named(&'static str),
}

const MOMENTS: [(Moment, Stage); 8] = [
    (Moment::Named("After parsing"), Stage::Parsed),
    (Moment::After("phases.common.CanonicalizerPhase"), Stage::Canonical),
    (Moment::After("phases.common.inlining.InliningPhase"), Stage::Inlined),
    (Moment::After("phases.common.DeadCodeEliminationPhase"), Stage::Inlined),
    (Moment::After("virtual.phases.ea.PartialEscapePhase"), Stage::Virtualized),
    (Moment::Named("After high tier"), Stage::Virtualized),
    (Moment::After("phases.common.LoopSafepointInsertionPhase"), Stage::Safepoints),
    (Moment::Named("After low tier"), Stage::Scheduled),
];

impl Sample {
    /// The dump's records: graphs 0 to 7 are the phases of `Fib.fib`, and 8 to 15 of `Fib.sum`.
    pub fn records(self) -> Vec<Record> {
        let label = Properties::from_iter([("synthetic", true.into())]);
        let mut records = vec![Record::Header(Version::GRAALVM), Record::Document(label)];
        let first_id = if self == Self::Baseline { 20 } else { 37 };
        for (id, method) in (first_id..).zip(["fib", "sum"]) {
            records.push(Record::BeginGroup(group(id, method)));
            for (index, (moment, stage)) in (0..).zip(&MOMENTS) {
                let graph = match method {
                    "fib" => methods::fib(*stage),
                    _ => methods::sum(*stage, self == Self::Regressed),
                };
                records.push(Record::Graph(moment.title(index), graph));
            }
            records.push(Record::EndGroup);
        }
        records
    }

    /// Writes the dump, in the version that GraalVM writes, and returns `out`.
    pub fn write<W: Write>(self, out: W) -> bgv::Result<W> {
        let mut writer = Writer::new(out, Version::GRAALVM)?;
        self.records().iter().try_for_each(|record| writer.write(record))?;
        writer.finish()
    }
}

impl Moment {
    fn title(&self, id: i32) -> Title {
        match self {
            Self::Named(name) => Title::new(id, *name),
            Self::After(phase) => {
                let phase = Entry::Class(Arc::new(Class::new(classes::in_compiler(phase))));
                Title { id, format: "After phase %s".into(), args: vec![phase.into()] }
            }
        }
    }
}

fn group(id: u32, method: &str) -> Group {
    let name = format!("{id}:Fib.{method}(int)");
    let compilation = format!("HotSpotCompilation-{id}[Fib.{method}(int)]");
    let properties = [("compilationId", compilation.as_str().into()), ("synthetic", true.into())];
    Group {
        name: Some(name.as_str().into()),
        short_name: Some(name.into()),
        properties: properties.into_iter().collect(),
        ..Group::default()
    }
}
