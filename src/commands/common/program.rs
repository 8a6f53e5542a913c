//! What `exec` and `term` share: starting the user's program, passing signals on, and ending as it does.

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus};

use nix::libc::ENOEXEC;
use nix::sys::signal::{self, SigHandler, SigSet, Signal};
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

/// Reports a failure to prepare for the program, as opposed to a failure of the program itself.
pub fn cannot_start(error: impl Into<io::Error>) -> Failure {
    Failure::new(format_args!("cannot start the program: {}", error.into()))
}

/// The user's program, ready to be started.
pub struct Program {
    /// Its name and its arguments.
    words: Vec<OsString>,
    /// The program starts with the signal mask that we were given.
    signal_mask: SigSet,
}

impl Program {
    pub fn new(words: &[OsString], signals: &Signals) -> Self {
        Self {
            words: words.to_vec(),
            signal_mask: signals.original_mask,
        }
    }

    /// Starts the program. `prepare` sets its environment and its streams.
    pub fn start(&self, prepare: impl Fn(&mut Command) -> io::Result<()>) -> Outcome<Child> {
        let spawn = |mut command: Command| -> Outcome<_> {
            prepare(&mut command).map_err(cannot_start)?;
            Ok(command.spawn())
        };

        let started = match spawn(self.command())? {
            Err(error) if error.raw_os_error() == Some(ENOEXEC) => spawn(self.shell_command())?,
            started => started,
        };
        started.map_err(|error| self.cannot_run(&error))
    }

    /// Replaces this process by the program. It returns only if that fails.
    pub fn exec(&self) -> Failure {
        let mut error = self.command().exec();
        if error.raw_os_error() == Some(ENOEXEC) {
            error = self.shell_command().exec();
        }
        self.cannot_run(&error)
    }

    fn command(&self) -> Command {
        self.command_for(&self.words[0], &self.words[1..])
    }

    /// A script with no `#!` line is run by the shell. glibc's `execvp` does that, and musl's does not.
    fn shell_command(&self) -> Command {
        let mut arguments = vec!["-c".into(), r#"exec "$0" "$@""#.into()];
        arguments.extend(self.words.clone());
        self.command_for("/bin/sh".as_ref(), &arguments)
    }

    fn command_for(&self, file: &OsStr, arguments: &[OsString]) -> Command {
        let mut command = Command::new(file);
        command.args(arguments);

        let mask = self.signal_mask;
        // SAFETY: the closure makes one system call, and neither allocates nor takes a lock.
        unsafe { command.pre_exec(move || Ok(mask.thread_set_mask()?)) };
        command
    }

    fn cannot_run(&self, error: &io::Error) -> Failure {
        let (status, remedy) = match error.kind() {
            io::ErrorKind::NotFound => (NOT_FOUND, "Install it, or give its whole path."),
            _ => (
                CANNOT_RUN,
                "Check that it is a program, and that you may run it.",
            ),
        };

        let name = quoted(&self.words[0].to_string_lossy());
        Failure::with_status(status, format_args!("cannot run {name}: {error}. {remedy}"))
    }
}

/// How a program ended, in the one byte that a shell would report.
pub fn status_byte(status: ExitStatus) -> u8 {
    match status.signal() {
        Some(signal) => KILLED_BY_SIGNAL + signal as u8,
        None => status.code().unwrap_or(1) as u8,
    }
}
