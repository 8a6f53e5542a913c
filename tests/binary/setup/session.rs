//! A run of `setup` whose questions a test answers, on a pseudo-terminal.

use std::fs::{self, File};
use std::io::Write;
use std::process::Command;

use nix::pty::openpty;
use nix::sys::signal::Signal;
use tempfile::NamedTempFile;

use crate::support::process::{Running, eventually};

#[track_caller]
pub fn assert_has(text: &str, phrases: &[&str]) {
    // Tables are padded with spaces.
    let words: Vec<_> = text.split_whitespace().collect();
    let unpadded = words.join(" ");

    for phrase in phrases {
        assert!(unpadded.contains(phrase), "no {phrase:?} in:\n{text}");
    }
}

pub struct Session {
    setup: Running,
    keyboard: File,
    output: NamedTempFile,
    /// How many bytes of the output came before the last answer.
    answered: usize,
}

impl Session {
    pub fn start(mut command: Command) -> Self {
        let terminal = openpty(None, None).unwrap();
        let output = NamedTempFile::new().unwrap();
        let screen = || output.as_file().try_clone().unwrap();
        command
            .stdin(terminal.slave)
            .stdout(screen())
            .stderr(screen());

        Self {
            setup: Running::new(&mut command),
            keyboard: terminal.master.into(),
            output,
            answered: 0,
        }
    }

    fn unanswered(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.output).unwrap()[self.answered..]).into()
    }

    fn has_ended(&mut self) -> bool {
        self.setup.0.try_wait().unwrap().is_some()
    }

    /// Waits for a prompt or for the end, and returns what was printed since the last answer.
    fn listen(&mut self) -> String {
        eventually("a prompt or the end", || {
            let said = self.unanswered();
            self.has_ended() || said.ends_with(": ") || said.ends_with("] ")
        });
        self.unanswered()
    }

    /// Waits for the next question, which has to come with these phrases.
    #[track_caller]
    pub fn expect(&mut self, phrases: &[&str]) -> String {
        let said = self.listen();

        assert!(!self.has_ended(), "setup has ended:\n{said}");
        assert_has(&said, phrases);
        said
    }

    #[track_caller]
    pub fn answer(&mut self, question: &str, answer: &str) {
        self.answered += self.expect(&[question]).len();
        writeln!(self.keyboard, "{answer}").unwrap();
    }

    /// Answers with the number of the first choice that has these words.
    #[track_caller]
    pub fn choose(&mut self, words: &str) {
        let said = self.expect(&[words]);
        let number = said
            .lines()
            .filter(|line| line.contains(words))
            .find_map(|line| line.split_whitespace().next()?.parse::<usize>().ok());

        self.answer(words, &number.expect(&said).to_string());
    }

    /// Accepts the test card of a panel of dots as it is.
    #[track_caller]
    pub fn accept_card(&mut self) {
        self.answer("Contrast", "");
        self.choose("top left");
    }

    /// Presses Ctrl-C at the next question.
    pub fn interrupt(&mut self) {
        self.expect(&[]);
        self.setup.signal(Signal::SIGINT);
        eventually("the end", || self.has_ended());
    }

    /// Expects no further question, this exit status, and these phrases since the last answer.
    #[track_caller]
    pub fn ends(mut self, status: i32, phrases: &[&str]) -> String {
        let said = self.listen();
        assert!(!said.ends_with(' '), "setup asks:\n{said}");

        assert_eq!(self.setup.0.wait().unwrap().code(), Some(status), "{said}");
        assert_has(&said, phrases);
        said
    }
}
