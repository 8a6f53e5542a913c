//! What the real binary costs on this machine: latency, idling, polling, locking, mirroring, `exec`, text and memory.

#[allow(dead_code)]
#[path = "../tests/support/mod.rs"]
mod support;
mod usage;

use std::fs::File;
use std::hint::black_box;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::thread::{self, sleep};
use std::time::{Duration, Instant};

use monofb::internals::config::open_font;
use monofb::internals::daemon::{Backend, Daemon, Signals, serve};
use monofb::internals::frame::{Bitmap, Size, Typesetter};
use monofb::internals::hardware::sim::Options;
use nix::sys::signal::{SIGTERM, raise};
use nix::sys::stat::futimens;
use nix::sys::time::TimeSpec;
use support::process::{Place, Running};
use support::*;
use usage::{Load, private_kilobytes};

/// How many samples are taken for each median.
const SAMPLES: u64 = 101;

fn main() {
    println!("| measured | |");
    println!("| --- | --- |");

    print_loads_and_memory();
    print_costs_of_outline_text();

    print_cost_of_opening();
    print_frames_taken_between_locks();
    print_latencies();
}

fn print_loads_and_memory() {
    let place = Place::new();
    let daemon = place.serve("lcd0", &toml(G126C, SPI, ""));

    let idle = Load::measure(daemon.pid());
    println!(
        "| idle | {:.1} wake-ups a second, {:.2} % of a core |",
        idle.wake_ups_a_second, idle.percent_of_core
    );

    let mapping = served::map(&place.path("root/lcd0/fb"));
    let percent = Load::measure(daemon.pid()).percent_of_core;
    println!("| `fb` mapped, nothing drawn | {percent:.2} % of a core |");
    drop(mapping);

    let chessboard = Bitmap::from_fn(1920, 1080, |x, y| (x / 200 + y / 200) % 2 == 0);
    place.save("screen", xwd(&chessboard));
    let mirror = Running::new(&mut place.monofb(&["mirror", "screen"]));
    let percent = Load::measure(mirror.pid()).percent_of_core;
    println!(
        "| mirroring a still 1920×1080 screen, 10 looks a second | {percent:.1} % of a core |"
    );

    drop(mirror);

    let program = FramebufferProgram::start(&place);
    served::map(&program.device).fill(0x80);
    let percent = Load::measure(program.host).percent_of_core;
    println!("| `exec`, with a still picture | {percent:.2} % of a core |");
    drop(program);

    place.ok(&["text", "Memory"]);
    let megabytes = private_kilobytes(daemon.pid()) as f64 * 1024.0 / 1e6;
    println!("| the daemon's private memory | {megabytes:.1} MB |");
}

fn print_costs_of_outline_text() {
    let words = "The quick brown fox jumps over the lazy dog at 14:07. Съешь ещё булок. ".repeat(4);
    let typesetter = || {
        let font = open_font("sans", "".as_ref()).unwrap().scaled(10).unwrap();
        Typesetter::for_picture(Size::new(128, 64), font)
    };
    let time = |typesetter: &Typesetter| {
        let start = Instant::now();
        black_box(typesetter.render(&words));
        start.elapsed()
    };

    let first = Times::of((0..SAMPLES).map(|_| time(&typesetter()))).median;
    let used = typesetter();
    let cached = Times::of((0..SAMPLES).map(|_| time(&used))).median;
    println!("| a screen of `sans` | {cached:.2?} with its glyphs cached, {first:.2?} without |");

    let place = Place::new();
    let daemon = place.serve("lcd0", &toml(G126C, SPI, "font = 'sans'\nfont_size = 10"));
    place.save("root/lcd0/text", &words);
    place.expect(&used.render(&words));

    let megabytes = private_kilobytes(daemon.pid()) as f64 * 1024.0 / 1e6;
    println!("| the daemon's private memory, with `sans` | {megabytes:.2} MB |");
}

/// A program under `exec` that only holds its device open, for us to draw on.
struct FramebufferProgram {
    _command: Running,
    /// The process that reads its picture.
    host: u32,
    device: PathBuf,
}

impl FramebufferProgram {
    fn start(place: &Place) -> Self {
        let script = "exec 3<>/dev/fb0; echo $PPID $$; exec sleep 1000";
        let mut command = place.monofb(&["exec", "--", "sh", "-c", script]);
        let mut command = Running::new(command.stdout(Stdio::piped()));

        let output = BufReader::new(command.0.stdout.take().unwrap());
        let line = output.lines().next().unwrap().unwrap();
        let (host, program) = line.split_once(' ').unwrap();

        Self {
            _command: command,
            host: host.parse().unwrap(),
            device: format!("/proc/{program}/fd/3").into(),
        }
    }
}

