//! `exec`: running a program for which the display is /dev/fb0.
//!
//! ```text
//! monofb exec ──► host ──► the program ──► its children
//! ```
//!
//! The command has to return when the program does, while children that remain still need their calls
//! answered. So a second process, the host, does the work and stays for as long as any of them. The
//! first only passes signals down to it, and waits for the program's status. Each is one byte on a socket.

mod fbdev;
mod host;
mod inherited;
mod launcher;
mod painter;

use std::ffi::OsString;
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::process::ExitCode;

use clap::Args;
use nix::libc::SI_KERNEL;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::Signal;
use nix::sys::wait::{WaitStatus, waitpid};
use nix::unistd::{ForkResult, Pid, fork};

use super::common::options::{Fitting, Target};
use super::common::program::{self, Program, cannot_start};
use super::common::signals::{KILLED_BY_SIGNAL, Signals, die_of};
use super::common::values::parse_size;
use super::{Failure, Outcome};
use crate::frame::Size;
use fbdev::{Mode, PixelFormat};
use inherited::Inherited;

/// The kernel has 32 framebuffers at most.
const LAST_FRAMEBUFFER: u8 = 31;

/// Run a framebuffer program, for which the display is /dev/fb0
#[derive(Args)]
pub struct Options {
    /// The pixels that the program is offered
    #[arg(long, default_value = "xrgb8888", ignore_case = true)]
    format: PixelFormat,

    /// The size that the program is offered [default: the display's, or the layer's]
    #[arg(long, value_parser = parse_size, value_name = "WxH")]
    size: Option<Size>,

    /// The device that the program is to find
    #[arg(long, default_value = "/dev/fb0", value_parser = parse_device, value_name = "/dev/fbN")]
    device: u8,

    /// Do without ptrace, so that gdb or strace can have it. A signal can then fail the program's calls on files
    #[arg(long)]
    no_trace: bool,

    #[command(flatten)]
    fitting: Fitting,

    #[command(flatten)]
    target: Target,

    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true)]
    program: Vec<OsString>,
}

/// Returns the device's number.
fn parse_device(text: &str) -> Result<u8, String> {
    (0..=LAST_FRAMEBUFFER)
        .find(|number| text == format!("/dev/fb{number}"))
        .ok_or_else(|| format!("use /dev/fb0 to /dev/fb{LAST_FRAMEBUFFER}"))
}

pub fn run(options: Options) -> Outcome<ExitCode> {
    let display = options.target.open()?;
    let panel = display.geometry()?;
    let mode = Mode {
        width: options.size.map_or(panel.width, |size| size.width) as u32,
        height: options.size.map_or(panel.height, |size| size.height) as u32,
        format: options.format,
    };

    let inherited = Inherited::list();
    let signals = program::block_signals()?;
    let (to_host, to_command) = UnixStream::pair().map_err(cannot_start)?;

    // SAFETY: this process has one thread, so its copy holds no lock that another would have freed.
    match unsafe { fork() }.map_err(cannot_start)? {
        ForkResult::Child => {
            drop(to_host);
            let program = Program::new(&options.program, &signals);
            host::run(display, mode, &options, program, to_command, inherited)?;
            Ok(ExitCode::SUCCESS)
        }
        ForkResult::Parent { child } => {
            drop(to_command);
            wait_for_program(child, &to_host, &signals)
        }
    }
}

fn wait_for_program(host: Pid, mut to_host: &UnixStream, signals: &Signals) -> Outcome<ExitCode> {
    let mut was_interrupted = false;

    loop {
        let mut watched =
            [to_host.as_fd(), signals.as_fd()].map(|fd| PollFd::new(fd, PollFlags::POLLIN));
        _ = poll(&mut watched, PollTimeout::NONE);

        for (signal, details) in program::signals_to_pass_on(signals) {
            // A terminal sends these to the program as well.
            let is_key = matches!(signal, Signal::SIGINT | Signal::SIGQUIT);
            // The host sends SIGCONT when the program has had one already.
            let is_echo = signal == Signal::SIGCONT && details.ssi_pid == host.as_raw() as u32;

            if is_key && details.ssi_code == SI_KERNEL {
                was_interrupted |= signal == Signal::SIGINT;
            } else if !is_echo {
                _ = to_host.write_all(&[signal as u8]);
            }
        }

        if watched[0].any() == Some(true) {
            break;
        }
    }

    let mut status = [0];
    if to_host.read_exact(&mut status).is_ok() {
        // A shell goes on with its script after Ctrl-C, unless the command has died of it.
        if was_interrupted && status[0] == KILLED_BY_SIGNAL + Signal::SIGINT as u8 {
            die_of(Signal::SIGINT);
        }
        return Ok(status[0].into());
    }

    match waitpid(host, None) {
        // The host has printed what went wrong.
        Ok(WaitStatus::Exited(_, status)) => Ok(ExitCode::from(status as u8)),
        _ => Err(Failure::new(
            "the process that answered the program's calls was killed. Start the program again.",
        )),
    }
}
