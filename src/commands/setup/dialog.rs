//! Asking the user, a line at a time.

use std::fmt::Display;
use std::io::{self, BufRead, IsTerminal};
use std::os::fd::AsFd;

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::commands::common::output::print;
use crate::commands::common::signals::{ENDING, KILLED_BY_SIGNAL, Signals, cannot_catch};
use crate::commands::{Failure, Outcome};
use crate::frame::text::printable;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialog {
    Terminal,
    /// `--yes`: the user has agreed in advance, and is asked nothing.
    Agreed,
    /// There is nobody to ask.
    Absent,
}

pub fn say(words: impl Display) -> Outcome {
    let lines: Vec<_> = words.to_string().split('\n').map(printable).collect();
    print(lines.join("\n") + "\n")
}

/// Ctrl-C at a prompt is a failure like any other, so that a test card is taken down on the way out.
fn read_line(prompt: &str) -> Outcome<String> {
    let signals = Signals::block_unless_ignored(ENDING)?;
    print(format!("{prompt} "))?;

    // A terminal gives one line to each read, so none waits unseen in the buffer.
    let input = io::stdin();
    let mut watched = [input.as_fd(), signals.as_fd()].map(|fd| PollFd::new(fd, PollFlags::POLLIN));
    _ = poll(&mut watched, PollTimeout::NONE);

    if let Some((signal, _)) = signals.next() {
        return Err(Failure::with_status(
            KILLED_BY_SIGNAL + signal as u8,
            "setup was interrupted.",
        ));
    }
    signals
        .original_mask
        .thread_set_mask()
        .map_err(cannot_catch)?;

    let mut line = Vec::new();
    match input.lock().read_until(b'\n', &mut line) {
        Ok(1..) => Ok(String::from_utf8_lossy(&line).into()),
        _ => Err(Failure::new("the input has ended, so setup stops here.")),
    }
}

impl Dialog {
    pub fn new(yes: bool) -> Self {
        match (yes, io::stdin().is_terminal()) {
            (true, _) => Self::Agreed,
            (false, true) => Self::Terminal,
            (false, false) => Self::Absent,
        }
    }

    pub fn can_ask(self) -> bool {
        self == Self::Terminal
    }

    /// Asks until `parse` accepts the answer, which it gets trimmed and in lower case.
    pub fn ask<T>(self, prompt: &str, parse: impl Fn(&str) -> Option<T>) -> Outcome<T> {
        if !self.can_ask() {
            return Err(Failure::new(
                "there is no terminal to ask in. Run setup in one (with ssh, use -t), or add --yes, and --panel for any panel but the common OLED.",
            ));
        }

        loop {
            if let Some(answer) = parse(&read_line(prompt)?.trim().to_lowercase()) {
                return Ok(answer);
            }
            say("That is not one of the answers. Ctrl-C ends setup.")?;
        }
    }

    /// A question of yes or no, which `--yes` has answered already. Enter gives `default`.
    pub fn confirm(self, question: &str, default: bool) -> Outcome<bool> {
        if self == Self::Agreed {
            return Ok(true);
        }

        let choices = if default { "[Y/n]" } else { "[y/N]" };
        self.ask(&format!("{question} {choices}"), |answer| match answer {
            "" => Some(default),
            "y" | "yes" => Some(true),
            "n" | "no" => Some(false),
            _ => None,
        })
    }

    /// Lists the choices by number, and returns the index of the one that is taken. Enter gives `default`.
    pub fn choose(
        self,
        question: &str,
        choices: &[impl Display],
        default: Option<usize>,
    ) -> Outcome<usize> {
        if self.can_ask() {
            say(format_args!("\n{question}"))?;
            for (number, choice) in (1..).zip(choices) {
                say(format_args!("{number:>4}  {choice}"))?;
            }
        }

        let prompt = default.map_or("Number:".into(), |index| format!("Number [{}]:", index + 1));
        self.ask(&prompt, |answer| match answer.parse::<usize>() {
            Ok(number) => (1..=choices.len()).contains(&number).then(|| number - 1),
            Err(_) => default.filter(|_| answer.is_empty()),
        })
    }
}
