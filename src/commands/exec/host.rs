//! The process that owns the device. One thread launches and traces the program, one answers its
//! calls, one passes signals on, and the first reads its picture.

use std::io::Write;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::Options;
use super::inherited::Inherited;
use super::launcher::{Launcher, pass_signals_on};
use super::painter::Painter;
use crate::client::Display;
use crate::commands::common::pacer::Pacer;
use crate::commands::common::program::{Program, cannot_start};
use crate::commands::exec::fbdev::{Device, Listener, Mode, Server};
use crate::commands::{Failure, Outcome};

pub fn run(
    display: Display,
    mode: Mode,
    options: &Options,
    program: Program,
    to_command: UnixStream,
    inherited: Inherited,
) -> Outcome {
    let launcher = Launcher::fork(&program, !options.no_trace)?;

    let device = Arc::new(Device::new(options.device, mode)?);
    let mut painter = Painter::new(display, device.clone(), &options.fitting)?;

    let signals = to_command.try_clone().map_err(cannot_start)?;
    let pidfd = launcher.program_pidfd()?;
    spawn(move || pass_signals_on(signals, &pidfd))?;

    let from_program = launcher.socket()?;
    let (send_status, status) = mpsc::channel();
    spawn({
        let device = device.clone();
        move || launcher.run(device, &send_status)
    })?;

    let Some(listener) = Listener::take(&from_program) else {
        // The program's process prints why it has no filter, and ends.
        let status = status.recv().map_err(Failure::new)?;
        return Err(Failure::with_status(status, ""));
    };
    let server = Arc::new(Server::new(listener, device));
    spawn({
        let server = server.clone();
        move || server.answer_calls()
    })?;

    let period = mode.refresh_period();
    if let Some(status) = paint_until(&status, period, &mut painter, &server) {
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
