//! Runs that are too rare to leave to the seeds, or that once went wrong.

use crate::model::Field::*;
use crate::programs::{CENTS, Program, WARE};
use crate::running::replay;
use crate::step::Action::*;
use crate::step::Change::*;
use crate::step::Policy::*;
use crate::step::Setup;

const TWO: Setup = Setup {
    seed: 0,
    devices: 2,
    old_devices: 0,
    records: 1,
    ballast: 0,
    tick: 1,
    skew: 0,
    checkpoint_after: 4 << 20,
    log_size: 1 << 30,
};

const NEW_KEYS: Program = Program { version: WARE, has_list: true };

#[test]
fn merges_cross_to_any_depth() {
    let round = [
        (0, Edit { branch: "main", key: 0, count: 1, change: Set(Name) }),
        (1, Edit { branch: "main", key: 0, count: 1, change: Set(Colour) }),
        (0, Announce),
        (0, Take { from: 1, policy: GiveUp }),
        (1, Take { from: 0, policy: GiveUp }),
    ];
    assert_eq!(replay(TWO, &round.repeat(50)).outcomes["merge"], 100);
}

#[test]
fn devices_with_the_same_edits_pick_one_head() {
    let round = [
        (0, Announce),
        (0, Take { from: 1, policy: GiveUp }),
        (1, Take { from: 0, policy: GiveUp }),
    ];
    let edit = |key| Edit { branch: "main", key, count: 1, change: Set(Name) };
    let steps = [&[(0, edit(0)), (1, edit(1))][..], &round.repeat(3)].concat();
    let outcomes = replay(TWO, &steps).outcomes;
    assert_eq!((outcomes["merge"], outcomes["same edits"]), (2, 2));
}

#[test]
fn a_list_is_one_field_also_when_the_bases_disagree() {
    let steps = [
        (0, Edit { branch: "main", key: 1, count: 1, change: Set(Name) }),
        (1, Edit { branch: "main", key: 1, count: 1, change: Set(Name) }),
        (0, Announce),
        (0, Take { from: 1, policy: Ours }),
        (1, Take { from: 0, policy: Ours }),
        (0, Pull { branch: "main", from: 1, policy: Theirs }),
    ];
    assert_eq!(replay(TWO, &steps).outcomes["Conflicts"], 3);
}

#[test]
fn a_base_that_cannot_be_converted_is_no_conflict() {
    let steps = [
        (0, Edit { branch: "main", key: 1, count: 1, change: Set(Name) }),
        (0, Reopen { program: NEW_KEYS }),
        (1, Reopen { program: NEW_KEYS }),
        (1, Reopen { program: Program::OLDEST }),
        (1, Pull { branch: "main", from: 0, policy: Ours }),
    ];
    assert_eq!(replay(TWO, &steps).outcomes["MissingMigration"], 1);
}

#[test]
fn a_migration_that_ran_before_the_base_arrived_brings_back_no_record() {
    let steps = [
        (2, Edit { branch: "main", key: 1, count: 1, change: Set(Name) }),
        (0, Reopen { program: NEW_KEYS }),
        (1, Reopen { program: NEW_KEYS }),
        (0, Pull { branch: "main", from: 2, policy: GiveUp }),
        (1, Pull { branch: "main", from: 2, policy: GiveUp }),
        (0, Edit { branch: "main", key: 1, count: 1, change: Remove }),
        (0, Reopen { program: Program::OLDEST }),
        (0, Pull { branch: "main", from: 1, policy: GiveUp }),
    ];
    assert_eq!(replay(Setup { devices: 3, ..TWO }, &steps).outcomes["MissingMigration"], 1);
}

#[test]
fn format_1_converts_a_table_that_the_base_lacks() {
    let steps = [
        (1, Branch { name: "draft", commit: 1 }),
        (1, Edit { branch: "draft", key: 1, count: 1, change: Set(Name) }),
        (0, Reopen { program: Program { version: CENTS, has_list: true } }),
        (0, Branch { name: "draft", commit: 0 }),
        (0, Pull { branch: "draft", from: 1, policy: GiveUp }),
    ];
    let outcomes = replay(Setup { old_devices: 2, ..TWO }, &steps).outcomes;
    assert_eq!(outcomes["merge across a migration"], 1);
}

#[test]
fn a_removal_that_a_resolver_has_turned_down_does_not_return() {
    let insert = Edit { branch: "main", key: 5, count: 1, change: Set(Colour) };
    let steps = [
        (2, insert),
        (1, insert),
        (4, insert),
        (0, Announce),
        (0, Take { from: 1, policy: Ours }),
        (3, Take { from: 1, policy: Ours }),
        (2, Take { from: 1, policy: Discard }),
        (0, Announce),
        (3, Take { from: 4, policy: Ours }),
        (4, Take { from: 0, policy: Ours }),
        (4, Take { from: 2, policy: Ours }),
    ];
    assert_eq!(replay(Setup { devices: 5, ..TWO }, &steps).outcomes["Conflicts"], 5);
}

#[test]
fn a_decision_on_one_field_does_not_dispute_the_revert_of_another() {
    let edit = |key, count, field| Edit { branch: "main", key, count, change: Set(field) };
    let steps = [
        (2, edit(4, 3, Price)),
        (0, edit(4, 3, Colour)),
        (1, Announce),
        (0, edit(6, 1, Price)),
        (4, Take { from: 0, policy: Theirs }),
        (4, Revert { branch: "main", commit: 0 }),
        (3, Take { from: 2, policy: Theirs }),
        (0, Take { from: 2, policy: Theirs }),
        (0, Announce),
        (4, Take { from: 3, policy: Theirs }),
    ];
    assert_eq!(replay(Setup { devices: 5, records: 8, ..TWO }, &steps).outcomes["Conflicts"], 1);
}
