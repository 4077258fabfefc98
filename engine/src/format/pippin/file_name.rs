//! How a repository names its files.

use std::fmt;

/// The name of a snapshot, `PREFIX-ssN.pip`, or of a log, `PREFIX-ssN-clM.piplog`.
///
/// Names order as the files were written: each snapshot, then its logs.
///
/// ```
/// use pipbag::pippin::FileName;
///
/// let name = FileName::parse("notes-ss2-cl10.piplog").unwrap();
/// assert_eq!((name.snapshot, name.log), (2, Some(10)));
/// assert_eq!(FileName { log: None, ..name }.to_string(), "notes-ss2.pip");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileName {
    /// What precedes `-ss`. If it is empty, the name starts with `ss`.
    pub prefix: String,
    /// The number of the snapshot, or of the one that the log follows.
    pub snapshot: u64,
    /// The number of the log; `None` for a snapshot.
    pub log: Option<u64>,
}

impl FileName {
    /// The parts of a name, or `None` if it is not a Pippin file's.
    pub fn parse(name: &str) -> Option<Self> {
        let (stem, log) = match name.strip_suffix(".piplog") {
            Some(stem) => {
                let (stem, log) = stem.rsplit_once("-cl")?;
                (stem, Some(number(log)?))
            }
            None => (name.strip_suffix(".pip")?, None),
        };
        let (prefix, snapshot) =
            stem.rsplit_once("-ss").or_else(|| Some(("", stem.strip_prefix("ss")?)))?;
        Some(Self { prefix: prefix.to_owned(), snapshot: number(snapshot)?, log })
    }
}

/// Parses decimal digits with no sign or leading zero.
fn number(digits: &str) -> Option<u64> {
    digits.parse().ok().filter(|number: &u64| number.to_string() == digits)
}

impl fmt::Display for FileName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.prefix.is_empty() {
            write!(f, "{}-", self.prefix)?;
        }
        match self.log {
            Some(log) => write!(f, "ss{}-cl{log}.piplog", self.snapshot),
            None => write!(f, "ss{}.pip", self.snapshot),
        }
    }
}
