//! Every command and argument of the last release is still accepted.

#[path = "../tests/promise/listing.rs"]
mod listing;

use std::collections::BTreeSet;

use clap::{Arg, Command, CommandFactory};

use crate::args::Cli;

#[test]
fn no_command_or_argument_is_lost() {
    let mut cli = Cli::command();
    cli.build();
    let mut facts = BTreeSet::new();
    list_command("pipbag", &cli, &mut facts);
    listing::assert_kept("arguments.txt", &facts);
}

/// An alias counts as a name, so a command or a flag may be renamed if it keeps its old name too.
fn list_command(path: &str, command: &Command, facts: &mut BTreeSet<String>) {
    facts
        .insert(format!("{path}: {}", if command.has_subcommands() { "group" } else { "command" }));
    let required = command.get_arguments().filter(|argument| argument.is_required_set()).count();
    facts.insert(format!("{path}: requires {required}"));
    // Every command inherits the global options, so they are listed once.
    let is_own = |argument: &&Arg| path == "pipbag" || !argument.is_global_set();
    for argument in command.get_arguments().filter(is_own).filter(|it| it.get_id() != "help") {
        for name in names(argument) {
            facts.extend(traits(argument).iter().map(|fact| format!("{path} {name}: {fact}")));
        }
    }
    for inner in command.get_subcommands().filter(|inner| inner.get_name() != "help") {
        for name in inner.get_all_aliases().chain([inner.get_name()]) {
            list_command(&format!("{path} {name}"), inner, facts);
        }
    }
}

/// A positional argument is known by its place.
fn names(argument: &Arg) -> Vec<String> {
    let long = argument.get_all_aliases().into_iter().flatten().chain(argument.get_long());
    let short = argument.get_all_short_aliases().into_iter().flatten().chain(argument.get_short());
    let place = argument.get_index().map(|place| format!("<{place}>"));
    long.map(|it| format!("--{it}")).chain(short.map(|it| format!("-{it}"))).chain(place).collect()
}

fn traits(argument: &Arg) -> Vec<String> {
    let count = argument.get_num_args().unwrap_or_default();
    let mut traits = vec![format!("takes {count}")];
    traits.extend(argument.is_global_set().then(|| "is global".to_owned()));
    if !count.takes_values() {
        return traits;
    }
    for (applies, name) in [
        (matches!(argument.get_action(), clap::ArgAction::Append), "repeats"),
        (argument.is_allow_negative_numbers_set(), "may be negative"),
    ] {
        traits.extend(applies.then(|| name.to_owned()));
    }
    for value in argument.get_possible_values() {
        traits.extend(value.get_name_and_aliases().map(|name| format!("may be {name}")));
    }
    let defaults = argument.get_default_values().iter();
    traits.extend(defaults.map(|value| format!("defaults to {}", value.display())));
    traits.extend(argument.get_value_delimiter().map(|mark| format!("is split at {mark}")));
    traits.extend(argument.get_env().map(|name| format!("is read from {}", name.display())));
    traits
}
