//! What `exec` and `term` share: starting the user's program, passing signals on, and ending as it does.

use std::ffi::OsString;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus};

use nix::sys::signal::{self, SigHandler, SigSet, SigmaskHow, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd, siginfo};

use super::failure::{Failure, Outcome};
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

// As shells have them.
const CANNOT_RUN: u8 = 126;
const NOT_FOUND: u8 = 127;
pub const KILLED_BY_SIGNAL: u8 = 128;

/// The signals that are meant for the program, and SIGCHLD. They no longer act on this process, and
/// wait here to be read.
pub struct HeldSignals {
    queue: SignalFd,
    original_mask: SigSet,
}

impl HeldSignals {
    /// Call this before any thread is started, so that all of them hold the signals back.
    pub fn hold() -> io::Result<Self> {
        // SAFETY: this installs no handler. Had our parent left SIGCHLD ignored, the kernel would
        // throw the program's exit status away.
        unsafe { signal::signal(Signal::SIGCHLD, SigHandler::SigDfl) }?;

        let held = SigSet::from_iter(PASSED_ON) | Signal::SIGCHLD;
        Ok(Self {
            original_mask: held.thread_swap_mask(SigmaskHow::SIG_BLOCK)?,
            queue: SignalFd::with_flags(&held, SfdFlags::SFD_CLOEXEC | SfdFlags::SFD_NONBLOCK)?,
        })
    }

    /// The next signal to pass on, with its details. A SIGCHLD only makes the queue readable.
    pub fn next(&self) -> Option<(Signal, siginfo)> {
        loop {
            let details = self.queue.read_signal().ok()??;
            let signal = Signal::try_from(details.ssi_signo as i32).ok()?;

            if signal != Signal::SIGCHLD {
                return Some((signal, details));
            }
        }
    }

    /// A command for a program and its arguments, which starts with the signals as we found them.
    pub fn command(&self, words: &[OsString]) -> Command {
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]);

        let mask = self.original_mask;
        // SAFETY: the closure makes one system call, and neither allocates nor takes a lock.
        unsafe { command.pre_exec(move || Ok(mask.thread_set_mask()?)) };
        command
    }
}

impl AsFd for HeldSignals {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.queue.as_fd()
    }
}

/// For a failure in what we set up for the program.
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