fn print_cost_of_opening() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));

    let names: Vec<_> = (0..1000).map(|number| number.to_string()).collect();
    for name in &names {
        place.save(name, "");
    }

    let median_time = |mut command: Command| {
        command.args(&names);
        let mut time_once = || {
            let start = Instant::now();
            assert!(command.status().unwrap().success());
            start.elapsed()
        };
        Times::of((0..SAMPLES).map(|_| time_once())).median
    };

    let plain = median_time(place.program("cat"));
    let filtered = median_time(place.monofb(&["exec", "--", "cat"]));
    let later = filtered.saturating_sub(plain).as_millis();
    println!("| `exec`, with a program that opens 1000 files | {later} ms later |");
}

/// Counts the frames that the daemon gets from a writer that holds the lock nearly all the time.
fn print_frames_taken_between_locks() {
    const FRAMES: u64 = 100;
    const LOCKED_TIME: Duration = Duration::from_millis(15);
    const UNLOCKED_TIME: Duration = Duration::from_micros(200);

    let frames: Vec<_> = (1..=FRAMES).map(frame).collect();

    for (way, is_mapped) in [("`write`", false), ("a store", true)] {
        let place = Place::new();
        let mut daemon = place.serve("lcd0", &toml(G126C, SPI, "max_fps = 100"));
        let fb = place.path("root/lcd0/fb");
        let file = File::options().write(true).open(&fb).unwrap();
        let mut mapping = served::map(&fb);

        for frame in &frames {
            file.lock().unwrap();
            sleep(LOCKED_TIME);
            if is_mapped {
                mapping.copy_from_slice(frame.raster());
            } else {
                file.write_all_at(frame.raster(), 0).unwrap();
            }
            file.unlock().unwrap();
            sleep(UNLOCKED_TIME);
        }

        // The daemon brings its counters up to date as it stops.
        daemon.end(SIGTERM);
        let taken = &place.status()["frames"];
        println!(
            "| {way} under the lock, with pauses of 0.2 ms | {taken} of {FRAMES} frames taken |"
        );
    }
}

/// Runs the daemon in this process, where the simulator can tell the time of each call.
fn print_latencies() {
    let place = Place::new();
    let config = config(G126C, SPI, "refresh_seconds = 0");
    let signals = Signals::catch().unwrap();

    let sim = config.simulator(Options::FREE);
    let backend = Backend {
        simulator: Some(sim.clone()),
        ..Backend::default()
    };
    let root = place.path("root");
    let daemon = Daemon::start(&root, "lcd0", config, backend, Instant::now()).unwrap();

    let (sender, bus_calls) = channel();
    sim.history(|history| history.call_times = Some(sender));

    let writer = thread::spawn(move || {
        draw_in_each_way(&place, &bus_calls);

        // This is what makes `serve` return.
        raise(SIGTERM).unwrap();
        place
    });

    serve(daemon, None, &signals);
    writer.join().unwrap();
}

fn draw_in_each_way(place: &Place, bus_calls: &Receiver<Instant>) {
    let fb = place.path("root/lcd0/fb");
    let file = File::options().write(true).open(&fb).unwrap();
    print_latency("`write`", bus_calls, |raster| {
        file.write_all_at(raster, 0).unwrap();
    });

    let mut mapping = served::map(&fb);
    print_latency("`touch`", bus_calls, |raster| {
        mapping.copy_from_slice(raster);
        futimens(&file, &TimeSpec::UTIME_NOW, &TimeSpec::UTIME_NOW).unwrap();
    });
    drop((file, mapping));

    // These bytes fill the first two rows of the program's screen with greys.
    let program = FramebufferProgram::start(place);
    let mut mapping = served::map(&program.device);
    print_latency("a store under `exec`", bus_calls, |raster| {
        mapping[..raster.len()].copy_from_slice(raster);
    });
}

fn print_latency(way: &str, bus_calls: &Receiver<Instant>, mut draw: impl FnMut(&[u8])) {
    let times = Times::of((0..SAMPLES).map(|seed| {
        // The pause varies, so that the frames do not keep step with any timer.
        sleep(Duration::from_millis(25 + seed % 17));
        let frame = frame(seed);

        // These calls were for the frame before.
        while bus_calls.try_recv().is_ok() {}

        let start = Instant::now();
        draw(frame.raster());
        bus_calls.recv().unwrap() - start
    }));

    let Times { median, longest } = times;
    println!("| {way} to the first bus call | median {median:.2?}, longest {longest:.2?} |");
}

struct Times {
    median: Duration,
    longest: Duration,
}

impl Times {
    fn of(times: impl Iterator<Item = Duration>) -> Self {
        let mut times: Vec<_> = times.collect();
        times.sort_unstable();

        Self {
            median: times[times.len() / 2],
            longest: times[times.len() - 1],
        }
    }
}
