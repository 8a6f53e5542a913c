//! docs/guide.md, followed as a reader with no panel would, and the wiring drawings.

use std::fs;
use std::io::Write;
use std::os::unix::fs::symlink;
use std::os::unix::process::CommandExt;
use std::process::Stdio;

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

use crate::support::manual::{PICTURES, pictured};
use crate::support::process::{Place, Running, eventually};

const GUIDE: &str = include_str!("../../docs/guide.md");
const NEEDS_A_PI: &str = "# On the Pi";

/// A shell block, and the picture that directly follows it.
struct Step {
    commands: &'static str,
    picture: Option<&'static str>,
}

fn steps() -> impl Iterator<Item = Step> {
    let steps = GUIDE.split("```sh\n").skip(1).map(|text| {
        let (commands, after) = text.split_once("```\n").unwrap();
        let next_line = after.trim_start().lines().next().unwrap();
        let link = next_line.split_once("](pictures/");

        Step {
            commands,
            picture: link.and_then(|(_, file)| file.strip_suffix(".png)")),
        }
    });
    steps.filter(|step| !step.commands.starts_with(NEEDS_A_PI))
}

/// The reader's shell. Its background jobs end with it.
struct Shell(Running);

impl Shell {
    fn open(place: &Place) -> Self {
        let monofb = place.monofb_in_shell();
        let mut bash = place.program("bash");
        bash.args(["-eu", "-o", "pipefail"])
            .env("HOME", place.path(""))
            .stdin(Stdio::piped())
            .process_group(0);

        let mut shell = Self(Running::new(&mut bash));
        shell.run(place, &format!("monofb() {{ {monofb} \"$@\"; }}\n"));
        shell
    }

    fn run(&mut self, place: &Place, commands: &str) {
        let bash = &mut self.0.0;
        writeln!(bash.stdin.as_ref().unwrap(), "{commands}touch ~/done").unwrap();

        eventually(commands, || {
            assert_eq!(bash.try_wait().unwrap(), None, "{commands}");
            fs::remove_file(place.path("done")).is_ok()
        });
    }
}

impl Drop for Shell {
    fn drop(&mut self) {
        _ = killpg(Pid::from_raw(self.0.pid() as i32), Signal::SIGKILL);
    }
}

#[test]
#[ignore = "needs Python"]
fn the_guides_commands_give_its_pictures() {
    let place = Place::new();
    symlink("monofb-guide/displays", place.path("root")).unwrap();

    let mut shell = Shell::open(&place);
    let mut pictures = 0;

    for step in steps() {
        let before = place.glass();
        shell.run(&place, step.commands);

        if let Some(name) = step.picture {
            place.expect(&pictured(name));
            pictures += 1;
            continue;
        }

        // A step with no picture leaves the dashboard, whose figures are this machine's.
        eventually("the dashboard", || {
            let glass = place.glass();
            glass != before && glass.raster().iter().any(|&dots| dots != 0)
        });
    }

    assert_eq!(pictures, GUIDE.matches("](pictures/guide-").count());
}

#[test]
fn the_wiring_drawings_have_the_wires_that_check_prints() {
    let place = Place::new();

    for (drawing, panel) in [("oled", "ssd1306-128x64"), ("st7565", "erc12864")] {
        let config = place.ok(&["init", "--panel", panel]);
        place.save("lcd0.toml", config.replace("\"auto\"", "\"pinctrl-rp1\""));

        let report = place.ok(&["check", "lcd0.toml"]);
        let table = report.split("\n\n").nth(1).unwrap();
        let printed = table.lines().skip(1).map(|row| {
            let cells = row.split("  ").map(str::trim);
            let cells: Vec<_> = cells.filter(|cell| !cell.is_empty()).collect();
            format!("{} to {}, pin {}", cells[0], cells[1], cells[2])
        });

        let svg = fs::read_to_string(format!("{PICTURES}/wiring-{drawing}.svg")).unwrap();
        let titles = svg.split("<title>").skip(1);
        let drawn = titles.map(|rest| rest.split_once("</title>").unwrap().0);

        assert_eq!(
            Vec::from_iter(drawn),
            Vec::from_iter(printed),
            "run scripts/wiring-drawings.py"
        );
    }
}
