//! Bringing a branch up to the program's version.

use super::{Store, View};
use crate::storage::error::{Error, Result};
use crate::storage::log::Format;
use crate::storage::state::{Applied, State};
use crate::types::migration::{Outline, Stage, Step, Transition};

const MAX_NAME_LEN: usize = 1024;

impl Store {
    /// Runs those of the [program's migrations](crate::Options::migrations) that this branch has not
    /// had, each as a commit, and returns their names. Opening does that for `main`.
    ///
    /// # Errors
    ///
    /// [`Error::Migration`] if a function fails, and [`Error::DuplicateKey`] or [`Error::NotUnique`]
    /// if its records clash. The migrations before it stay.
    pub fn migrate(&self) -> Result<Vec<String>> {
        let (steps, mut names) = (self.engine().context.settings.migrations.steps(), Vec::new());
        check_names(steps)?;
        for (position, step) in steps.iter().enumerate() {
            let is_recorded = self.ledger()?.format() > Format::V1;
            let to_do = |view: View| match need(&view.state, &steps[position..])? {
                Need::Note if !is_recorded => Ok(Need::Nothing),
                Need::RunIfRecorded if !is_recorded => Err(self
                    .engine()
                    .context
                    .needs_upgrade(format!("the migration {:?}", step.name))),
                need => Ok(need),
            };
            // Most starts have nothing to do, and then do not wait for the turn.
            if to_do(self.read()?)? == Need::Nothing {
                continue;
            }
            let has_run =
                self.transact(format!("Migrate: {}", step.name), |tx| match to_do(tx.view()?)? {
                    Need::Nothing => Ok(false),
                    Need::Note => tx.skip_step(step).map(|()| false),
                    Need::Run | Need::RunIfRecorded => tx.run_step(step).map(|()| true),
                })?;
            names.extend(has_run.then(|| step.name.clone()));
        }
        Ok(names)
    }
}

impl View {
    /// The names of the migrations that these records have been through, in order for each table.
    /// A store of [format 1](Format::V1) keeps none.
    pub fn migrations(&self) -> Result<Vec<String>> {
        Ok(Applied::all(&self.state.stack)?.into_iter().map(|applied| applied.name).collect())
    }
}

fn check_names(steps: &[Step]) -> Result<()> {
    for (position, Step { name, .. }) in steps.iter().enumerate() {
        Error::check_size(name.len(), MAX_NAME_LEN, || "the name of a migration".into())?;
        if steps[..position].iter().any(|earlier| earlier.name == *name) {
            return Err(Error::InvalidText {
                text: name.clone(),
                reason: "two migrations have this name",
            });
        }
    }
    Ok(())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Need {
    Nothing,
    /// The state has no record of it, but its tables are past it.
    Note,
    Run,
    /// It, or a later one, leads to the same fields, so only a record keeps it from running again.
    RunIfRecorded,
}

/// What a state needs of the first of `steps`. Where it has no record, its tables' fields tell.
fn need(state: &State, steps: &[Step]) -> Result<Need> {
    let (all, chain) = (Applied::all(&state.stack)?, chain(steps)?);
    let Some((first, later)) = chain.split_first() else { return Ok(Need::Nothing) };
    let has_run = |wanted| all.iter().any(|applied| applied.is_same_as(wanted));
    if has_run(first) {
        return Ok(Need::Nothing);
    }
    let (tables, transition) = (state.tables()?, &first.transition);
    let versions = |name: &str| -> Vec<Outline> {
        let table = tables.values().filter(|versions| versions.current.table() == name);
        table.flat_map(|versions| versions.all.values().map(Outline::of)).collect()
    };
    let own = versions(&transition.from);
    let shows = |Applied { transition, .. }: &Applied| {
        versions(&transition.to).iter().any(|version| transition.has_made(version))
    };
    let is_past = if own.is_empty() {
        chain.iter().any(|step| !versions(&step.transition.to).is_empty())
    } else {
        own.iter().all(|version| transition.stage_of(version) == Stage::After)
    };
    Ok(if is_past || later.iter().any(has_run) {
        Need::Note
    } else if !later.iter().any(shows) {
        if transition.is_invisible() { Need::RunIfRecorded } else { Need::Run }
    } else if own.contains(&transition.old) {
        Need::RunIfRecorded
    } else {
        Need::Note
    })
}

/// The first of `steps`, and the later ones that convert what it gives.
fn chain(steps: &[Step]) -> Result<Vec<Applied>> {
    let mut chain: Vec<Applied> = Vec::new();
    for step in steps {
        let transition = Transition::between((step.old)()?, (step.new)()?);
        if chain.last().is_none_or(|last| last.transition.to == transition.from) {
            chain.push(Applied::new(Some(&step.name), transition, &[]));
        }
    }
    Ok(chain)
}
