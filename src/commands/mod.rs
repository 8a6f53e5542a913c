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

use std::io::{self, Write};
use std::process::ExitCode;

use clap::FromArgMatches;

use crate::frame::text::printable;
use crate::{client, daemon, folder};
use args::{Cli, Command};
use common::failure::{ExitStatus, Failure, Outcome};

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
