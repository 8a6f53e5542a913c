//! `term`: running a program for which the panel is a terminal.

pub mod console;
mod environment;
mod input;
mod pty;
mod screen;

use std::ffi::OsString;
use std::os::fd::AsFd;
use std::process::{Child, ExitCode};
use std::time::{Duration, Instant};

use clap::Args;
use nix::poll::{PollFd, PollFlags, ppoll};
use nix::sys::signal::kill;
use nix::unistd::Pid;

use super::Outcome;
use super::common::options::Target;
use super::common::program::{self, Program, cannot_start};
use super::common::reconnecting::CHECK_PERIOD;
use super::common::signals::Signals;
use super::common::style::open_font;
use crate::frame::font::Font;
use console::Console;
use input::Input;
use pty::Pty;
use screen::PanelScreen;

/// Output is drawn this long after it begins, so that an update which comes in pieces shows whole.
const DRAWING_DELAY: Duration = Duration::from_millis(15);

/// A pseudo-terminal hands over at most this much at a time.
const OUTPUT_CHUNK: usize = 4096;
/// After the program's end, at most this many chunks are read. That is more than a pseudo-terminal
/// holds, so anything further comes from a child that goes on printing.
const MAX_LAST_CHUNKS: usize = 256;

/// Run a terminal program, for which the display is the screen
#[derive(Args)]
pub struct Options {
    /// On a graphic panel: 4x6, 5x8, 6x10, 8x13, 10x20, or a BDF or PSF file [default: the display's if that is fixed, or else 6x10]
    #[arg(long, value_parser = open_font)]
    font: Option<Font>,

    #[command(flatten)]
    target: Target,

    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true)]
    program: Vec<OsString>,
}

pub fn run(options: Options) -> Outcome<ExitCode> {
    let display = options.target.open()?;
    let screen = PanelScreen::new(display, options.font)?;
    let signals = program::block_signals()?;
    let pty = Pty::open(screen.size()).map_err(cannot_start)?;

    let mut child = Program::new(&options.program, &signals).start(|command| {
        environment::describe_terminal(command);
        pty.attach(command)
    })?;

    let mut session = Session {
        console: Console::new(screen.size()),
        input: Input::open(),
        screen,
        pty,
        draw_at: Some(Instant::now() + DRAWING_DELAY),
    };
    let status = session.serve(&mut child, &signals);
    session.draw_last_picture();
    session.screen.remove_layer();
    Ok(status.into())
}

struct Session {
    pty: Pty,
    input: Input,
    console: Console,
    screen: PanelScreen,
    /// `None` while the panel shows all that has come.
    draw_at: Option<Instant>,
}

impl Session {
    /// Returns the program's status.
    fn serve(&mut self, child: &mut Child, signals: &Signals) -> u8 {
        let mut next_check = Instant::now() + CHECK_PERIOD;

        loop {
            let deadline = self
                .draw_at
                .map_or(next_check, |draw_at| draw_at.min(next_check));
            let has_input = self.wait(signals, deadline);

            for (signal, _) in program::signals_to_pass_on(signals) {
                _ = kill(Pid::from_raw(child.id() as i32), signal);
            }
            if let Ok(Some(status)) = child.try_wait() {
                return program::status_byte(status);
            }

            if has_input {
                self.input.read();
            }
            self.take_output();

            let now = Instant::now();
            if now >= next_check {
                self.input.claim_terminal();
                self.input.send_eof(&self.pty);
                self.follow_display();
                next_check = now + CHECK_PERIOD;
            }
            self.input.type_into(&self.pty);

            if self.draw_at.take_if(|draw_at| now >= *draw_at).is_some() {
                self.screen.draw(&self.console);
            }
        }
    }

    /// Waits for anything to do, and returns whether standard input can be read.
    fn wait(&self, signals: &Signals, deadline: Instant) -> bool {
        let mut pty_events = PollFlags::POLLIN;
        pty_events.set(PollFlags::POLLOUT, self.input.has_keys_to_type());

        let mut watched = vec![
            PollFd::new(signals.as_fd(), PollFlags::POLLIN),
            PollFd::new(self.pty.as_fd(), pty_events),
        ];
        let input = self.input.wanted();
        watched.extend(input.map(|file| PollFd::new(file.as_fd(), PollFlags::POLLIN)));

        let timeout = deadline.saturating_duration_since(Instant::now());
        _ = ppoll(&mut watched, Some(timeout.into()), None);

        watched
            .get(2)
            .is_some_and(|input| input.any() == Some(true))
    }

    /// Feeds the program's output to the console, and returns whether there was any.
    fn take_output(&mut self) -> bool {
        let mut buffer = [0; OUTPUT_CHUNK];
        let output = self.pty.read(&mut buffer);
        if output.is_empty() {
            return false;
        }

        let answers = self.console.write(output);
        self.input.add_answers(&answers);
        self.draw_at.get_or_insert(Instant::now() + DRAWING_DELAY);
        true
    }

    fn follow_display(&mut self) {
        if self.screen.needs_redrawing() {
            self.console.resize(self.screen.size());
            _ = self.pty.resize(self.screen.size());
            self.draw_at = Some(Instant::now());
        }
    }

    fn draw_last_picture(&mut self) {
        for _ in 0..MAX_LAST_CHUNKS {
            if !self.take_output() {
                break;
            }
        }

        // Nothing can be typed any more, and a character panel's cursor would stay over the next text.
        self.console.hide_cursor();
        self.follow_display();
        self.screen.draw(&self.console);
    }
}
