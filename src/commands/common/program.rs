//! What `exec` and `term` share: starting the user's program, passing signals on, and ending as it does.

use std::ffi::OsString;
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus};

use nix::sys::signal::{self, SigHandler, Signal};
use nix::sys::signalfd::siginfo;

use super::failure::{Failure, Outcome};
use super::signals::{KILLED_BY_SIGNAL, Signals};
use crate::frame::text::quoted;

const PASSED_ON: [Signal; 8] = [
    Signal::SIGHUP,
    Signal::SIGINT,
    Signal::SIGQUIT,
    Signal::SIGTERM,
    Signal::SIGUSR1,
    Signal::SIGUSR2,
    Signal::SIGALRM,
    Signal::SIGCONT,
];

// The statuses that a shell gives when it cannot start a program.
const CANNOT_RUN: u8 = 126;
const NOT_FOUND: u8 = 127;

/// Blocks the signals that are meant for the program, and SIGCHLD, which announces its end.
pub fn block_signals() -> Outcome<Signals> {
    // SAFETY: this installs no handler. Had our parent left SIGCHLD ignored, the kernel would
    // throw the program's exit status away.
    unsafe { signal::signal(Signal::SIGCHLD, SigHandler::SigDfl) }.map_err(cannot_start)?;

    Signals::block(PASSED_ON.into_iter().chain([Signal::SIGCHLD]))
}

/// Takes the signals that have come, and yields those that are meant for the program.
pub fn signals_to_pass_on(signals: &Signals) -> impl Iterator<Item = (Signal, siginfo)> {
    std::iter::from_fn(|| signals.next()).filter(|(signal, _)| *signal != Signal::SIGCHLD)
}

/// A command for a program and its arguments, which starts with the signal mask that we were given.
pub fn command(words: &[OsString], signals: &Signals) -> Command {
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]);

    let mask = signals.original_mask;
    // SAFETY: the closure makes one system call, and neither allocates nor takes a lock.
    unsafe { command.pre_exec(move || Ok(mask.thread_set_mask()?)) };
    command
}

/// Reports a failure to prepare for the program, as opposed to a failure of the program itself.
pub fn cannot_start(error: impl Into<io::Error>) -> Failure {
    Failure::new(format_args!("cannot start the program: {}", error.into()))
}

pub fn start(command: &mut Command) -> Outcome<Child> {
    command.spawn().map_err(|error| {
        let (status, remedy) = match error.kind() {
            io::ErrorKind::NotFound => (NOT_FOUND, "Install it, or give its whole path."),
            _ => (
                CANNOT_RUN,
                "Check that it is a program, and that you may run it.",
            ),
        };

        let name = quoted(&command.get_program().to_string_lossy());
        let message = format!("cannot run {name}: {error}. {remedy}");
        Failure::with_status(status, message)
    })
}

/// How a program ended, in the one byte that a shell would report.
pub fn status_byte(status: ExitStatus) -> u8 {
    match status.signal() {
        Some(signal) => KILLED_BY_SIGNAL + signal as u8,
        None => status.code().unwrap_or(1) as u8,
    }
}
