//! The process that owns the device. One thread launches the program, one answers its calls, and
//! the first reads its picture.

use std::io::Write;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::inherited::Inherited;
use super::painter::Painter;
use super::{Options, launcher};
use crate::client::Display;
use crate::commands::common::pacer::Pacer;
use crate::commands::common::program::{Program, cannot_start};
use crate::commands::exec::fbdev::{self, Device, Mode, Server, Unsupported};
use crate::commands::{Failure, Outcome};

pub fn run(
    display: Display,
    mode: Mode,
    options: &Options,
    program: Program,
    to_command: UnixStream,
    inherited: Inherited,
) -> Outcome {
    let device = Arc::new(Device::new(options.device, mode).map_err(cannot_start)?);
    let mut painter = Painter::new(display, device.clone(), &options.fitting)?;

    let (send_listener, listener) = mpsc::channel();
    let (send_status, status) = mpsc::channel();
    let signals = to_command.try_clone().map_err(cannot_start)?;

    // A seccomp filter applies to one thread and its descendants, so our other threads stay
    // unfiltered.
    spawn(move || {
        let listener = fbdev::filter_this_thread();
        let is_filtered = listener.is_ok();

        if send_listener.send(listener).is_ok() && is_filtered {
            launcher::run(&program, signals, &send_status);
        }
    })?;

    let listener = listener
        .recv()
        .map_err(Failure::new)?
        .map_err(unsupported)?;
    let server = Arc::new(Server::new(listener, device));
    spawn({
        let server = server.clone();
        move || server.answer_calls()
    })?;

    let period = mode.refresh_period();
    if let Some(status) = paint_until(&status, period, &mut painter, &server) {
        let status = status?;
        painter.remove_layer();
        _ = inherited.release();
        _ = (&to_command).write_all(&[status]);
    }

    // The launcher ends when the last of the program's children has.
    paint_until(&status, period, &mut painter, &server);
    painter.remove_layer();
    Ok(())
}

fn spawn(work: impl FnOnce() + Send + 'static) -> Outcome {
    thread::Builder::new().spawn(work).map_err(cannot_start)?;
    Ok(())
}

fn unsupported(why: Unsupported) -> Failure {
    let remedy = match why {
        Unsupported::AlreadyServed => "Under `exec`, run the program by itself. Elsewhere, run it",
        _ => "Run it",
    };

    Failure::new(format_args!(
        "cannot give the program a framebuffer: {why}. {remedy} under Xvfb, and follow that \
         with `monofb mirror`: see \"X11\" in docs/programs.md."
    ))
}

/// Keeps the picture on the panel until a message comes, or the channel closes. By then the panel
/// has all that the program drew.
fn paint_until<T>(
    messages: &Receiver<T>,
    period: Duration,
    painter: &mut Painter,
    server: &Server,
) -> Option<T> {
    let mut pacer = Pacer::new();

    loop {
        match messages.recv_timeout(pacer.next(period)) {
            Err(RecvTimeoutError::Timeout) => {
                painter.read_picture();
                server.signal_vsync();
                painter.paint();
            }
            received => {
                painter.paint_last_picture();
                return received.ok();
            }
        }
    }
}
