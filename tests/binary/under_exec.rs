//! `monofb exec`, as a user without privilege.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use monofb::internals::frame::{Bitmap, Format, Geometry};
use nix::pty::openpty;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::process::{PYTHON, Place, Running, eventually, printed};
use crate::support::*;

mod tracing;

/// The options for each way in which the program's calls can be stopped.
const WITH_AND_WITHOUT_PTRACE: [&str; 2] = ["", "--no-trace"];

/// A running display of negative glass, on which a white pixel is a dot that is on.
fn display(settings: &str) -> (Place, Running) {
    let place = Place::unprivileged();
    let daemon = place.serve("lcd0", &toml(GLEICHMANN, SPI, settings));
    (place, daemon)
}

fn pixels(picture: &Bitmap, format: Format) -> Vec<u8> {
    let geometry = Geometry {
        width: picture.width(),
        height: picture.height(),
        format,
        negative: true,
    };
    geometry.encode(picture)
}

fn exec_args<'a>(options: &'a str, program: &[&'a str]) -> Vec<&'a str> {
    let mut args = vec!["exec"];
    args.extend(options.split_whitespace());
    args.push("--");
    args.extend(program);
    args
}

/// Expects a script to succeed under `exec`, and returns what it printed.
#[track_caller]
fn exec(place: &Place, options: &str, script: &str) -> String {
    place.ok(&exec_args(options, &["sh", "-ec", script]))
}

#[test]
fn cat_draws_whatever_the_displays_format_and_its_picture_is_there_on_return() {
    for format in ["mono", "mono-pages", "gray8"] {
        let (place, _daemon) = display(&format!("format = '{format}'"));

        place.save("raw", pixels(&frame(1), Format::Xrgb8888));
        exec(&place, "", "cat raw > /dev/fb0");
        assert_eq!(place.snapshot(), frame(1));
        place.expect(&frame(1));

        place.save("raw", pixels(&frame(2), Format::Rgb565));
        exec(
            &place,
            "--format rgb565 --device /dev/fb7",
            "cp raw /dev/fb7",
        );
        place.expect(&frame(2));
    }
}

/// A picture with the leftmost dot in the low bit, and each row in whole bytes.
fn one_bit_pixels(picture: &Bitmap) -> Vec<u8> {
    let bytes = picture.raster();
    bytes.iter().map(|byte| byte.reverse_bits()).collect()
}

#[test]
fn in_mono_a_set_bit_is_a_dot_that_is_on_whatever_the_glass() {
    for panel in [GLEICHMANN, G126C] {
        let place = Place::unprivileged();
        let _daemon = place.serve("lcd0", &toml(panel, SPI, ""));

        place.save("raw", one_bit_pixels(&frame(1)));
        exec(&place, "--format mono", "cat raw > /dev/fb0");
        assert_eq!(place.snapshot(), frame(1));
    }
}

#[test]
fn in_mono_a_row_takes_whole_bytes() {
    let (place, _daemon) = display("");
    let whole = frame(1);
    let narrow = Bitmap::from_fn(126, 64, |x, y| whole.get(x + 1, y));
    place.save("raw", one_bit_pixels(&narrow));

    let script = "cat /sys/class/graphics/fb0/bits_per_pixel /sys/class/graphics/fb0/stride
        cat raw > /dev/fb0";
    let said = exec(&place, "--format mono --size 126x64", script);
    assert_eq!(said, "1\n16\n");

    let centred = Bitmap::from_fn(128, 64, |x, y| (1..127).contains(&x) && whole.get(x, y));
    assert_eq!(place.snapshot(), centred);
}

#[test]
fn a_larger_size_is_fitted_to_the_panel() {
    let (place, _daemon) = display("");
    let picture = frame(1);
    let doubled = Bitmap::from_fn(256, 128, |x, y| picture.get(x / 2, y / 2));

    place.save("raw", pixels(&doubled, Format::Xrgb8888));
    exec(&place, "--size 256x128", "cat raw > /dev/fb0");
    place.expect(&picture);
}

#[test]
fn the_largest_size_is_drawn_or_refused_under_a_ulimit() {
    let (place, _daemon) = display("");
    let monofb = place.monofb_in_shell();

    // The panel shows this screen at a 128th of its size, so these rows are its top line.
    let script = r"touch ran; tr '\0' '\377' < /dev/zero | head -c 4M > /dev/fb0";
    place.save("program", script);
    let run_within = |limit: &str| {
        let script = format!("ulimit {limit}; {monofb} exec --size 8192x8192 sh program");
        place.program("sh").args(["-c", &script]).output().unwrap()
    };

    for (limit, cause) in [("-v 200000", "256 MiB"), ("-f 1000", "ulimit -f")] {
        let refused = run_within(limit);
        let said = printed(&refused);
        assert_eq!(refused.status.code(), Some(1), "{said}");
        assert!(
            said.contains(cause) && said.contains("smaller --size"),
            "{said}"
        );
    }
    assert!(!place.path("ran").exists());

    let drawn = run_within("-v 400000");
    assert!(drawn.status.success(), "{}", printed(&drawn));
    let line = Bitmap::from_fn(128, 64, |x, y| y == 0 && (32..96).contains(&x));
    assert_eq!(place.snapshot(), line);
}

#[test]
fn the_panel_keeps_its_picture_until_a_pixel_is_touched() {
    let (place, _daemon) = display("");
    place.save("root/lcd0/fb", frame(1).raster());

    exec(&place, "", ": > /dev/fb0; cat /dev/fb0 > /dev/null");
    assert_eq!(place.snapshot(), frame(1));

    exec(&place, "", "head -c 4 /dev/zero > /dev/fb0");
    assert_eq!(place.snapshot(), Bitmap::new(128, 64));
}

#[test]
fn its_memory_neither_shrinks_nor_grows() {
    let (place, _daemon) = display("");

    let script = r"
        tr '\0' '\377' < /dev/zero > /dev/fb0 || echo full
        : > /dev/fb0
        cat /dev/fb0 | wc -c";
    assert_eq!(exec(&place, "", script), "full\n65536\n");
    place.expect(&Bitmap::new(128, 64).inverted());
}

#[test]
fn every_spelling_of_the_path_is_ours_and_no_other_path_is() {
    let (place, _daemon) = display("");

    let script = "
        ln -s /dev/fb0 link; ln -s link link2; ln -s /dev devices; ln -s loop loop
        for path in /dev/fb0 /dev//./fb0 /dev/../dev/fb0 link2 devices/fb0; do
            test -c $path -a -r $path -a -w $path -a ! -x $path
            stat -L -c %t:%T $path
        done
        (cd /dev; test -c fb0)

        test -L link -a ! -e loop -a ! -e /dev/fb01
        echo plain > fb0
        cat fb0";
    for options in WITH_AND_WITHOUT_PTRACE {
        let said = exec(&place, options, script);
        assert_eq!(said, "1d:0\n".repeat(5) + "plain\n");
        place.shell("rm link link2 devices loop");
    }
}

#[test]
fn sysfs_agrees_with_the_mode() {
    let (place, _daemon) = display("");

    let script = "
        folder=/sys/class/graphics/fb1
        test -d $folder -a ! -e $folder/device
        for name in name dev virtual_size bits_per_pixel stride; do cat $folder/$name; done";
    let said = exec(
        &place,
        "--device /dev/fb1 --format rgb565 --size 100x30",
        script,
    );
    assert_eq!(said, "monofb\n29:1\n100,30\n16\n200\n");
}

#[test]
fn children_that_outlive_the_program_are_served() {
    let (place, _daemon) = display("");
    let monofb = place.monofb_in_shell();

    let child = "until test -e go; do sleep 0.02; done; rm go; cat raw > /dev/fb0";
    place.save("program", format!("({child}) > /dev/null 2>&1 3>&- &"));

    for (seed, options) in (1..).zip(WITH_AND_WITHOUT_PTRACE) {
        place.save("raw", pixels(&frame(seed), Format::Xrgb8888));

        // The pipe ends although the child lives on.
        place.shell(&format!("{monofb} exec {options} -- sh program 3>&1 | cat"));

        place.save("go", "");
        place.expect(&frame(seed));
    }
}

#[test]
fn killing_the_command_kills_the_program() {
    let (place, _daemon) = display("");
    let script = "echo $$ > new; mv new pid; exec sleep 1000";
    let mut command = Running::new(&mut place.monofb(&["exec", "--", "sh", "-c", script]));

    eventually("the start", || place.path("pid").exists());
    let pid = fs::read_to_string(place.path("pid")).unwrap();
    let program = Pid::from_raw(pid.trim().parse().unwrap());

    command.end(Signal::SIGKILL);
    eventually("the program's end", || kill(program, None).is_err());
}

fn is_stopped(process: u32) -> bool {
    let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    status.contains("T (stopped)") || status.contains("t (tracing stop)")
}

#[test]
fn the_command_stops_and_goes_on_with_its_program() {
    let (place, _daemon) = display("");
    let script = "echo $$ > pid; kill -STOP $$; touch resumed; kill -STOP $$; exit 4";

    for options in WITH_AND_WITHOUT_PTRACE {
        let args = exec_args(options, &["sh", "-c", script]);
        let mut command = Running::new(&mut place.monofb(&args));

        eventually("the first stop", || is_stopped(command.pid()));
        assert!(!place.path("resumed").exists());

        // SIGCONT may be sent to either of them.
        let program = fs::read_to_string(place.path("pid")).unwrap();
        let program = program.trim().parse().unwrap();
        kill(Pid::from_raw(program as i32), Signal::SIGCONT).unwrap();

        eventually("the second stop", || {
            place.path("resumed").exists() && is_stopped(program) && is_stopped(command.pid())
        });

        assert_eq!(command.end(Signal::SIGCONT), Some(4));
        place.shell("rm resumed");
    }
}

#[test]
fn ctrl_c_kills_the_command_too_so_that_a_script_ends() {
    let (place, _daemon) = display("");
    let terminal = openpty(None, None).unwrap();
    let mut keyboard = File::from(terminal.master);

    // Tests that run in the background of a script inherit an ignored SIGINT.
    let mut command = place.program("setsid");
    command.args(["--ctty", "env", "--default-signal=INT"]);
    command.arg(&place.binary).stdin(terminal.slave);
    command.args(["exec", "--", "sh", "-c", "touch ready; exec sleep 1000"]);
    let mut command = Running::new(&mut command);
    eventually("the start", || place.path("ready").exists());

    keyboard.write_all(b"\x03").unwrap();
    assert_eq!(
        command.0.wait().unwrap().signal(),
        Some(Signal::SIGINT as i32)
    );
}

#[test]
fn a_still_picture_is_drawn_again_after_a_new_format() {
    let (place, daemon) = display("");
    place.save("raw", pixels(&frame(1), Format::Xrgb8888));
    let script = "cat raw > /dev/fb0; exec sleep 1000";
    let _command = Running::new(&mut place.monofb(&["exec", "--", "sh", "-c", script]));
    place.expect(&frame(1));

    place.save("lcd0.toml", toml(GLEICHMANN, SPI, "format = 'gray8'"));
    daemon.signal(Signal::SIGHUP);
    eventually("the reload", || place.status()["blankings"] == 1);
    place.expect(&frame(1));
}

#[test]
fn what_cannot_work_is_refused_before_the_program_runs() {
    let (place, _daemon) = display("");
    let monofb = place.binary.to_str().unwrap();

    place.fails(&["exec"], 2, &["PROGRAM"]);
    place.fails(&["exec", "--device", "/dev/sda", "true"], 2, &["/dev/fb31"]);
    place.fails(&["exec", "--format", "gray8", "true"], 2, &["rgb565"]);

    // The kernel allows one listener, so this is how it can be made to refuse the filter.
    let nested = ["exec", "--", monofb, "exec", "--", "touch", "ran"];
    place.fails(&nested, 1, &["another `monofb exec`", "Xvfb"]);

    let _characters = place.serve("lcd1", &toml(C202B, I2C, ""));
    let on_characters = ["exec", "-d", "lcd1", "--", "touch", "ran"];
    place.fails(&on_characters, 1, &["character panel"]);
    assert!(!place.path("ran").exists());
}

#[test]
#[ignore = "needs a C compiler with a static library"]
fn a_static_program_pans_and_blanks() {
    let (place, _daemon) = display("");
    programs::build_static("pan", "cc", &place.path("pan"));

    for options in ["", "--format rgb565", "--no-trace"] {
        place.ok(&["clear"]);
        place.expect(&Bitmap::new(128, 64));

        let mut command = place.monofb(&exec_args(options, &["./pan"]));
        let mut running = Running::new(command.stdin(Stdio::piped()));
        let mut input = running.0.stdin.take().unwrap();
        place.expect(&programs::panned_pattern());

        input.write_all(b"\n").unwrap();
        place.expect(&Bitmap::new(128, 64));

        input.write_all(b"\n").unwrap();
        assert!(running.0.wait().unwrap().success());
        assert_eq!(place.snapshot(), programs::panned_pattern());
    }
}

#[test]
#[ignore = "needs ffmpeg and mplayer"]
fn ffmpeg_and_mplayer_play_a_film() {
    let (place, _daemon) = display("");
    let film = scene("sprite");
    let last = film.last().unwrap().inverted();
    place.save(
        "film.pbm",
        film.iter().flat_map(Bitmap::to_pbm).collect::<Vec<_>>(),
    );
    let ffmpeg = "ffmpeg -v error -f pbm_pipe -i film.pbm";

    exec(
        &place,
        "",
        &format!("{ffmpeg} -pix_fmt bgra -f fbdev /dev/fb0"),
    );
    place.expect(&last);

    // MPlayer may wipe the screen as it ends, so it gets a long film of one picture.
    for (seed, driver) in [(1, "fbdev"), (2, "fbdev2")] {
        place.save("film.pbm", frame(seed).inverted().to_pbm().repeat(500));
        place.shell(&format!("{ffmpeg} -y -pix_fmt rgb24 -c:v png film.avi"));

        let mut command = place.monofb(&["exec", "--", "mplayer", "-vo", driver, "film.avi"]);
        let mut mplayer = Running::new(command.args(["-really-quiet", "-nolirc", "-nosound"]));
        place.expect(&frame(seed));
        mplayer.end(Signal::SIGTERM);
    }
}

#[test]
#[ignore = "needs fbset and fbcat"]
fn fbset_gets_a_second_page_and_fbcat_reads_the_picture() {
    let (place, _daemon) = display("");

    let said = exec(&place, "", "fbset; fbset -g 640 480 640 960 8; fbset");
    let geometries: Vec<_> = said
        .lines()
        .filter(|line| line.contains("geometry"))
        .map(str::trim)
        .collect();
    assert_eq!(
        geometries,
        ["geometry 128 64 128 64 32", "geometry 128 64 128 128 32"]
    );

    place.save("raw", pixels(&frame(1), Format::Xrgb8888));
    exec(&place, "", "cat raw > /dev/fb0; fbcat > shot.ppm");
    place.ok(&["clear"]);
    place.ok(&["show", "shot.ppm"]);
    assert_eq!(place.snapshot(), frame(1));
}

#[test]
#[ignore = "needs fbset"]
fn fbset_finds_the_mono_mode_of_the_kernels_driver() {
    let (place, _daemon) = display("");

    let said = exec(&place, "--format mono", "fbset --info");
    let said = said.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in [
        "128 64 128 64 1 ",
        "rgba 1/0,1/0,1/0,0/0",
        "MONO10",
        "LineLength : 16 ",
    ] {
        assert!(said.contains(part), "no {part:?} in {said}");
    }
}

#[test]
#[ignore = "needs fim"]
fn fim_shows_a_picture() {
    let (place, _daemon) = display("");

    let mut ppm = b"P6\n128 64\n255\n".to_vec();
    for pixel in pixels(&frame(1), Format::Xrgb8888).chunks(4) {
        ppm.extend(&pixel[..3]);
    }
    place.save("in.ppm", ppm);

    let _fim = Running::new(&mut place.monofb(&["exec", "--", "fim", "--quiet", "in.ppm"]));
    place.expect(&frame(1));
}

#[test]
#[ignore = "needs luma.core"]
fn luma_draws() {
    let (place, _daemon) = display("");
    let script = "
from luma.core.device import linux_framebuffer
from PIL import Image
device = linux_framebuffer('/dev/fb0')
device.persist = True
device.display(Image.open('in.pbm').convert('RGB'))";

    for (seed, format) in [(1, "xrgb8888"), (2, "rgb565")] {
        place.save("in.pbm", frame(seed).inverted().to_pbm());
        place.ok(&["exec", "--format", format, "--", PYTHON, "-c", script]);
        place.expect(&frame(seed));
    }
}

#[test]
#[ignore = "needs Qt 5 and a C++ compiler"]
fn qt_draws_through_linuxfb() {
    let (place, _daemon) = display("");
    programs::build_qt_picture(&place.path("qt"));
    place.save("in.pbm", frame(1).inverted().to_pbm());

    let mut command = place.monofb(&["exec", "--", "./qt", "-platform", "linuxfb", "in.pbm"]);
    command.env("QT_QPA_FB_DISABLE_INPUT", "1");
    let _qt = Running::new(command.env("QT_QPA_FB_HIDECURSOR", "1"));
    place.expect(&frame(1));
}
