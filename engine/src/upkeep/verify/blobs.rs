//! Reports damaged and missing blobs, with the records that hold them.

use std::collections::BTreeMap;

use super::findings::{Findings, Problem};
use crate::storage::error::{Error, Result};
use crate::storage::ledger::Ledger;
use crate::upkeep::blobs::{Loss, Survey};

pub(super) fn check(ledger: &Ledger, findings: &Findings) -> Result<()> {
    let Some(survey) = findings.check(Survey::of(ledger))? else { return Ok(()) };
    // For each place, what is wrong there and the blobs that need it.
    let mut places = BTreeMap::<_, (String, Vec<String>)>::new();
    let mut note = |damage: Error, blob: Option<String>| {
        if let Error::Damaged { file, offset, problem } = damage {
            places.entry((file, offset)).or_insert((problem, Vec::new())).1.extend(blob);
        }
    };
    survey.damaged.into_iter().flat_map(|(_, damage)| damage).for_each(|it| note(it, None));
    let mut report = findings.report.lock();
    for Loss { what, cause, .. } in survey.losses {
        match cause {
            Some(damage) => note(damage, Some(what)),
            None => report.warnings.push(format!("{what} is lost; a clone may still have it")),
        }
    }
    for ((file, offset), (problem, blobs)) in places {
        let message = match &blobs[..] {
            [] => problem,
            [only] => format!("{problem}, which costs {only}"),
            [first, others @ ..] => {
                format!("{problem}, which costs {first}, and {} more", others.len())
            }
        };
        report.problems.push(Problem { file, offset, message });
    }
    Ok(())
}
