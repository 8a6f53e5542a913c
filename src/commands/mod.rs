//! Arguments and printing.

mod allow_devices;
mod args;
mod check;
mod common;
pub mod demo;
mod doctor;
mod exec;
mod look;
mod mirror;
pub mod selftest;
mod setup;
pub mod show;
mod system;
pub mod term;
pub mod testcard;
pub mod text;

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use clap::FromArgMatches;
use nix::poll::{PollFd, PollFlags, ppoll};

use crate::frame::text::printable;
use crate::hardware::port;
use crate::{client, config, daemon, folder};
use args::{Cli, Command};

type Outcome<T = ()> = Result<T, Failure>;

/// A longer cell of a table pushes the rest of its own row along, and no other.
const MAX_COLUMN_WIDTH: usize = 60;

#[derive(Clone, Copy)]
enum ExitStatus {
    Done,
    Failed,
    WrongUsage,
    WrongConfiguration,
    /// That of the user's program, which the command ran.
    Program(u8),
}

impl From<ExitStatus> for ExitCode {
    fn from(status: ExitStatus) -> Self {
        Self::from(match status {
            ExitStatus::Done => 0,
            ExitStatus::Failed => 1,
            ExitStatus::WrongUsage => 2,
            ExitStatus::WrongConfiguration => 78,
            ExitStatus::Program(status) => status,
        })
    }
}

/// Why a command ends early.
pub struct Failure {
    status: ExitStatus,
    /// What to tell the user, if anything.
    message: String,
}

impl Failure {
    fn with_status(status: ExitStatus, message: impl Display) -> Self {
        Self {
            status,
            message: message.to_string(),
        }
    }

    fn new(message: impl Display) -> Self {
        Self::with_status(ExitStatus::Failed, message)
    }

    fn usage(message: impl Display) -> Self {
        Self::with_status(ExitStatus::WrongUsage, message)
    }

    fn configuration(message: impl Display) -> Self {
        Self::with_status(ExitStatus::WrongConfiguration, message)
    }

    fn unwritable(path: &Path, error: impl Display) -> Self {
        let path = path.display();
        Self::new(format_args!(
            "cannot write {path}: {error}. Choose another place."
        ))
    }
}

impl From<config::Error> for Failure {
    fn from(error: config::Error) -> Self {
        Self::configuration(error)
    }
}

impl From<port::Error> for Failure {
    fn from(error: port::Error) -> Self {
        match error {
            port::Error::Unfit { .. } => Self::configuration(error),
            _ => Self::new(error),
        }
    }
}

impl From<folder::Error> for Failure {
    fn from(error: folder::Error) -> Self {
        match error {
            folder::Error::Name(_)
            | folder::Error::NoSuchGroup(_)
            | folder::Error::NotInGroup { .. } => Self::configuration(error),
            _ => Self::new(error),
        }
    }
}

impl From<daemon::Error> for Failure {
    fn from(error: daemon::Error) -> Self {
        match error {
            daemon::Error::Folder(error) => error.into(),
            daemon::Error::Port(error) => error.into(),
        }
    }
}

impl From<client::Error> for Failure {
    fn from(error: client::Error) -> Self {
        match error.0 {
            client::Cause::Several(_)
            | client::Cause::RefusedLayer { .. }
            | client::Cause::Folder(folder::Error::Name(_)) => Self::usage(error),
            _ => Self::new(error),
        }
    }
}

fn standard_input() -> io::Result<File> {
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

/// Waits for something to read, or for the end of the input.
fn is_readable(input: impl AsFd, timeout: Duration) -> bool {
    let mut watched = [PollFd::new(input.as_fd(), PollFlags::POLLIN)];
    ppoll(&mut watched, Some(timeout.into()), None) == Ok(1)
}

/// Writes a result. A reader that has left, such as `head`, ends the command quietly.
fn print(bytes: impl AsRef<[u8]>) -> Outcome {
    match write_to_stdout(bytes.as_ref()) {
        Ok(()) => Ok(()),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
            Err(Failure::with_status(ExitStatus::Done, ""))
        }
        Err(error) => Err(Failure::new(format_args!(
            "cannot write to standard output: {error}"
        ))),
    }
}

fn write_to_stdout(bytes: &[u8]) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes)?;
    stdout.flush()
}

fn print_json(value: &impl serde::Serialize) -> Outcome {
    let json = serde_json::to_string_pretty(value).map_err(Failure::new)?;
    print(json + "\n")
}

