//! Starting the program, and waiting for it and for all of its children.

use std::io::Read;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::sync::mpsc::Sender;
use std::thread;

use nix::sys::prctl;
use nix::unistd::setsid;
use rustix::io::Errno;
use rustix::process::{
    Pid, PidfdFlags, Signal, WaitOptions, getppid, pidfd_open, pidfd_send_signal, wait,
};

use crate::commands::Outcome;
use crate::commands::common::program::{self, Program, cannot_start};

/// Sends the program's status, or why it could not start. Returns when no process is left.
pub fn run(program: &Program, signals: UnixStream, status: &Sender<Outcome<u8>>) {
    let started = open_parent().and_then(|parent| Ok((parent, start(program, signals)?)));
    let (parent, program) = match started {
        Ok(both) => both,
        Err(failure) => {
            _ = status.send(Err(failure));
            return;
        }
    };

    let mut program = Some(program);
    loop {
        let change = match wait(WaitOptions::UNTRACED | WaitOptions::CONTINUED) {
            Ok(Some((child, change))) if program == Some(child) => change,
            Ok(_) | Err(Errno::INTR) => continue,
            Err(_no_child_left) => return,
        };

        // A shell watches only the command, which therefore stops and goes on as the program does.
        if change.stopped() {
            _ = pidfd_send_signal(&parent, Signal::STOP);
            continue;
        }
        _ = pidfd_send_signal(&parent, Signal::CONT);

        if !change.continued() {
            let ending = ExitStatus::from_raw(change.as_raw());
            _ = status.send(Ok(program::status_byte(ending)));

            // A later child may reuse the program's process id.
            program = None;
        }
    }
}

/// Opens a pidfd of the process that the user started.
fn open_parent() -> Outcome<OwnedFd> {
    let parent = getppid().ok_or(Errno::SRCH).map_err(cannot_start)?;
    pidfd_open(parent, PidfdFlags::empty()).map_err(cannot_start)
}

fn start(program: &Program, signals: UnixStream) -> Outcome<Pid> {
    // Orphans then become our children. We learn of their end, and may still read their memory.
    prctl::set_child_subreaper(true).map_err(cannot_start)?;

    let program = Pid::from_child(&program.start(|_| Ok(()))?);

    // The program stays in the terminal's job. We leave it, so as not to be stopped or killed with it.
    _ = setsid();

    let handle = pidfd_open(program, PidfdFlags::empty()).map_err(cannot_start)?;
    thread::Builder::new()
        .spawn(move || pass_signals_on(signals, &handle))
        .map_err(cannot_start)?;
    Ok(program)
}

/// A pidfd refers to the program alone, so a signal that comes after its end reaches nobody.
fn pass_signals_on(mut signals: UnixStream, program: &OwnedFd) {
    let mut number = [0];

    while signals.read_exact(&mut number).is_ok() {
        if let Some(signal) = Signal::from_named_raw(number[0].into()) {
            _ = pidfd_send_signal(program, signal);
        }
    }

    // If the program still runs, the command has died of SIGKILL, which it cannot pass on itself.
    _ = pidfd_send_signal(program, Signal::KILL);
}
