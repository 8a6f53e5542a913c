//! Running a user's command for its output, within limits, and leaving none of its processes behind.
//!
//! Its processes are those of its session. One that starts a session of its own, as a daemon does, is left alone.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::prctl;
use nix::sys::signal::{SigSet, Signal, killpg};
use nix::sys::wait::{Id, WaitPidFlag, WaitStatus, waitid};
use nix::unistd::{Pid, getpgid, getsid, setsid};

use super::{MAX_BYTES, Unavailable};
use crate::commands::common::input::is_readable;
use crate::commands::dashboard::worker::TIMEOUT;
use crate::frame::text::quoted;

/// How often to check for the shell's end while a process that it left holds its output open.
const EXIT_CHECK_MILLIS: u16 = 50;

#[derive(Default)]
enum State {
    #[default]
    Idle,
    /// The shell has not been reaped, so no other session can have its number.
    Running(Pid),
    Cancelled,
}

/// A command that one thread runs, and that another can cancel.
#[derive(Clone)]
pub struct ShellCommand {
    line: String,
    state: Arc<Mutex<State>>,
}

impl ShellCommand {
    pub fn new(line: String) -> Self {
        Self {
            line,
            state: Arc::default(),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Kills the command if it is running, and keeps it from running again.
    pub fn cancel(&self) {
        let mut state = self.state();
        if let State::Running(session) = *state {
            kill_session(session);
        }
        *state = State::Cancelled;
    }

    pub fn output(&self) -> Result<Vec<u8>, Unavailable> {
        let mut shell = self.start()?;
        let session = Pid::from_raw(shell.id() as i32);

        let mut pipes = [
            shell.stdout.take().map(OwnedFd::from),
            shell.stderr.take().map(OwnedFd::from),
        ]
        .map(Pipe::new);
        let read = read_until_exit(&mut pipes, session);

        kill_session(session);
        if let state @ State::Running(_) = &mut *self.state() {
            *state = State::Idle;
        }
        let status = shell.wait()?;
        read?;

        let [output, errors] = pipes;
        if status.success() {
            return Ok(output.bytes);
        }

        let complaint = String::from_utf8_lossy(&errors.bytes);
        let complaint = complaint
            .lines()
            .last()
            .map(|line| format!(", and said {}", quoted(line)));
        Err(Unavailable::Failed(format!(
            "{status}{}",
            complaint.unwrap_or_default()
        )))
    }

    fn start(&self) -> io::Result<Child> {
        let mut command = Command::new("/bin/sh");
        command
            .args(["-c", &self.line])
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());

        // A session of its own is also a process group, and has no terminal to be stopped by.
        let prepare = || {
            setsid()?;
            prctl::set_pdeathsig(Signal::SIGKILL)?;
            Ok(SigSet::empty().thread_set_mask()?)
        };
        // SAFETY: the closure makes three system calls, and neither allocates nor takes a lock.
        unsafe { command.pre_exec(prepare) };

        let mut state = self.state();
        if matches!(*state, State::Cancelled) {
            return Err(io::ErrorKind::Interrupted.into());
        }

        let shell = command.spawn()?;
        *state = State::Running(Pid::from_raw(shell.id() as i32));
        Ok(shell)
    }
}

/// Kills the shell's process group, and those that programs such as `timeout` have made beside it.
fn kill_session(session: Pid) {
    _ = killpg(session, Signal::SIGKILL);

    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let groups = entries
        .filter_map(|entry| entry.file_name().to_str()?.parse().ok().map(Pid::from_raw))
        .filter(|&process| getsid(Some(process)) == Ok(session))
        .filter_map(|process| getpgid(Some(process)).ok());

    for group in groups {
        _ = killpg(group, Signal::SIGKILL);
    }
}

struct Pipe {
    /// `None` once every writer has closed it.
    file: Option<File>,
    bytes: Vec<u8>,
}

impl Pipe {
    fn new(end: Option<OwnedFd>) -> Self {
        Self {
            file: end.map(File::from),
            bytes: Vec::new(),
        }
    }

    /// Reads what is there, and returns whether that was anything.
    fn read_some(&mut self) -> Result<bool, Unavailable> {
        let Some(file) = self
            .file
            .as_mut()
            .filter(|file| is_readable(file, Duration::ZERO))
        else {
            return Ok(false);
        };

        let mut chunk = [0; 4096];
        match file.read(&mut chunk)? {
            0 => self.file = None,
            count => self.bytes.extend(&chunk[..count]),
        }

        if self.bytes.len() > MAX_BYTES {
            return Err(Unavailable::TooLong);
        }
        Ok(true)
    }
}

fn read_until_exit(pipes: &mut [Pipe; 2], shell: Pid) -> Result<(), Unavailable> {
    let start = Instant::now();
    // A shell that has closed its output is nearly always about to end.
    let mut closed_wait_millis = 1;

    while start.elapsed() < TIMEOUT {
        // Whatever the shell wrote before it ended is in the pipes by the time that they are read.
        let has_exited = has_exited(shell);
        let has_read = pipes[0].read_some()? | pipes[1].read_some()?;

        if has_read {
            continue;
        }
        if has_exited {
            return Ok(());
        }

        let open = pipes.iter().filter_map(|pipe| pipe.file.as_ref());
        let mut watched: Vec<_> = open
            .map(|file| PollFd::new(file.as_fd(), PollFlags::POLLIN))
            .collect();
        if watched.is_empty() {
            _ = poll(&mut [], closed_wait_millis);
            closed_wait_millis = EXIT_CHECK_MILLIS.min(2 * closed_wait_millis);
        } else {
            _ = poll(&mut watched, EXIT_CHECK_MILLIS);
        }
    }
    Err(Unavailable::TooSlow)
}

/// This does not reap the process.
fn has_exited(process: Pid) -> bool {
    let flags = WaitPidFlag::WEXITED | WaitPidFlag::WNOHANG | WaitPidFlag::WNOWAIT;
    waitid(Id::Pid(process), flags) != Ok(WaitStatus::StillAlive)
}
