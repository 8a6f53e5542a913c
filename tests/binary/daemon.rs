//! The real binary as a daemon.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, PipeReader, PipeWriter, Write};
use std::os::unix::net::UnixDatagram;
use std::time::Duration;

use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::wiring::BusKind;
use nix::fcntl::{FcntlArg, fcntl};
use nix::sys::signal::Signal;
use nix::time::ClockId;

use crate::support::process::{PATIENCE, Place, Running, eventually};
use crate::support::served::map;
use crate::support::*;

#[test]
fn every_ordinary_way_to_write_a_frame_works() {
    let place = Place::new();
    let mut daemon = place.serve("lcd0", &toml(G126C, SPI, ""));

    let ways = [
        "cat frame > $FB",
        "cp frame $FB",
        "dd if=frame of=$FB bs=100 status=none",
        "cp frame new; mv new $FB",
        "rm $FB; cat frame > $FB",
    ];
    for (seed, way) in (1..).zip(ways) {
        place.save("frame", frame(seed).raster());
        place.shell(&format!("FB=root/lcd0/fb; {way}"));
        place.expect(&frame(seed));
    }

    let mut mapping = map(&place.path("root/lcd0/fb"));
    mapping.copy_from_slice(frame(9).raster());
    place.expect(&frame(9));

    place.fails(&["run", "lcd0.toml", "--simulate"], 1, &["already served"]);

    assert_eq!(daemon.end(Signal::SIGTERM), Some(0));
    let status = place.status();
    assert_eq!(status["state"], "stopped");
    assert!(status["last_error"].is_null(), "{status}");
    assert_eq!(status["frames"], 6);
    place.expect(&Bitmap::new(128, 64));
}

#[test]
fn sighup_reloads_and_kill_9_loses_nothing() {
    let place = Place::new();
    let mut daemon = place.serve("lcd0", &toml(G126C, I8080, ""));
    let mut mapping = map(&place.path("root/lcd0/fb"));
    mapping.copy_from_slice(frame(1).raster());

    place.save("lcd0.toml", toml(G126C, M6800, "invert = true"));
    daemon.signal(Signal::SIGHUP);
    place.expect(&frame(1).inverted());

    daemon.end(Signal::SIGKILL);
    place.fails(&["clear"], 1, &["no daemon", "monofb run"]);
    place.fails(&["status", "--json"], 1, &["\"stopped\""]);

    // The picture and the mapping both outlive the first daemon.
    let mut daemon = place.serve("lcd0", &toml(G126C, SPI, "on_exit = 'keep'"));
    place.expect(&frame(1));
    mapping.copy_from_slice(frame(2).raster());
    place.expect(&frame(2));

    assert_eq!(daemon.end(Signal::SIGINT), Some(0));
    place.expect(&frame(2));
}

#[test]
fn reloads_leave_no_thread_behind_even_if_the_sensor_hangs() {
    let place = Place::new();
    place.shell("mkfifo sensor");
    let sensor = place.path("sensor");
    let with_contrast = |contrast: u8| {
        let more = format!("contrast = {contrast}\n[temperature]\nfile = {sensor:?}");
        toml(GLEICHMANN, SPI, &more)
    };

    let daemon = place.serve("lcd0", &with_contrast(20));
    let tasks = format!("/proc/{}/task", daemon.pid());
    let threads = || fs::read_dir(&tasks).unwrap().count();
    let threads_at_first = threads();

    for contrast in 21..25 {
        place.save("lcd0.toml", with_contrast(contrast));
        daemon.signal(Signal::SIGHUP);
        eventually("the reload", || {
            place.status()["settings"]["contrast"] == contrast
        });
    }
    assert_eq!(threads(), threads_at_first);
}

/// A pipe in which any write blocks, for as long as its reader is kept.
fn full_pipe() -> (PipeReader, PipeWriter) {
    let (reader, mut writer) = io::pipe().unwrap();
    let capacity = fcntl(&writer, FcntlArg::F_GETPIPE_SZ).unwrap();

    writer.write_all(&vec![b'\n'; capacity as usize]).unwrap();
    (reader, writer)
}

fn exit_status(daemon: &mut Running) -> Option<i32> {
    eventually("the end", || daemon.0.try_wait().unwrap().is_some());
    daemon.0.wait().unwrap().code()
}

