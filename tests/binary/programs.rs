//! Programs that we did not write, and our examples, each checked on the simulated glass.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Stdio;

use monofb::internals::config::open_font;
use monofb::internals::frame::Bitmap;
use nix::sys::signal::Signal;

use crate::support::bench::text_picture;
use crate::support::process::{CARGO_BINARY, EXAMPLES, PYTHON, Place, Running, eventually};
use crate::support::*;

const SPRITE_FILM: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/scenes/sprite.pbm");

/// Plays a film on a display of this format, and expects its last frame to stay.
fn play_with_ffmpeg(format: &str, ffmpeg_options: &str, show_options: &str) {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, &format!("format = '{format}'")));

    let input = format!("-f pbm_pipe -i '{SPRITE_FILM}'");
    let ffmpeg = format!("ffmpeg -v error {input} {ffmpeg_options} -f rawvideo -");
    let show = format!("{} show --raw {show_options} -", place.monofb_in_shell());
    place.shell(&format!("{ffmpeg} | {show}"));

    place.expect(scene("sprite").last().unwrap());
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_plays_video() {
    play_with_ffmpeg("mono", "-pix_fmt monow", "");
    play_with_ffmpeg("gray8", "-pix_fmt gray", "");
    play_with_ffmpeg("rgb565", "-pix_fmt rgb565le", "");
    play_with_ffmpeg("xrgb8888", "-pix_fmt bgr0", "");
    play_with_ffmpeg(
        "mono-pages",
        "-vf scale=384:192:flags=neighbor -pix_fmt gray",
        "--size 384x192 --format gray8",
    );
}

#[test]
#[ignore = "needs Pillow"]
fn pillow_writes_files_that_show_dot_for_dot() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));

    let saves = [
        "convert('P').save('out', 'png')",
        "resize((512, 256)).convert('LA').save('out', 'png')",
        "convert('L').save('out', 'gif', interlace=True)",
        "copy().save('out', 'bmp')",
        "resize((1024, 512)).convert('CMYK').save('out', 'jpeg', progressive=True)",
        "convert('RGB').save('out', 'ppm')",
    ];
    for (seed, save) in (1..).zip(saves) {
        place.save("in.pbm", frame(seed).to_pbm());
        let script = format!("from PIL import Image; Image.open('in.pbm').{save}");
        place.shell(&format!("{PYTHON} -c \"{script}\""));

        place.ok(&["show", "out"]);
        place.expect(&frame(seed));
    }
}

/// An X server that keeps its screen in the file `Xvfb_screen0`.
struct Xvfb {
    process: Running,
    display_number: String,
}

impl Xvfb {
    fn start(place: &Place, depth: u64) -> Self {
        let mut command = place.program("Xvfb");
        command
            .args(["-displayfd", "1"])
            .args(["-nolisten", "tcp"])
            .args(["-noreset", "-nocursor"])
            .args(["-fbdir", "."])
            .args(["-screen", "0", &format!("320x240x{depth}")])
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut process = Running::new(&mut command);

        // With -displayfd, it picks a free number and prints it once it is ready.
        let stdout = BufReader::new(process.0.stdout.take().unwrap());
        let display_number = stdout.lines().next().unwrap().unwrap();

        Self {
            process,
            display_number,
        }
    }
}

/// An X bitmap file. Its bytes have the leftmost dot in the lowest bit.
fn xbm(picture: &Bitmap) -> String {
    let bytes: Vec<_> = picture
        .raster()
        .iter()
        .map(|byte| format!("{:#04x}", byte.reverse_bits()))
        .collect();

    format!(
        "#define t_width {}\n#define t_height {}\nstatic char t_bits[] = {{\n{}}};\n",
        picture.width(),
        picture.height(),
        bytes.join(",\n")
    )
}

#[test]
#[ignore = "needs Xvfb and xsetroot"]
fn an_x_client_is_mirrored_at_each_depth() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));

    let mut command = place.monofb(&["mirror", "./Xvfb_screen0", "--crop", "128x64+128+64"]);
    let _mirror = Running::new(command.env("RUST_LOG", "off"));

    for depth in [8, 16, 24] {
        let mut server = Xvfb::start(&place, depth);
        let tile = frame(depth);

        place.save("tile.xbm", xbm(&tile));
        let number = &server.display_number;
        place.shell(&format!("xsetroot -display :{number} -bitmap tile.xbm"));
        place.expect(&tile);

        server.process.end(Signal::SIGTERM);
    }
}

