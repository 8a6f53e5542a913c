//! How commands handle signals: they block them, and read them from a signalfd when they are ready.
//!
//! The daemon is not a client, and catches its signals in `daemon::Signals`.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::time::Duration;

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{self, SigHandler, SigSet, SigmaskHow, Signal, raise};
use nix::sys::signalfd::{SfdFlags, SignalFd, siginfo};

use super::failure::{Failure, Outcome};
use super::input::is_readable;

/// The signals by which a terminal, a user or systemd asks a command to end.
pub const ENDING: [Signal; 3] = [Signal::SIGHUP, Signal::SIGINT, Signal::SIGTERM];

/// A shell reports death by a signal as this status plus the signal's number.
pub const KILLED_BY_SIGNAL: u8 = 128;

/// Blocked signals, which wait here to be read. The descriptor is readable while one waits.
pub struct Signals {
    queue: SignalFd,
    /// The signal mask that the command was started with, for a program that it starts.
    pub original_mask: SigSet,
}

impl Signals {
    /// Call this before any thread is started, so that every thread blocks the signals.
    pub fn block(signals: impl IntoIterator<Item = Signal>) -> Outcome<Self> {
        let blocked = SigSet::from_iter(signals);
        let flags = SfdFlags::SFD_CLOEXEC | SfdFlags::SFD_NONBLOCK;

        Ok(Self {
            original_mask: blocked
                .thread_swap_mask(SigmaskHow::SIG_BLOCK)
                .map_err(cannot_catch)?,
            queue: SignalFd::with_flags(&blocked, flags).map_err(cannot_catch)?,
        })
    }

    /// Like `block`, but a signal that is ignored, as SIGHUP is under `nohup`, stays ignored.
    pub fn block_unless_ignored(
        signals: impl IntoIterator<Item = Signal> + Clone,
    ) -> Outcome<Self> {
        let blocked = Self::block(signals.clone())?;

        for signal in signals {
            if is_ignored(signal).map_err(cannot_catch)? {
                SigSet::from(signal)
                    .thread_unblock()
                    .map_err(cannot_catch)?;
            }
        }
        Ok(blocked)
    }

    /// Whether any of the signals has come. It stays in the queue.
    pub fn any(&self) -> bool {
        is_readable(self, Duration::ZERO)
    }

    /// Takes the next signal that has come, with its details.
    pub fn next(&self) -> Option<(Signal, siginfo)> {
        let details = self.queue.read_signal().ok()??;
        let signal = Signal::try_from(details.ssi_signo as i32).ok()?;
        Some((signal, details))
    }

    /// Waits for the next signal, and takes it.
    pub fn wait(&self) -> Signal {
        loop {
            if let Some((signal, _)) = self.next() {
                return signal;
            }
            _ = poll(
                &mut [PollFd::new(self.as_fd(), PollFlags::POLLIN)],
                PollTimeout::NONE,
            );
        }
    }
}

impl AsFd for Signals {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.queue.as_fd()
    }
}

pub fn cannot_catch(error: impl Into<io::Error>) -> Failure {
    Failure::new(format_args!("cannot catch signals: {}", error.into()))
}

/// nix can only tell a signal's action by replacing it, so the signal has to be blocked meanwhile.
fn is_ignored(signal: Signal) -> nix::Result<bool> {
    // SAFETY: this installs no handler.
    let action = unsafe { signal::signal(signal, SigHandler::SigDfl) }?;
    // SAFETY: this puts back what was there.
    unsafe { signal::signal(signal, action) }?;

    Ok(matches!(action, SigHandler::SigIgn))
}

/// Ends the process by the signal's default action. A shell and systemd can tell that from any exit
/// status.
pub fn die_of(signal: Signal) -> ! {
    _ = SigSet::from(signal).thread_unblock();
    _ = raise(signal);

    // A container's first process cannot be killed that way.
    std::process::exit(i32::from(KILLED_BY_SIGNAL) + signal as i32)
}
