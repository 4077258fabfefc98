//! How much growth a regression check allows.

use std::fmt;
use std::str::FromStr;

use crate::graphs::analysis::Error;

/// How much a graph may grow. Parses from `20` or `2.5%`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Threshold {
    /// By this many nodes.
    Nodes(u32),
    /// By this percentage of its former size.
    Percent(f64),
}

impl Threshold {
    /// Whether going from `old` to `new` nodes is more growth than this allows.
    pub fn is_exceeded(self, old: u32, new: u32) -> bool {
        let growth = new.saturating_sub(old);
        match self {
            Self::Nodes(allowed) => growth > allowed,
            Self::Percent(allowed) => f64::from(growth) * 100.0 > allowed * f64::from(old),
        }
    }
}

impl FromStr for Threshold {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let is_sane = |percent: &f64| percent.is_finite() && *percent >= 0.0;
        match text.strip_suffix('%') {
            Some(number) => number.parse().ok().filter(is_sane).map(Self::Percent),
            None => text.parse().ok().map(Self::Nodes),
        }
        .ok_or_else(|| Error::BadThreshold(text.to_owned()))
    }
}

impl fmt::Display for Threshold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nodes(1) => f.write_str("1 node"),
            Self::Nodes(nodes) => write!(f, "{nodes} nodes"),
            Self::Percent(percent) => write!(f, "{percent}%"),
        }
    }
}