#[test]
fn a_log_that_nobody_reads_holds_nothing_up() {
    let place = Place::new();
    place.save("lcd0.toml", toml(G126C, SPI, ""));
    let (_reader, writer) = full_pipe();
    let mut command = place.monofb(&["run", "lcd0.toml", "--simulate"]);
    command.env_remove("RUST_LOG").stderr(writer);

    let mut daemon = Running::new(&mut command);
    eventually("a start", || place.status()["state"] == "running");
    place.save("root/lcd0/contrast", "bad");
    place.save("root/lcd0/fb", frame(1).raster());
    place.expect(&frame(1));

    // A second daemon fails, and cannot say why.
    assert_eq!(exit_status(&mut Running::new(&mut command)), Some(1));

    daemon.signal(Signal::SIGTERM);
    assert_eq!(exit_status(&mut daemon), Some(0));
}

#[test]
fn the_lines_just_before_the_end_are_logged() {
    let place = Place::new();
    place.save("lcd0.toml", toml(G126C, SPI, ""));
    let mut command = place.monofb(&["run", "lcd0.toml", "--simulate"]);
    command
        .env_remove("RUST_LOG")
        .stderr(File::create(place.path("log")).unwrap());
    let mut daemon = Running::new(&mut command);
    eventually("a start", || place.status()["state"] == "running");

    daemon.signal(Signal::SIGSTOP);
    place.save("root/lcd0/contrast", "last words");
    daemon.signal(Signal::SIGTERM);
    assert_eq!(daemon.end(Signal::SIGCONT), Some(0));

    let log = fs::read_to_string(place.path("log")).unwrap();
    assert!(log.contains("last words"), "{log}");
}

/// Stands in for systemd: the socket `notify`, on which a daemon tells how it is doing.
struct NotifySocket(UnixDatagram);

impl NotifySocket {
    fn bind(place: &Place) -> Self {
        let socket = UnixDatagram::bind(place.path("notify")).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        Self(socket)
    }

    fn receive(&self) -> String {
        let mut message = [0; 512];
        let len = self.0.recv(&mut message).unwrap();
        str::from_utf8(&message[..len]).unwrap().to_owned()
    }

    /// Skips messages until one begins with `start`, and returns the rest of it.
    fn wait_for(&self, start: &str) -> String {
        loop {
            let message = self.receive();
            if let Some(rest) = message.strip_prefix(start) {
                return rest.trim().to_owned();
            }
        }
    }
}

#[test]
fn without_hardware_it_waits_and_never_simulates() {
    let place = Place::new();
    let absent = place.path("absent");
    let config = toml(G126C, SPI, "").replace("/dev/spidev0.0", absent.to_str().unwrap());
    place.save("lcd0.toml", config);

    place.fails(&["doctor", "lcd0.toml"], 1, &["FAIL", "dtparam=spi=on"]);
    assert!(!place.path("root").exists());

    let systemd = NotifySocket::bind(&place);
    let mut command = place.monofb(&["run", "lcd0.toml"]);
    command
        .env("NOTIFY_SOCKET", place.path("notify"))
        .stderr(File::create(place.path("log")).unwrap());
    let mut daemon = Running::new(&mut command);

    let first_message = systemd.receive();
    assert!(first_message.starts_with("READY=1"), "{first_message}");
    assert_eq!(place.status()["state"], "waiting");
    assert!(!place.path("root/lcd0/glass.pbm").exists());

    place.ok(&["testcard"]);
    eventually("a frame", || place.status()["frames"] == 1);

    assert_eq!(daemon.end(Signal::SIGTERM), Some(0));
    let log = fs::read_to_string(place.path("log")).unwrap();
    assert_eq!(log.matches("dtparam=spi=on").count(), 1);
}

fn monotonic_micros() -> u128 {
    Duration::from(ClockId::CLOCK_MONOTONIC.now().unwrap()).as_micros()
}

#[test]
fn systemd_is_told_the_time_of_a_reload() {
    let place = Place::new();
    place.save("lcd0.toml", toml(G126C, SPI, ""));
    let systemd = NotifySocket::bind(&place);

    let mut command = place.monofb(&["run", "lcd0.toml", "--simulate"]);
    command
        .env("NOTIFY_SOCKET", place.path("notify"))
        .env("RUST_LOG", "off");
    let daemon = Running::new(&mut command);
    systemd.wait_for("READY=1");

    let before = monotonic_micros();
    daemon.signal(Signal::SIGHUP);
    let told = systemd.wait_for("RELOADING=1\nMONOTONIC_USEC=");
    let after = monotonic_micros();

    assert!((before..=after).contains(&told.parse().unwrap()));
    systemd.wait_for("READY=1");
}

