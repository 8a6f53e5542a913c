//! Putting off the signals that end a command, until it has tidied up.

use nix::sys::signal::{self, SigHandler, SigSet, Signal, raise};

use super::program::KILLED_BY_SIGNAL;

const ENDING: [Signal; 3] = [Signal::SIGHUP, Signal::SIGINT, Signal::SIGTERM];

/// Those of the signals that would have ended this process. They wait here instead.
pub struct EndingSignals(SigSet);

impl EndingSignals {
    /// Call this before any thread is started, so that all of them hold the signals back.
    pub fn hold() -> nix::Result<Self> {
        let mut held = SigSet::from_iter(ENDING);
        held.thread_block()?;

        // One that is to be ignored, as under `nohup`, would arrive too while it is blocked.
        for signal in ENDING {
            if is_ignored(signal)? {
                held.remove(signal);
                SigSet::from(signal).thread_unblock()?;
            }
        }
        Ok(Self(held))
    }

    pub fn wait(&self) -> nix::Result<Signal> {
        self.0.wait()
    }
}

/// nix can only tell a signal's action by replacing it, so the signal has to be blocked meanwhile.
fn is_ignored(signal: Signal) -> nix::Result<bool> {
    // SAFETY: this installs no handler.
    let action = unsafe { signal::signal(signal, SigHandler::SigDfl) }?;
    // SAFETY: this puts back what was there.
    unsafe { signal::signal(signal, action) }?;

    Ok(matches!(action, SigHandler::SigIgn))
}

/// Ends the process as the signal would have, which a shell and systemd tell from any exit status.
pub fn die_of(signal: Signal) -> ! {
    _ = SigSet::from(signal).thread_unblock();
    _ = raise(signal);

    // A container's first process cannot be killed that way.
    std::process::exit(i32::from(KILLED_BY_SIGNAL) + signal as i32)
}
