//! Every command that runs for long, in and out of a layer, against all that can happen to its daemon.
//! A new command of that kind gets a line in the table of `they_outlast_their_daemons`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::process::Stdio;
use std::thread;

use monofb::internals::frame::font::Font;
use monofb::internals::frame::{Bitmap, Rotation, Size};
use nix::pty::openpty;
use nix::sys::signal::Signal;

use crate::support::process::{Place, Running, eventually};
use crate::support::*;

/// Each command is made to show two pictures in turn.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Left,
    Right,
}

struct LongLived {
    arguments: &'static [&'static str],
    /// Makes the command show the picture of this side, and returns what it has to be sent for that.
    prepare: fn(&Place, Side) -> Vec<u8>,
    /// That picture, on a display of this size.
    picture: fn(Side, Size) -> Bitmap,
}

fn half(side: Side, size: Size) -> Bitmap {
    Bitmap::from_fn(size.width, size.height, |x, _| {
        (x < size.width / 2) == (side == Side::Left)
    })
}

fn word(side: Side) -> &'static str {
    match side {
        Side::Left => "left",
        Side::Right => "right",
    }
}

fn rendered_word(side: Side, size: Size) -> Bitmap {
    Font::Normal.render(word(side), size.width, size.height)
}

/// Two pixels of so many bytes each, of which the one on this side is black.
fn two_pixels(side: Side, bytes_per_pixel: usize) -> Vec<u8> {
    let shade = |of| vec![if of == side { 0 } else { 0xff }; bytes_per_pixel];
    [shade(Side::Left), shade(Side::Right)].concat()
}

const TWO_DOTS: Size = Size::new(2, 1);

const SHOW_LOOP: LongLived = LongLived {
    arguments: &["show", "--loop", "--fps=4", "--fit=stretch", "halves.pbm"],
    prepare: |_, _| Vec::new(),
    picture: half,
};

const SHOW_RAW: LongLived = LongLived {
    arguments: &[
        "show",
        "--raw",
        "--size=2x1",
        "--format=gray8",
        "--fit=stretch",
        "-",
    ],
    prepare: |_, side| two_pixels(side, 1),
    picture: half,
};

const LOG: LongLived = LongLived {
    arguments: &["text"],
    prepare: |_, side| format!("\x0c{}\n", word(side)).into(),
    picture: rendered_word,
};

const TERM: LongLived = LongLived {
    arguments: &[
        "term",
        "sh",
        "-c",
        r#"while read -r word; do printf '\033[?25l\033[H\033[J%s' "$word"; done"#,
    ],
    prepare: |_, side| format!("{}\n", word(side)).into(),
    picture: rendered_word,
};

const MIRROR: LongLived = LongLived {
    arguments: &["mirror", "--fit=stretch", "./screen"],
    prepare: |place, side| {
        place.save("new-screen", xwd(&half(side, TWO_DOTS).inverted()));
        fs::rename(place.path("new-screen"), place.path("screen")).unwrap();
        Vec::new()
    },
    picture: half,
};

const EXEC: LongLived = LongLived {
    arguments: &[
        "exec",
        "--size=2x1",
        "--fit=stretch",
        "sh",
        "-c",
        "while read -r _; do cat pixels >/dev/fb0; done",
    ],
    prepare: |place, side| {
        place.save("pixels", two_pixels(side, 4));
        b"\n".into()
    },
    picture: half,
};

const DASHBOARD: LongLived = LongLived {
    arguments: &["dashboard", "word.dashboard"],
    prepare: |place, side| {
        place.save("word", word(side));
        Vec::new()
    },
    picture: rendered_word,
};

const DASHBOARD_FILE: &str = "update_seconds = 0.1
values.word.file = 'word'
[[page]]
font = '6x10'
text = '{{ word }}'";

/// A command that runs against a daemon.
struct Scenario {
    command: &'static LongLived,
    is_in_layer: bool,
    running: Running,
    daemon: Running,
    place: Place,
    rotation: Rotation,
    side: Side,
}

impl Scenario {
    fn start(command: &'static LongLived, is_in_layer: bool) -> Self {
        let place = Place::new();
        let daemon = place.serve("lcd0", &toml(G126C, SPI, ""));

        let halves = [Side::Left, Side::Right].map(|side| half(side, TWO_DOTS).to_pbm());
        place.save("halves.pbm", halves.concat());
        place.save("word.dashboard", DASHBOARD_FILE);

        let mut arguments = command.arguments.to_vec();
        if is_in_layer {
            arguments.insert(1, "--layer=top");
        }
        let log = File::create(place.path("log")).unwrap();
        let running = Running::new(place.monofb(&arguments).stdin(Stdio::piped()).stderr(log));

        Self {
            command,
            is_in_layer,
            running,
            daemon,
            place,
            rotation: Rotation::None,
            side: Side::Right,
        }
    }

    fn change_picture(&mut self) {
        self.side = match self.side {
            Side::Left => Side::Right,
            Side::Right => Side::Left,
        };

        let input = (self.command.prepare)(&self.place, self.side);
        self.running
            .0
            .stdin
            .as_ref()
            .unwrap()
            .write_all(&input)
            .unwrap();
    }

