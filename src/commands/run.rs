//! `run`: the daemon, in the foreground.

use std::fs::File;
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::common::naming::display_name;
use super::common::options::ConfigArgument;
use super::common::signals::cannot_catch;
use super::common::stderr;
use super::{Failure, Outcome};
use crate::config::Config;
use crate::daemon::{self, Backend, Daemon, Signals, served_folder};
use crate::folder;
use crate::hardware::port::Trace;

/// Serve a display: the daemon, in the foreground
#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    config: ConfigArgument,

    /// Drive a simulated panel, and keep its picture in glass.pbm
    #[arg(long)]
    simulate: bool,

    /// Record the pins as a VCD file, for PulseView
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
}

pub fn run(options: Options) -> Outcome {
    stderr::start_queue();
    let signals = Signals::catch().map_err(cannot_catch)?;

    let path = options.config.path();
    let config = Config::load(&path)?;
    let name = display_name(&path)?;
    let root = folder::root();

    let mut backend = if options.simulate {
        Backend::simulated(&config)
    } else {
        Backend::default()
    };

    if let Some(trace) = &options.trace {
        // A second daemon must not wipe the first one's trace.
        served_folder::inspect(&root, name)?;
        let file = File::create(trace).map_err(|error| Failure::unwritable(trace, error))?;
        backend.trace = Some(Trace::new(file));
    }

    let daemon = Daemon::start(&root, name, config, backend, Instant::now())?;
    daemon::serve(daemon, Some(&path), &signals);
    Ok(())
}
