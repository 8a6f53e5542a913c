//! The real binary ends on the last write that an app made, and says what was wrong with the others.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::sleep;
use std::time::{Duration, Instant};

use monofb::internals::frame::Bitmap;
use nix::sys::signal::Signal;
use nix::unistd::{Gid, getegid, geteuid, getgroups};

use crate::support::bench::text_picture;
use crate::support::process::{Place, Running, eventually};
use crate::support::served::map;
use crate::support::*;

const FB: &str = "root/lcd0/fb";
const TEXT: &str = "root/lcd0/text";

fn graphic(more: &str) -> (Place, Running) {
    let place = Place::new();
    let daemon = place.serve("lcd0", &toml(G126C, SPI, more));
    (place, daemon)
}

fn drawn(text: &str) -> Bitmap {
    text_picture(&config(G126C, SPI, ""), text)
}

fn open_to_write(place: &Place, name: &str) -> File {
    File::options().write(true).open(place.path(name)).unwrap()
}

fn pause(millis: u64) {
    sleep(Duration::from_millis(millis));
}

fn last_error(place: &Place) -> String {
    place.status()["last_error"]
        .as_str()
        .unwrap_or_default()
        .into()
}

#[track_caller]
fn expect_error(place: &Place, words: &str) {
    eventually(words, || last_error(place).contains(words));
}

#[track_caller]
fn expect_no_error(place: &Place) {
    eventually("the error's end", || last_error(place).is_empty());
}

/// Ends the daemon, which brings its counters up to date.
fn frames_taken(place: &Place, mut daemon: Running) -> u64 {
    daemon.end(Signal::SIGTERM);
    place.status()["frames"].as_u64().unwrap()
}

#[test]
fn a_writer_that_never_pauses_still_ends_on_its_last_frame() {
    let (place, _daemon) = graphic("");

    let file = open_to_write(&place, FB);
    let frames: Vec<_> = (1..=40).map(frame).collect();

    for frame in &frames {
        file.lock().unwrap();
        pause(15);
        file.write_all_at(frame.raster(), 0).unwrap();
        file.unlock().unwrap();
    }

    place.expect(&frame(40));
    expect_no_error(&place);
}

#[test]
fn a_text_just_before_a_reload_is_shown() {
    let (place, daemon) = graphic("");

    for round in 0..10 {
        let format = ["mono", "mono", "gray8"][round % 3];
        place.save(
            "lcd0.toml",
            toml(
                G126C,
                SPI,
                &format!("format = '{format}'\ncontrast = {round}"),
            ),
        );
        place.save(TEXT, format!("round {round}"));
        daemon.signal(Signal::SIGHUP);

        eventually("the reload", || {
            place.status()["settings"]["contrast"] == round
        });
        place.expect(&drawn(&format!("round {round}")));
    }
}

#[test]
fn closing_fb_does_not_undo_a_text() {
    let (place, _daemon) = graphic("");

    for seed in 1..=10 {
        let mut mapping = map(&place.path(FB));
        mapping.copy_from_slice(frame(seed).raster());
        if seed % 2 == 0 {
            place.expect(&frame(seed));
        }

        let farewell = format!("Bye {seed}");
        place.save(TEXT, &farewell);
        drop(mapping);

        place.expect(&drawn(&farewell));
        eventually("the text in fb", || {
            fs::read(place.path(FB)).unwrap() == drawn(&farewell).raster()
        });
    }
}

#[test]
fn a_writer_that_keeps_a_file_open_can_shorten_it_while_others_read() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(C202B, I2C, ""));
    let backlight = "root/lcd0/backlight";
    let reading = AtomicBool::new(true);

    let rewrite = |file: &File, contents: &str| {
        file.set_len(0).unwrap();
        file.write_all_at(contents.as_bytes(), 0).unwrap();
    };

    std::thread::scope(|scope| {
        // It ends by itself, should an expectation fail.
        let deadline = Instant::now() + Duration::from_secs(40);
        let (place, reading) = (&place, &reading);
        scope.spawn(move || {
            while reading.load(Ordering::Relaxed) && Instant::now() < deadline {
                fs::read(place.path(TEXT)).unwrap();
                fs::read(place.path(backlight)).unwrap();
                pause(20);
            }
        });

        let text = open_to_write(place, TEXT);
        for words in ["A long first line", "Shorter", "End"] {
            rewrite(&text, words);
            place.expect(&text_picture(&config(C202B, I2C, ""), words));
        }

        let setting = open_to_write(place, backlight);
        for percent in [50, 7] {
            rewrite(&setting, &percent.to_string());
            eventually("the setting", || {
                place.status()["settings"]["backlight"] == percent
            });
        }
        reading.store(false, Ordering::Relaxed);
    });
}