    fn expect_picture(&self, when: &str) {
        let size = self.rotation.turn(Size::new(128, 64));
        let expected = turned(&(self.command.picture)(self.side, size), self.rotation);

        eventually(&format!("the picture {when}"), || {
            let is_in_place = self.place.path("root/lcd0/layers/top").exists() == self.is_in_layer;
            is_in_place && self.place.glass() == expected
        });
    }

    /// The still picture is back, and the command goes on drawing.
    fn expect_recovery(&mut self, when: &str) {
        self.expect_picture(when);
        self.change_picture();
        self.expect_picture(&format!("that is drawn next, {when}"));
    }

    fn restart(&mut self, signal: Signal, meanwhile: impl FnOnce(&Place)) {
        let settings = fs::read_to_string(self.place.path("lcd0.toml")).unwrap();
        self.daemon.end(signal);
        meanwhile(&self.place);
        self.daemon = self.place.serve("lcd0", &settings);
    }

    fn reload(&mut self, toml: &str, is_reloaded: impl Fn(serde_json::Value) -> bool) {
        self.place.save("lcd0.toml", toml);
        self.daemon.signal(Signal::SIGHUP);
        eventually("the reload", || is_reloaded(self.place.status()));
    }

    fn hold_the_lock_too_long(&mut self) {
        let fb = File::open(self.place.path("root/lcd0/fb")).unwrap();
        fb.lock().unwrap();
        self.change_picture();

        // A layer is written without the lock.
        if self.is_in_layer {
            return self.expect_picture("under a held lock");
        }
        eventually("a complaint about the lock", || {
            fs::read_to_string(self.place.path("log"))
                .unwrap()
                .contains("stays locked")
        });
    }

    fn run(&mut self) {
        self.change_picture();
        self.expect_picture("at the start");

        self.restart(Signal::SIGTERM, |_| {});
        self.expect_recovery("after a restart");

        self.restart(Signal::SIGKILL, |_| {});
        self.expect_recovery("after kill -9");

        self.reload(&toml(G126C, SPI, "format = 'gray8'"), |status| {
            status["format"] == "gray8"
        });
        self.expect_recovery("after a new format");

        self.reload(&toml(C202B, I2C, ""), |status| status["columns"] == 20);
        self.change_picture();
        self.reload(&toml(G126C, SPI, "rotate = 90"), |status| {
            status["width"] == 64
        });
        self.rotation = Rotation::Quarter;
        self.expect_recovery("after a character panel, and a new size");

        delete_folder(&self.place);
        self.expect_recovery("after the folder was deleted");

        self.restart(Signal::SIGTERM, delete_folder);
        self.expect_recovery("after the folder was deleted, with no daemon");

        self.hold_the_lock_too_long();
        self.expect_recovery("after a held lock");
    }
}

/// The folder is moved away first, so that the daemon cannot refill it while it is being emptied.
fn delete_folder(place: &Place) {
    let away = tempfile::tempdir_in(place.path("")).unwrap();
    fs::rename(place.path("root/lcd0"), away.path().join("lcd0")).unwrap();
}

/// The scenarios mostly wait, so they run side by side. A failure names its thread.
fn outlast_their_daemons(commands: &[&'static LongLived]) {
    thread::scope(|scope| {
        for &command in commands {
            for is_in_layer in [false, true] {
                let name = format!("{:?}, in a layer: {is_in_layer}", command.arguments);
                let scenario = move || Scenario::start(command, is_in_layer).run();
                thread::Builder::new()
                    .name(name)
                    .spawn_scoped(scope, scenario)
                    .unwrap();
            }
        }
    });
}

#[test]
fn they_outlast_their_daemons() {
    outlast_their_daemons(&[&SHOW_LOOP, &SHOW_RAW, &LOG, &TERM, &MIRROR, &DASHBOARD]);
}

#[test]
fn so_does_a_program_under_exec() {
    outlast_their_daemons(&[&EXEC]);
}

#[test]
fn so_does_watch() {
    let mut scenario = Scenario::start(&LOG, false);
    let terminal = openpty(None, None).unwrap();
    let mut watch = Running::new(scenario.place.monofb(&["watch"]).stdout(terminal.slave));

    let shown = scenario.place.path("terminal");
    let mut copy = File::create(&shown).unwrap();
    thread::spawn(move || io::copy(&mut File::from(terminal.master), &mut copy));

    // `watch` needs a daemon to start, and the scenario soon stops that.
    eventually("a first picture", || {
        String::from_utf8_lossy(&fs::read(&shown).unwrap()).contains("q ends this")
    });
    scenario.run();

    // The caption counts the frames, so it is printed again for the next one.
    let printed_before = fs::metadata(&shown).unwrap().len();
    scenario.change_picture();
    eventually("more output", || {
        fs::metadata(&shown).unwrap().len() > printed_before
    });
    assert_eq!(watch.end(Signal::SIGTERM), Some(0));
}
