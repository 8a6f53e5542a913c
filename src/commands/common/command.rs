//! One entry in the table of subcommands.

use std::process::{ExitCode, Termination};

use clap::{ArgMatches, Args};
use log::LevelFilter;

use super::failure::Outcome;
use super::options::DisplayOption;

type Runner = Box<dyn Fn(&ArgMatches) -> Outcome<ExitCode>>;

pub struct Command {
    pub name: &'static str,
    /// How much is logged when `RUST_LOG` is not set.
    pub log_level: LevelFilter,
    add_options: fn(clap::Command) -> clap::Command,
    runner: Runner,
}

impl Command {
    /// The subcommand's help and options come from the type of `run`'s argument. When it
    /// succeeds, `run` returns `()` or an `ExitCode`.
    pub fn new<O, S>(name: &'static str, run: fn(O) -> Outcome<S>) -> Self
    where
        O: Args + 'static,
        S: Termination + 'static,
    {
        let parse = |matches: &_| {
            O::from_arg_matches(matches).unwrap_or_else(|error| super::usage::exit(error))
        };

        Self {
            name,
            log_level: LevelFilter::Info,
            add_options: O::augment_args,
            runner: Box::new(move |matches| run(parse(matches)).map(S::report)),
        }
    }

    pub fn logging(self, log_level: LevelFilter) -> Self {
        Self { log_level, ..self }
    }

    pub fn definition(&self) -> clap::Command {
        let definition = (self.add_options)(clap::Command::new(self.name));
        DisplayOption::hide_unless_used(definition)
    }

    pub fn run(&self, options: &ArgMatches) -> Outcome<ExitCode> {
        (self.runner)(options)
    }
}