#[test]
fn a_text_that_waits_for_its_turn_does_not_cover_a_newer_store() {
    let (place, _daemon) = graphic("max_fps = 1");
    let mut mapping = map(&place.path(FB));
    mapping.copy_from_slice(frame(1).raster());
    place.expect(&frame(1));

    place.save(TEXT, "older");
    // Settings are read after `fb`, so by then the daemon has looked at the mapping.
    place.ok(&["set", "contrast", "20"]);
    mapping.copy_from_slice(frame(2).raster());

    place.expect(&frame(2));
    pause(1200);
    assert_eq!(place.glass(), frame(2));
    assert_eq!(&mapping[..], frame(2).raster());
}

#[test]
fn a_text_after_a_waiting_frame_is_kept_at_the_exit() {
    let (place, mut daemon) = graphic("max_fps = 1\non_exit = 'keep'");
    place.save(FB, frame(1).raster());
    place.expect(&frame(1));

    place.save(FB, frame(2).raster());
    place.save(TEXT, "Last words");
    assert_eq!(daemon.end(Signal::SIGTERM), Some(0));

    assert_eq!(place.glass(), drawn("Last words"));
    assert_eq!(fs::read(place.path(FB)).unwrap(), place.glass().raster());
}

#[test]
#[ignore = "needs root, or a user who is in two groups"]
fn a_reload_gives_every_file_to_the_new_group() {
    let (place, daemon) = graphic(&format!("group = '{}'", getegid()));
    let mut groups = getgroups().unwrap();
    groups.extend(geteuid().is_root().then_some(Gid::from_raw(4242)));
    let other = groups.into_iter().find(|&group| group != getegid());
    let other = other.expect("a second group");

    let writer = open_to_write(&place, FB);
    writer.lock().unwrap();
    writer.write_all_at(frame(1).raster(), 0).unwrap();
    place.save("lcd0.toml", toml(G126C, SPI, &format!("group = '{other}'")));
    daemon.signal(Signal::SIGHUP);

    for name in [
        "",
        "fb",
        "text",
        "contrast",
        "power",
        "invert",
        "status",
        "glass.pbm",
    ] {
        let path = place.path("root/lcd0").join(name);
        eventually(name, || path.metadata().unwrap().gid() == other.as_raw());
    }
    writer.unlock().unwrap();
    place.expect(&frame(1));
}

#[test]
fn an_error_about_a_past_write_goes_with_the_next_good_one() {
    let (place, daemon) = graphic("");
    let good_writes = [
        (FB, frame(1).raster().to_vec()),
        (TEXT, b"fine".to_vec()),
        ("root/lcd0/power", b"on".to_vec()),
    ];

    for (name, bytes) in &good_writes {
        place.save("root/lcd0/cursor", "off");
        expect_error(&place, "character panels");
        eventually("the file's removal", || {
            !place.path("root/lcd0/cursor").exists()
        });

        place.save(name, bytes);
        expect_no_error(&place);
    }

    place.save("lcd0.toml", "panel = 'none'");
    daemon.signal(Signal::SIGHUP);
    expect_error(&place, "not reloaded");
    place.save(FB, frame(2).raster());
    place.expect(&frame(2));
    place.ok(&["set", "contrast", "20"]);
    assert!(last_error(&place).contains("not reloaded"));
}

#[test]
fn a_frame_of_another_format_or_a_text_in_fb_is_pointed_out() {
    let (place, _daemon) = graphic("");
    let mistakes = [
        (vec![0x80; 8192], "display.format = \"gray8\""),
        (vec![0x80; 32_768], "display.format = \"xrgb8888\""),
        (vec![0x80; 24_576], "24-bit RGB"),
        (b"Hello\n".to_vec(), "Write it to `text`"),
        (
            "A line of a log\n".repeat(100).into_bytes(),
            "Write it to `text`",
        ),
    ];

    for (seed, (bytes, remedy)) in (1..).zip(mistakes) {
        place.save(FB, bytes);
        expect_error(&place, remedy);

        place.save(FB, frame(seed).raster());
        place.expect(&frame(seed));
        expect_no_error(&place);
    }

    let (place, _daemon) = graphic("format = 'gray8'");
    place.save(FB, frame(1).raster());
    expect_error(&place, "display.format = \"mono\"");

    // Here a frame of 24-bit RGB is too short, where above it is too long.
    let (place, _daemon) = graphic("format = 'xrgb8888'");
    place.save(FB, [0x80; 24_576]);
    expect_error(&place, "24-bit RGB");
}

