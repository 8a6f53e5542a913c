//! A snapshot is what the glass shows, with every write that came before it.

use monofb::internals::frame::Bitmap;

use crate::support::bench::text_picture;
use crate::support::process::{Place, eventually, printed};
use crate::support::served::map;
use crate::support::*;

#[test]
fn a_snapshot_holds_the_write_before_it_however_that_was_made() {
    let place = Place::new();
    let settings = "max_fps = 5";
    let config = config(G126C, SPI, settings);
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, settings));

    place.save("root/lcd0/fb", frame(1).raster());
    assert_eq!(place.snapshot(), frame(1));

    for words in ["One", "Two", ""] {
        place.save("root/lcd0/text", words);
        assert_eq!(place.snapshot(), text_picture(&config, words));
    }

    let mut mapping = map(&place.path("root/lcd0/fb"));
    for number in 2..5 {
        mapping.copy_from_slice(frame(number).raster());
        assert_eq!(place.snapshot(), frame(number));
    }
}

#[test]
fn a_snapshot_shows_the_greeting_and_the_marquee_and_is_upright() {
    let place = Place::new();
    let greeting = "Starting up, which takes a while on this board";
    let settings = format!(
        "on_start = {{ text = '{greeting}' }}\nlong_lines = 'marquee'\nmarquee_seconds = 0.05\n\
         rotate = 90"
    );
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, &settings));

    let typesetter = config(G126C, SPI, &settings).typesetter();
    let page = typesetter.page(greeting);
    let moved_on: Vec<_> = (1..20)
        .map(|steps| typesetter.picture(&page, &[steps]))
        .collect();

    eventually("a later step", || moved_on.contains(&place.snapshot()));
}

#[test]
fn a_snapshot_of_a_display_that_has_gone_dark_is_blank_and_does_not_wake_it() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, "blank_seconds = 1"));
    let blank = Bitmap::new(128, 64);

    place.save("root/lcd0/fb", frame(1).raster());
    eventually("the dark", || place.snapshot() == blank);

    assert_eq!(place.glass(), blank);
    assert_eq!(place.status()["frames"], 1);
}

/// What a command prints where the displays are mounted read-only.
fn on_a_read_only_mount(place: &Place, command: &str) -> Vec<u8> {
    let monofb = place.monofb_in_shell();
    let script = format!("mount --bind -o ro root root; test ! -w root/lcd0; {monofb} {command}");
    let output = place
        .program("unshare")
        .args(["--map-root-user", "--mount", "sh", "-ec", &script])
        .output()
        .unwrap();

    assert!(output.status.success(), "{}", printed(&output));
    output.stdout
}

#[test]
#[ignore = "needs user namespaces"]
fn snapshot_and_watch_work_on_a_read_only_mount_and_show_the_layers() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, "max_fps = 5"));
    let snapshot = || Bitmap::from_pbm(&on_a_read_only_mount(&place, "snapshot -")).unwrap();

    for seed in 1..4 {
        place.save("root/lcd0/fb", frame(seed).raster());
        assert_eq!(snapshot(), frame(seed));
    }

    place.save("root/lcd0/layers/top", frame(4).to_pbm());
    assert_eq!(snapshot(), frame(4));

    // The last lines are the caption, whose counters may lag.
    let drawing = |watched: &str| watched.split("lcd0:").next().unwrap().to_owned();
    let watched = String::from_utf8(on_a_read_only_mount(&place, "watch")).unwrap();
    assert_eq!(drawing(&watched), drawing(&place.ok(&["watch"])));
    assert!(watched.contains('█'), "{watched}");
}