/// Rows as aligned columns.
fn table<const N: usize>(rows: &[[String; N]]) -> String {
    let rows: Vec<[String; N]> = rows
        .iter()
        .map(|row| row.each_ref().map(|cell| printable(cell)))
        .collect();

    let mut widths = [0; N];
    for row in &rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            let needed = cell.chars().count().min(MAX_COLUMN_WIDTH);
            *width = needed.max(*width);
        }
    }

    let mut text = String::new();
    for row in &rows {
        let mut line = String::new();
        for (cell, width) in row.iter().zip(widths) {
            line += &format!("{cell:<width$}  ");
        }
        text += line.trim_end();
        text += "\n";
    }
    text
}

fn catch_signals() -> Outcome<daemon::Signals> {
    daemon::Signals::catch()
        .map_err(|error| Failure::new(format_args!("cannot catch signals: {error}")))
}

fn set(display: &client::Display, key: folder::Key, value: &str) -> Outcome {
    display.write_setting(key, value)?;

    let status = display.reopen()?.status;
    if let (folder::Key::Contrast, Some(advised)) = (key, status.sweep_contrast)
        && status.settings.contrast > Some(advised)
    {
        log::warn!(
            "above {advised}, the contrast passes the module's rating and can wear the glass"
        );
    }
    Ok(())
}

/// For a command that is ending with a status of its own, which a failure here must not replace.
fn remove_layer(display: &client::Display) {
    if let Err(error) = display.remove_layer() {
        log::warn!("{error}");
    }
}

fn dispatch(cli: Cli) -> Outcome {
    let any_display = || client::Display::at(&folder::root(), cli.display.as_deref());
    let running_display = || any_display()?.running();
    let display_for = |target: &args::Target| match &target.layer {
        Some(layer) => running_display()?.into_layer(layer.clone()),
        None => running_display(),
    };

    match cli.command {
        Command::Demo(options) => demo::run(&options),
        Command::Run(options) => system::run(&options),

        Command::Panels => setup::panels(),
        Command::Init {
            panel,
            bus,
            backpack,
        } => setup::init(&panel, bus, backpack.as_deref()),
        Command::Check { config, json } => check::run(&config, json),
        Command::Doctor { config } => doctor::run(&config),
        Command::Selftest {
            config,
            simulate,
            fault,
        } => selftest::run(&config, simulate, fault.as_deref()),

        Command::Show(options) => show::run(&display_for(&options.target)?, &options),
        Command::Text {
            words,
            font,
            target,
        } => text::run(display_for(&target)?, &words, font),
        Command::Mirror(options) => mirror::run(display_for(&options.target)?, &options),
        Command::Exec(options) => exec::run(display_for(&options.target)?, &options),
        Command::Term(options) => term::run(display_for(&options.target)?, &options),
        Command::Testcard(options) if options.sweep => {
            testcard::sweep(running_display()?, &options)
        }
        Command::Testcard(_) => testcard::show(running_display()?),
        Command::Clear { layer: None } => Ok(running_display()?.clear_panel()?),
        // A layer outlives its daemon, so it can be deleted without one.
        Command::Clear { layer: Some(layer) } => Ok(any_display()?.delete_layers(&layer)?),
        Command::Set { key, value } => set(&running_display()?, key, &value.join(" ")),

        Command::Status(options) => look::status(any_display()?, &options),
        Command::Snapshot { file } => look::snapshot(&running_display()?, &file),
        Command::Watch => look::watch(running_display()?),

        Command::Hotplug { device } => system::hotplug(&device),
        Command::AllowDevices { name, reload } => allow_devices::run(&name, reload),
        Command::Manuals { folder } => system::manuals(&folder),
    }
}

fn start_logging(command: &Command) {
    // The demo's daemon shares the terminal with the picture.
    let default_level = match command {
        Command::Demo(_) => "warn",
        _ => "info",
    };
    let environment = env_logger::Env::new().default_filter_or(default_level);

    env_logger::Builder::from_env(environment)
        // The mirror says in its own words that the compositor is gone.
        .filter_module("wayland_backend", log::LevelFilter::Off)
        .format(|out, record| {
            let level = record.level().as_str().to_lowercase();
            let message = printable(&record.args().to_string());
            writeln!(out, "{level}: {message}")
        })
        .init();
}

pub fn main() -> ExitCode {
    let matches = args::command().get_matches_from(text::dashed_words::mark(std::env::args_os()));
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    start_logging(&cli.command);

    let Err(Failure { status, message }) = dispatch(cli) else {
        return ExitCode::SUCCESS;
    };

    if !message.is_empty() {
        _ = writeln!(io::stderr(), "monofb: {}", printable(&message));
    }
    status.into()
}