#[test]
fn a_wrong_configuration_exits_with_78_and_touches_nothing() {
    let place = Place::new();

    place.save("lcd0.toml", toml(G126C, SPI, "rotat = 90"));
    for command in ["run", "check", "doctor", "selftest"] {
        place.fails(&[command, "lcd0.toml"], 78, &["lcd0.toml:", "`rotate`"]);
    }

    place.fails(&["run", "absent"], 78, &["/etc/monofb/absent.toml"]);
    place.fails(&["check", "/dev/zero"], 78, &["1 MiB"]);

    place.save("lcd0.toml", toml(G126C, SPI, "group = 'no-such-group'"));
    place.fails(&["run", "lcd0.toml", "--simulate"], 78, &["no group"]);

    assert!(!place.path("root").exists());
    place.fails(&["run"], 2, &["Usage"]);
}

/// The bytes in a VCD trace, as a logic analyser would find them: `data_lines` are read in their
/// order each time that `clock` rises, and a byte's highest bit comes first.
fn decode_trace(trace: &[u8], clock: &str, data_lines: &[&str]) -> Vec<u8> {
    let mut parser = vcd::Parser::new(trace);
    let header = parser.parse_header().unwrap();
    let code_of = |name: &str| header.find_var(&["monofb", name]).unwrap().code;

    let mut levels = HashMap::new();
    let mut bits = Vec::new();
    for command in parser {
        let vcd::Command::ChangeScalar(line, level) = command.unwrap() else {
            continue;
        };

        let level_before = levels.insert(line, level);
        let clock_rose = line == code_of(clock) && level_before == Some(vcd::Value::V0);
        if clock_rose {
            for name in data_lines {
                bits.push(u8::from(levels[&code_of(name)] == vcd::Value::V1));
            }
        }
    }

    bits.chunks(8)
        .map(|bits| bits.iter().fold(0, |byte, bit| (byte << 1) | bit))
        .collect()
}

fn check_trace(bus: BusKind, clock: &str, data_lines: &[&str]) {
    let place = Place::new();
    place.save("lcd0.toml", toml(POWERTIP, bus, ""));

    let mut command = place.monofb(&["run", "lcd0.toml", "--simulate", "--trace", "pins.vcd"]);
    let mut daemon = Running::new(command.env("RUST_LOG", "off"));
    eventually("a start", || place.status()["state"] == "running");
    daemon.end(Signal::SIGTERM);

    let trace = fs::read(place.path("pins.vcd")).unwrap();
    let bytes = decode_trace(&trace, clock, data_lines);

    // The indicator, the bias, the two directions, the ratio, the volume and the power.
    assert!(bytes.starts_with(b"\xac\xa2\xa0\xc8\x24\x81\x20\x2f"));
    // The start ends by turning the display on, and the stop puts the chip to sleep.
    assert!(bytes.ends_with(b"\xa4\xaf\xae\xa5"));
    assert_eq!(place.status()["bus_bytes"], bytes.len());
}

#[test]
fn a_trace_decodes_to_the_bytes_that_were_sent() {
    let data_bus = ["d7", "d6", "d5", "d4", "d3", "d2", "d1", "d0"];
    check_trace(I8080, "wr", &data_bus);
    check_trace(SPI, "sclk", &["mosi"]);
}

#[test]
fn the_demo_prints_one_frame_without_a_terminal() {
    let place = Place::new();

    for panel in [G126C, KS0108, C202B, "ea-dogm132"] {
        let printed = place.ok(&[
            "demo",
            "--panel",
            panel,
            "--seconds",
            "0.1",
            "--png",
            "demo.png",
        ]);

        assert!(printed.contains('█'), "{printed}");
        assert!(printed.contains("simulated"), "{printed}");
        assert!(!printed.contains('\x1b'), "{printed}");
        assert!(image::open(place.path("demo.png")).unwrap().width() > 500);
    }

    assert!(!place.path("root").exists());
    place.fails(&["demo", "--panel", "powertip"], 2, &[POWERTIP]);
}
