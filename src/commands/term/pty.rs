//! The pseudo-terminal between the program and the panel.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::Command;

use nix::fcntl::{FcntlArg, FdFlag, OFlag, fcntl};
use nix::pty::openpty;
use nix::sys::signal::{SigHandler, Signal, signal};
use nix::sys::termios::{
    InputFlags, LocalFlags, SetArg, SpecialCharacterIndices, tcgetattr, tcsetattr,
};
use rustix::process::{ioctl_tiocsctty, setsid};
use rustix::termios::{Winsize, tcsetwinsize};

use crate::commands::common::input::is_readable;
use crate::frame::Size;

pub struct Pty {
    ours: File,
    /// Kept open, so that a program may close its terminal and open it again.
    programs: OwnedFd,
}

impl Pty {
    pub fn open(size: Size) -> io::Result<Self> {
        let ends = openpty(None, None)?;
        for end in [&ends.master, &ends.slave] {
            fcntl(end, FcntlArg::F_SETFD(FdFlag::FD_CLOEXEC))?;
        }
        fcntl(&ends.master, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;

        // Backspace then takes a whole character back, not one of its bytes.
        let mut modes = tcgetattr(&ends.slave)?;
        modes.input_flags |= InputFlags::IUTF8;
        tcsetattr(&ends.slave, SetArg::TCSANOW, &modes)?;

        let pty = Self {
            ours: ends.master.into(),
            programs: ends.slave,
        };
        pty.resize(size)?;
        Ok(pty)
    }

    /// Sets the size in columns and rows. The kernel sends the program SIGWINCH.
    pub fn resize(&self, size: Size) -> io::Result<()> {
        let size = Winsize {
            ws_col: size.width as u16,
            ws_row: size.height as u16,
            ws_xpixel: 0,
            ws_ypixel: 0,
        };
        Ok(tcsetwinsize(&self.ours, size)?)
    }

    /// Makes this the command's standard streams, and the terminal that controls it.
    pub fn attach(&self, command: &mut Command) -> io::Result<()> {
        command.stdin(self.programs.try_clone()?);
        command.stdout(self.programs.try_clone()?);
        command.stderr(self.programs.try_clone()?);

        let terminal = self.programs.try_clone()?;
        let take_terminal = move || {
            // We may be ignoring these signals, as under `nohup`. That concerns our own terminal, and
            // not the program's.
            for of_terminal in [Signal::SIGHUP, Signal::SIGINT, Signal::SIGQUIT] {
                // SAFETY: this installs no handler.
                unsafe { signal(of_terminal, SigHandler::SigDfl) }?;
            }

            setsid()?;
            Ok(ioctl_tiocsctty(&terminal)?)
        };

        // SAFETY: the closure makes only system calls, and neither allocates nor takes a lock.
        unsafe { command.pre_exec(take_terminal) };
        Ok(())
    }

    /// What the program has printed, which is nothing if it has not.
    pub fn read<'a>(&self, buffer: &'a mut [u8]) -> &'a [u8] {
        let count = (&self.ours).read(buffer).unwrap_or(0);
        &buffer[..count]
    }

    /// Types as many of the keys as there is room for, and returns that number.
    pub fn type_keys(&self, keys: &[u8]) -> usize {
        (&self.ours).write(keys).unwrap_or(0)
    }

    pub fn has_unread_keys(&self) -> bool {
        is_readable(&self.programs, std::time::Duration::ZERO)
    }

    /// The key that ends input, usually Ctrl-D, and how the program is reading.
    pub fn end_of_input(&self) -> Option<(u8, Reading)> {
        let modes = tcgetattr(&self.programs).ok()?;
        let key = modes.control_chars[SpecialCharacterIndices::VEOF as usize];

        if modes.local_flags.contains(LocalFlags::ICANON) {
            Some((key, Reading::Lines))
        } else {
            Some((key, Reading::Keys))
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Lines,
    Keys,
}

impl AsFd for Pty {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.ours.as_fd()
    }
}
