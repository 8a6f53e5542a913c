//! The `monofb` command.
//!
//! Each subcommand is a file or a folder with its `Options` and its `run`, and has a line in
//! [`commands`]. The doc comments of `Options` and of its fields are the text of `--help`.

mod allow_devices;
mod check;
mod clear;
mod common;
pub mod dashboard;
pub mod demo;
mod doctor;
mod exec;
mod hotplug;
mod init;
mod manuals;
mod mirror;
mod panels;
mod run;
pub mod selftest;
mod set;
pub mod setup;
pub mod show;
mod snapshot;
mod status;
mod symbols;
pub mod term;
pub mod testcard;
pub mod text;
mod watch;

use std::io::Write;
use std::process::ExitCode;

use clap::Args;
use log::LevelFilter;

use crate::frame::text::printable;
use common::command::Command;
use common::failure::{Failure, Outcome};
use common::options::DisplayOption;
use common::stderr::{self, Stderr};

const AFTER_HELP: &str = "MONOFB_ROOT replaces /dev/shm/monofb, MONOFB_DISPLAY is the default of --display, and RUST_LOG sets how much is logged.\n\nExit status: 0 done, 1 failed while running, 2 wrong usage, 78 wrong configuration.";

/// Every subcommand, in the order of `--help`.
fn commands() -> Vec<Command> {
    vec![
        // The demo's daemon shares the terminal with the picture, so it logs less.
        Command::new("demo", demo::run).logging(LevelFilter::Warn),
        Command::new("setup", setup::run),
        Command::new("run", run::run),
        Command::new("panels", panels::run),
        Command::new("symbols", symbols::run),
        Command::new("init", init::run),
        Command::new("check", check::run),
        Command::new("doctor", doctor::run),
        Command::new("selftest", selftest::run),
        Command::new("dashboard", dashboard::run),
        Command::new("show", show::run),
        Command::new("text", text::run),
        Command::new("mirror", mirror::run),
        Command::new("exec", exec::run),
        Command::new("term", term::run),
        Command::new("testcard", testcard::run),
        Command::new("clear", clear::run),
        Command::new("set", set::run),
        Command::new("status", status::run),
        Command::new("snapshot", snapshot::run),
        Command::new("watch", watch::run),
        Command::new("hotplug", hotplug::run),
        Command::new("allow-devices", allow_devices::run),
        Command::new("manuals", manuals::run),
    ]
}

/// The definition of the whole command line.
fn command_line() -> clap::Command {
    let monofb = clap::Command::new("monofb")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .after_help(AFTER_HELP)
        .subcommand_required(true)
        .arg_required_else_help(true);

    DisplayOption::augment_args(monofb).subcommands(commands().iter().map(Command::definition))
}

fn start_logging(default_level: LevelFilter) {
    let environment = env_logger::Env::new().default_filter_or(default_level.as_str());

    env_logger::Builder::from_env(environment)
        // `mirror` has a message of its own for a compositor that is gone.
        .filter_module("wayland_backend", LevelFilter::Off)
        .format(|out, record| {
            let level = record.level().as_str().to_lowercase();
            let message = printable(&record.args().to_string());
            writeln!(out, "{level}: {message}")
        })
        .target(env_logger::Target::Pipe(Box::new(Stderr)))
        .init();
}

pub fn main() -> ExitCode {
    let arguments = text::dashed_words::mark(std::env::args_os());
    let matches = command_line()
        .try_get_matches_from(arguments)
        .unwrap_or_else(|error| common::usage::exit(error));

    let (command, options) = commands()
        .into_iter()
        .find_map(|command| {
            let options = matches.subcommand_matches(command.name)?;
            Some((command, options))
        })
        .expect("clap requires a subcommand");
    start_logging(command.log_level);

    let status = command.run(options).unwrap_or_else(report);
    stderr::drain_queue();
    status
}

fn report(Failure { status, message }: Failure) -> ExitCode {
    if !message.is_empty() {
        let line = format!("monofb: {}\n", printable(&message));
        _ = Stderr.write_all(line.as_bytes());
    }
    status.into()
}

#[test]
fn every_argument_that_is_offered_has_its_help() {
    for subcommand in command_line()
        .get_subcommands()
        .filter(|subcommand| !subcommand.is_hide_set())
    {
        for argument in subcommand.get_arguments() {
            assert!(
                argument.get_help().is_some(),
                "{subcommand} {}",
                argument.get_id()
            );
        }
    }
}