#[test]
fn the_same_text_again_and_again_keeps_to_max_fps() {
    let (place, daemon) = graphic("max_fps = 2");
    let bytes_read = || -> usize {
        let counters = fs::read_to_string(format!("/proc/{}/io", daemon.0.id())).unwrap();
        counters.split_whitespace().nth(1).unwrap().parse().unwrap()
    };
    let text = "same\n".repeat(10_000);
    place.save(TEXT, &text);
    place.expect(&drawn(&text));

    let writer = open_to_write(&place, TEXT);
    let start = Instant::now();
    let before = bytes_read();
    for _ in 0..300 {
        writer.write_all_at(text.as_bytes(), 0).unwrap();
        pause(3);
    }

    // A look reads the file twice. The rest is room for the ticks, and for reading `fb`.
    let looks = (bytes_read() - before) / (2 * text.len());
    let periods = start.elapsed().as_millis() as usize / 500;
    assert!(
        looks <= 2 * periods + 12,
        "{looks} looks in {periods} periods"
    );
}

#[test]
fn a_stream_past_the_limit_of_text_leaves_the_picture() {
    let (place, daemon) = graphic("on_exit = 'keep'");
    place.save(TEXT, "before");
    place.expect(&drawn("before"));

    let mut stream = File::create(place.path(TEXT)).unwrap();
    for _ in 0..20 {
        stream.write_all(&b"flood\n\n\n".repeat(8192)).unwrap();
        pause(5);
    }
    drop(stream);

    expect_error(&place, "1048576 bytes");
    eventually("the old text", || {
        fs::read(place.path(TEXT)).unwrap() == b"before"
    });
    assert_eq!(frames_taken(&place, daemon), 1);
    assert_eq!(place.glass(), drawn("before"));
}

#[test]
fn a_hard_link_to_fb_or_text_keeps_no_client_out() {
    let (place, mut daemon) = graphic("");
    place.shell("ln root/lcd0/fb fb-backup; ln root/lcd0/text text-backup");

    place.ok(&["text", "Linked"]);
    place.expect(&drawn("Linked"));

    daemon.end(Signal::SIGKILL);
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));
    place.expect(&drawn("Linked"));
    assert_eq!(place.path(FB).metadata().unwrap().nlink(), 2);

    // One file under two of the folder's names would have its own picture drawn into it for ever.
    place.shell("ln -f root/lcd0/fb root/lcd0/text");
    expect_error(&place, "hard link to fb");
    assert_eq!(place.glass(), drawn("Linked"));
}

#[test]
fn a_mirror_of_a_still_screen_draws_again_after_a_new_format() {
    let place = Place::new();
    let daemon = place.serve("lcd0", &toml(GLEICHMANN, SPI, ""));
    place.save("screen", xwd(&frame(1)));
    let mirror = Running::new(&mut place.monofb(&["mirror", "screen"]));
    place.expect(&frame(1));

    let mut blankings = 0;
    let mut reload_with = |format: &str| {
        place.save(
            "lcd0.toml",
            toml(GLEICHMANN, SPI, &format!("format = '{format}'")),
        );
        daemon.signal(Signal::SIGHUP);
        blankings += 1;
        eventually("the reload", || place.status()["blankings"] == blankings);
    };

    reload_with("gray8");
    place.expect(&frame(1));

    // There and back, while the mirror is not looking.
    mirror.signal(Signal::SIGSTOP);
    reload_with("rgb565");
    reload_with("gray8");
    mirror.signal(Signal::SIGCONT);
    place.expect(&frame(1));
}

#[test]
fn a_mirror_outlasts_its_displays_folder() {
    let place = Place::new();
    let configuration = toml(GLEICHMANN, SPI, "");
    let mut daemon = place.serve("lcd0", &configuration);

    place.save("screen", xwd(&frame(1)));
    let mut command = place.monofb(&["mirror", "screen"]);
    let _mirror = Running::new(command.env("RUST_LOG", "off"));
    place.expect(&frame(1));

    daemon.end(Signal::SIGTERM);
    std::fs::remove_dir_all(place.path("root")).unwrap();

    let _daemon = place.serve("lcd0", &configuration);
    place.expect(&frame(1));
}