#[test]
#[ignore = "needs Debian's console fonts, Unifont and pcf2bdf"]
fn debians_fonts_are_read() {
    for entry in std::fs::read_dir("/usr/share/consolefonts").unwrap() {
        let path = entry.unwrap().path();
        let font = open_font(path.to_str().unwrap(), Path::new("")).unwrap();
        assert!(
            font.glyph('A').is_some_and(|a| Some(a) != font.glyph('B')),
            "{path:?}"
        );
    }

    let place = Place::new();
    place.shell("zcat /usr/share/fonts/X11/misc/unifont.pcf.gz | pcf2bdf > unifont.bdf");
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, "font = 'unifont.bdf'"));

    // The character for "one" is a single stroke, two cells long.
    place.save("root/lcd0/text", "\n 一");
    place.expect(&Bitmap::from_fn(128, 64, |x, y| {
        y == 16 + 7 && (8..23).contains(&x)
    }));
}

#[test]
#[ignore = "needs Xvfb, Chromium and the DejaVu fonts"]
fn the_browser_recipe_is_crisp() {
    let place = Place::unprivileged();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));
    for name in ["browser.sh", "crisp-fonts.conf", "page.html"] {
        place.save(name, std::fs::read(Path::new(EXAMPLES).join(name)).unwrap());
    }

    let binary_folder = place.binary.parent().unwrap().display();
    let mut command = place.program("sh");
    command
        .args([
            "browser.sh",
            "page.html",
            "--host-resolver-rules=MAP * ~NOTFOUND",
        ])
        .env("PATH", format!("{binary_folder}:/usr/bin"))
        .env("TMPDIR", place.path(""))
        .stderr(Stdio::null());
    let mut script = Running::new(&mut command);

    // The page's first letter is a T, whose bar and stem are whole, and one dot thick.
    let is_in_t =
        |x: usize, y: usize| (y == 4 && (4..11).contains(&x)) || (x == 7 && (4..12).contains(&y));
    let expected = Bitmap::from_fn(10, 15, |x, y| x == 0 || y == 0 || is_in_t(x, y));
    eventually("the page", || {
        let glass = place.glass();
        glass.get(127, 63) && Bitmap::from_fn(10, 15, |x, y| glass.get(x, y)) == expected
    });

    // Dithering changes nothing, so the page has no greys that a threshold would have to cut.
    let crisp = place.glass();
    place.ok(&["clear"]);
    place.expect(&Bitmap::new(128, 64));

    let screen = glob::glob(place.path("tmp.*/Xvfb_screen0").to_str().unwrap());
    let screen = screen.unwrap().next().unwrap().unwrap();
    let mut command = place.monofb(&["mirror", "--crop", "128x64", "--dither", "ordered"]);
    let _mirror = Running::new(command.arg(screen));
    place.expect(&crisp);

    script.end(Signal::SIGTERM);
}

#[test]
#[ignore = "needs Pillow, a C compiler, and the examples built"]
fn the_examples_draw() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));

    check_sweep(&place);
    check_gauge(&place);
    check_clock(&place);
    check_status_screen(&place);
}

fn check_sweep(place: &Place) {
    let sweep = concat!(env!("CARGO_TARGET_TMPDIR"), "/sweep");
    let compile = format!("cc -Wall -Wextra -Werror -o '{sweep}' '{EXAMPLES}/sweep.c'");
    place.shell(&compile);
    place.shell(&format!("'{sweep}'"));

    let full_bar = Bitmap::from_fn(128, 64, |_, y| (24..40).contains(&y));
    place.expect(&full_bar);
}

fn check_gauge(place: &Place) {
    let gauge = Path::new(CARGO_BINARY).with_file_name("examples/gauge");
    let status = place.program(gauge).arg("50").status().unwrap();
    assert!(status.success());

    // A row through the gauge: its left half is filled, and then comes its right edge.
    eventually("the gauge", || {
        let glass = place.glass();
        (0..128).all(|x| glass.get(x, 27) == (x < 64 || x == 127))
    });
}

fn check_clock(place: &Place) {
    let mut command = place.program(PYTHON);
    command.arg(format!("{EXAMPLES}/clock.py"));
    let _clock = Running::new(&mut command);

    // The time varies, but the border does not.
    eventually("the clock", || {
        let glass = place.glass();
        (0..64).all(|y| glass.get(0, y) && glass.get(127, y))
    });
}

fn check_status_screen(place: &Place) {
    let mut command = place.program(format!("{EXAMPLES}/status.sh"));
    command.stdout(Stdio::null()).stderr(Stdio::null());
    let _script = Running::new(&mut command);

    let config = config(G126C, SPI, "");
    eventually("the status screen", || {
        let text = std::fs::read_to_string(place.path("root/lcd0/text")).unwrap();
        text.contains("load ") && place.glass() == text_picture(&config, &text)
    });
}
