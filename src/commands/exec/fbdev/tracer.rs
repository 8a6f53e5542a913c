//! Keeping signals from failing the program's calls.
//!
//! A signal fails a call that waits for the listener with EINTR, but cannot disturb a thread that
//! ptrace has stopped. So the filter brings each call here first, and those on other files go
//! straight on to the kernel.
//!
//! A call on the device is handed over to the listener, because only that can give the caller a
//! descriptor whatever its user and its namespaces. The tracer blocks the thread's signals, and puts
//! a mark in the sixth argument, which none of these calls uses. The kernel then runs the filter
//! again, which sees the mark. When the call has ended, the tracer undoes both changes.

use std::collections::HashMap;
use std::sync::Arc;

use nix::libc::{self, SIGTRAP};
use nix::sys::prctl;
use nix::sys::wait::{self, waitpid};
use nix::unistd::{ForkResult, fork};
use rustix::process::{Pid, WaitStatus};

use super::abi::Abi;
use super::device::Device;
use super::filter::HANDED_OVER;
use super::request::Request;
use super::tracee::Tracee;

/// How `PTRACE_O_TRACESYSGOOD` reports the start or the end of a call.
const SYSCALL_STOP: i32 = SIGTRAP | 0x80;

/// The result of a call that the kernel will start again, as long as no signal's handler runs.
const ERESTARTSYS: i32 = -512;

const ALL_SIGNALS: u64 = u64::MAX;

/// What has become of a process, as its parent is told.
pub enum Change {
    Stopped,
    Continued,
    Ended,
}

/// What a thread had before its call was handed over.
struct Saved {
    abi: &'static Abi,
    sixth_argument: u32,
    signal_mask: u64,
}

pub struct Tracer {
    device: Arc<Device>,
    /// The threads whose calls are with the listener.
    handed_over: HashMap<Tracee, Saved>,
}

impl Tracer {
    /// Whether calling ptrace would kill us, as it does under systemd's `SystemCallFilter=`. A child
    /// tries it.
    pub fn is_fatal() -> bool {
        // SAFETY: the child makes three system calls, and neither allocates nor takes a lock.
        match unsafe { fork() } {
            Ok(ForkResult::Child) => {
                // Its death is to leave no core dump.
                _ = prctl::set_dumpable(false);
                _ = Tracee(0).resume(0);

                // SAFETY: this ends the process, and runs none of its code.
                unsafe { libc::_exit(0) }
            }
            Ok(ForkResult::Parent { child }) => {
                matches!(waitpid(child, None), Ok(wait::WaitStatus::Signaled(..)))
            }
            Err(_) => false,
        }
    }

    /// The calling thread becomes the tracer. It has to pass all that `wait` reports to `handle`.
    pub fn seize(process: Pid, device: Arc<Device>) -> nix::Result<Self> {
        Tracee(process.as_raw_pid()).seize()?;

        Ok(Self {
            device,
            handed_over: HashMap::new(),
        })
    }

    /// Lets a thread go on from where it has stopped for us. Returns what its parent would have been
    /// told without ptrace, if anything.
    ///
    /// A request fails if the thread has been killed meanwhile. Its end is then reported next.
    pub fn handle(&mut self, thread: Pid, status: WaitStatus) -> Option<Change> {
        let thread = Tracee(thread.as_raw_pid());
        let Some(signal) = status.stopping_signal() else {
            self.handed_over.remove(&thread);
            return Some(Change::Ended);
        };

        let event = status.as_raw() >> 16;
        match (event, signal) {
            (0, SYSCALL_STOP) => _ = self.restore_if_answered(thread),
            (0, _) => {
                self.resume(thread, signal);
                return None;
            }

            // A new thread starts with this stop too.
            (libc::PTRACE_EVENT_STOP, SIGTRAP) => {
                self.resume(thread, 0);
                return Some(Change::Continued);
            }
            (libc::PTRACE_EVENT_STOP, _) => {
                _ = thread.listen();
                return Some(Change::Stopped);
            }

            (libc::PTRACE_EVENT_SECCOMP, _) => _ = self.hand_over_if_ours(thread),
            // The thread that calls execve takes the id of the first, whose end is not reported.
            (libc::PTRACE_EVENT_EXEC, _) => _ = self.handed_over.remove(&thread),
            _fork_or_clone => {}
        }

        self.resume(thread, 0);
        None
    }

    fn resume(&self, thread: Tracee, signal: i32) {
        if self.handed_over.contains_key(&thread) {
            _ = thread.resume_until_syscall(signal);
        } else {
            _ = thread.resume(signal);
        }
    }

    fn hand_over_if_ours(&mut self, thread: Tracee) -> nix::Result<()> {
        let Some(request) = Request::of(&thread.call()?, &self.device) else {
            return Ok(());
        };

        let abi = request.caller.abi;
        let saved = Saved {
            abi,
            sixth_argument: thread.replace_sixth_argument(abi, HANDED_OVER)?,
            signal_mask: thread.replace_signal_mask(ALL_SIGNALS)?,
        };
        self.handed_over.insert(thread, saved);
        Ok(())
    }

    fn restore_if_answered(&mut self, thread: Tracee) -> nix::Result<()> {
        // A stop, or a signal that came before the others were blocked, still interrupts the call.
        // It then starts again, with its mark.
        if matches!(thread.result()?, None | Some(ERESTARTSYS)) {
            return Ok(());
        }

        if let Some(saved) = self.handed_over.remove(&thread) {
            thread.replace_sixth_argument(saved.abi, saved.sixth_argument)?;
            thread.replace_signal_mask(saved.signal_mask)?;
        }
        Ok(())
    }
}
