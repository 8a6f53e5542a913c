//! What a status screen costs: `monofb dashboard` with its daemon, beside luma_status.py. Then the
//! dashboard's memory over a long run.
//!
//! MONOFB_LUMA_VENV names a Python virtual environment that has luma.oled and psutil.

#[allow(dead_code, unused_imports)]
#[path = "../tests/support/mod.rs"]
mod support;
#[allow(dead_code)]
mod usage;

use std::io::read_to_string;
use std::path::Path;
use std::process::Stdio;
use std::thread::{self, sleep};
use std::time::Duration;

use nix::sys::signal::SIGTERM;
use support::process::{Place, Running};
use support::*;
use usage::{Load, private_kilobytes};

const LUMA_SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/luma_status.py");

/// What the script draws. The host's name is cut in both, so that it does not scroll.
const STATUS_PAGE: &str = r#"
[[page]]
title = '{{ host[:8] }}{{ fill() }}{{ now("%H:%M:%S") }}'
text = """
{{ ip or "no network" }}
CPU {{ bar(cpu) }} {{ cpu }}%
RAM {{ bar(mem) }} {{ mem }}%
Disk {{ bar(disk) }} {{ disk }}%
"""
"#;

const FAST_PAGE: &str = r#"
update_seconds = 0.01

[values]
nanos = { command = "date +%N", seconds = 0.1 }

[[page]]
title = '{{ host[:8] }}{{ fill() }}{{ now("%H:%M:%S") }}'
text = """
{{ ip or "no network" }}
{{ nanos }} {{ bar(mem) }}
{{ graph("cpu") }}
"""
"#;

/// How long the programs have to start, and to fill their caches and the graph's history.
const WARM_UP: Duration = Duration::from_secs(10);
const STATUS_WINDOW: Duration = Duration::from_secs(30);
const LONG_RUN: Duration = Duration::from_secs(60);

/// Each I²C message starts with the chip's address and a control byte, which `bus_bytes` leaves out.
const HEADER_BYTES: u64 = 2;

fn main() {
    let venv = std::env::var_os("MONOFB_LUMA_VENV")
        .expect("set MONOFB_LUMA_VENV to a virtual environment that has luma.oled and psutil");

    print_status_screens(&std::path::absolute(venv).unwrap());
    print_long_run();
}

/// A dashboard and its daemon, on a simulated SSD1306 on I²C.
struct Screen {
    dashboard: Running,
    daemon: Running,
    place: Place,
}

impl Screen {
    fn start(pages: &str) -> Self {
        let place = Place::new();
        let daemon = place.serve("lcd0", &toml(SSD1306, I2C, ""));

        place.save("lcd0.dashboard", pages);
        let dashboard = Running::new(&mut place.monofb(&["dashboard", "lcd0.dashboard"]));

        Self {
            dashboard,
            daemon,
            place,
        }
    }

    /// The frames so far, and their bytes on the wire.
    fn traffic(&self) -> (u64, u64) {
        let status = self.place.status();
        let count = |key: &str| status[key].as_u64().unwrap();

        let bytes = count("bus_bytes") + HEADER_BYTES * count("bus_calls");
        (count("frames"), bytes)
    }

    fn kilobytes(&self) -> [u64; 2] {
        [&self.dashboard, &self.daemon].map(|process| private_kilobytes(process.pid()))
    }
}

fn print_status_screens(venv: &Path) {
    let screen = Screen::start(STATUS_PAGE);
    let mut python = screen.place.program(venv.join("bin/python"));
    let mut luma = Running::new(python.arg(LUMA_SCRIPT).stdout(Stdio::piped()));
    sleep(WARM_UP);
    assert!(luma.0.try_wait().unwrap().is_none(), "the script failed");

    let pids = [&screen.dashboard, &screen.daemon, &luma].map(Running::pid);
    let (frames_before, bytes_before) = screen.traffic();
    let loads = thread::scope(|scope| {
        pids.map(|pid| scope.spawn(move || Load::over(STATUS_WINDOW, pid)))
            .map(|measuring| measuring.join().unwrap())
    });
    let (frames, bytes) = screen.traffic();
    let megabytes = pids.map(|pid| private_kilobytes(pid) as f64 * 1024.0 / 1e6);

    assert_eq!(luma.end(SIGTERM), Some(0));
    let printed = read_to_string(luma.0.stdout.take().unwrap()).unwrap();
    let lumas_bytes = printed.trim().parse().unwrap();
    let our_bytes = (bytes - bytes_before) as f64 / (frames - frames_before) as f64;

    let milliseconds = loads.map(|load| load.percent_of_core * 10.0);
    println!("| | dashboard | daemon | together | luma | ratio |");
    println!("| --- | --- | --- | --- | --- | --- |");
    print_row("CPU, ms a second", 2, milliseconds);
    print_row("private memory, MB", 2, megabytes);
    print_row("I²C bytes an update", 0, [0.0, our_bytes, lumas_bytes]);
}

fn print_row(what: &str, decimals: usize, [dashboard, daemon, luma]: [f64; 3]) {
    let together = dashboard + daemon;
    let figures = [dashboard, daemon, together, luma].map(|figure| format!("{figure:.decimals$}"));

    let ratio = together / luma;
    println!("| {what} | {} | {ratio:.2} |", figures.join(" | "));
}

fn print_long_run() {
    println!("\n| private memory, KiB | frames shown | dashboard | daemon |");
    println!("| --- | --- | --- | --- |");

    let screen = Screen::start(FAST_PAGE);
    for (when, wait) in [("at the start", WARM_UP), ("at the end", LONG_RUN)] {
        sleep(wait);

        let (frames, _) = screen.traffic();
        let [dashboard, daemon] = screen.kilobytes();
        println!("| {when} | {frames} | {dashboard} | {daemon} |");
    }
}
