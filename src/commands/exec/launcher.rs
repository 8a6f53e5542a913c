//! Starting the program, and waiting for it and for all of its children.
//!
//! The program's process is forked first, and waits. Once the launcher has seized it, or will do
//! without ptrace, it installs the filter, gives the listener to the host, and becomes the program.

use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use nix::sys::prctl;
use nix::unistd::{ForkResult, fork, setsid};
use rustix::io::Errno;
use rustix::process::{
    Pid, PidfdFlags, Signal, WaitOptions, getppid, pidfd_open, pidfd_send_signal, wait,
};

use super::fbdev::{self, Change, Device, Tracer, Unsupported};
use crate::commands::common::program::{self, Program, cannot_start};
use crate::commands::{Failure, Outcome};

pub struct Launcher {
    program: Pid,
    to_program: UnixStream,
    /// A pidfd of the process that the user started.
    command: OwnedFd,
    may_trace: bool,
}

impl Launcher {
    /// Forks the program's process. Call this while we have one thread. In that process it returns
    /// only if the program cannot be run.
    pub fn fork(program: &Program, wants_trace: bool) -> Outcome<Self> {
        let command = open_pidfd(getppid().ok_or(Errno::SRCH).map_err(cannot_start)?)?;

        let is_fatal = wants_trace && Tracer::is_fatal();
        if is_fatal {
            warn_of_refusal("a seccomp filter forbids it");
        }

        // Orphans then become our children. We learn of their end, and may still read their memory.
        prctl::set_child_subreaper(true).map_err(cannot_start)?;
        let (to_program, to_host) = UnixStream::pair().map_err(cannot_start)?;

        // SAFETY: this process has one thread, so its copy holds no lock that another would have freed.
        let ForkResult::Parent { child } = unsafe { fork() }.map_err(cannot_start)? else {
            drop(to_program);
            install_filter(&to_host)?;
            return Err(program.exec());
        };

        // The program stays in the terminal's job. We leave it, so as not to be stopped or killed with it.
        _ = setsid();

        Ok(Self {
            program: Pid::from_raw(child.as_raw()).expect("a child's id is positive"),
            to_program,
            command,
            may_trace: wants_trace && !is_fatal,
        })
    }

    pub fn program_pidfd(&self) -> Outcome<OwnedFd> {
        open_pidfd(self.program)
    }

    /// The socket on which the listener will come.
    pub fn socket(&self) -> Outcome<UnixStream> {
        self.to_program.try_clone().map_err(cannot_start)
    }

    /// Lets the program start, and sends its status when it has ended. Returns when no process is left.
    pub fn run(self, device: Arc<Device>, status: &Sender<u8>) {
        let mut tracer = self.seize(device);
        _ = (&self.to_program).write_all(&[tracer.is_some().into()]);

        let mut program = Some(self.program);
        while let Some((child, change, ending)) = next_change(tracer.as_mut()) {
            if program != Some(child) {
                continue;
            }

            // A shell watches only the command, which therefore stops and goes on as the program does.
            let signal = match change {
                Change::Stopped => Signal::STOP,
                Change::Continued | Change::Ended => Signal::CONT,
            };
            _ = pidfd_send_signal(&self.command, signal);

            if let Change::Ended = change {
                _ = status.send(program::status_byte(ending));

                // A later child may reuse the program's process id.
                program = None;
            }
        }
    }

    fn seize(&self, device: Arc<Device>) -> Option<Tracer> {
        if !self.may_trace {
            return None;
        }

        Tracer::seize(self.program, device)
            .inspect_err(|error| warn_of_refusal(error.desc()))
            .ok()
    }
}

/// Runs in the program's process. The launcher sends one byte, which says whether it traces us.
fn install_filter(mut to_host: &UnixStream) -> Outcome {
    let mut is_traced = [0];
    if to_host.read_exact(&mut is_traced).is_err() {
        // The host has failed, and has printed why.
        return Err(Failure::new(""));
    }

    let listener = fbdev::filter_this_thread(is_traced != [0])?;
    listener.give(to_host).map_err(cannot_start)
}

fn warn_of_refusal(cause: &str) {
    log::warn!(
        "cannot trace the program with ptrace ({cause}), so a signal can fail its calls on files \
         with EINTR. Allow ptrace, or give --no-trace to accept that."
    );
}

fn open_pidfd(process: Pid) -> Outcome<OwnedFd> {
    pidfd_open(process, PidfdFlags::empty()).map_err(|error| match error {
        Errno::NOSYS => Unsupported::OldKernel.into(),
        other => cannot_start(other),
    })
}

/// Waits until a process stops, goes on or ends. Returns `None` when none is left.
fn next_change(mut tracer: Option<&mut Tracer>) -> Option<(Pid, Change, ExitStatus)> {
    // A tracer that asked for continued processes would take that news from their own parents.
    let options = match tracer {
        Some(_) => WaitOptions::empty(),
        None => WaitOptions::UNTRACED | WaitOptions::CONTINUED,
    };

    loop {
        let (child, status) = match wait(options) {
            Ok(Some(report)) => report,
            Ok(None) | Err(Errno::INTR) => continue,
            Err(_no_child_left) => return None,
        };

        let change = match &mut tracer {
            Some(tracer) => tracer.handle(child, status),
            None if status.stopped() => Some(Change::Stopped),
            None if status.continued() => Some(Change::Continued),
            None => Some(Change::Ended),
        };
        if let Some(change) = change {
            return Some((child, change, ExitStatus::from_raw(status.as_raw())));
        }
    }
}

/// A pidfd refers to the program alone, so a signal that comes after its end reaches nobody.
pub fn pass_signals_on(mut signals: UnixStream, program: &OwnedFd) {
    let mut number = [0];

    while signals.read_exact(&mut number).is_ok() {
        if let Some(signal) = Signal::from_named_raw(number[0].into()) {
            _ = pidfd_send_signal(program, signal);
        }
    }

    // If the program still runs, the command has died of SIGKILL, which it cannot pass on itself.
    _ = pidfd_send_signal(program, Signal::KILL);
}
