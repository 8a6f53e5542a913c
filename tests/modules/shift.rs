//! `display.shift_seconds`: the picture goes round four places, and nothing else notices.

use monofb::internals::config::Config;
use monofb::internals::folder::snapshot;
use monofb::internals::frame::Bitmap;

use crate::common::{expect_contains, graphic, sent_during, started};
use crate::support::bench::text_picture;
use crate::support::served::Served;
use crate::support::*;

/// Dots to the right and down, after each step of a round.
const ROUND: [(usize, usize); 4] = [(1, 0), (1, 1), (0, 1), (0, 0)];

#[test]
fn the_picture_goes_round_as_apps_see_it_on_every_graphic_panel() {
    for degrees in [0, 90, 180, 270] {
        for (_, toml) in every_wiring("") {
            if parse(&toml).screen().geometry().is_none() {
                continue;
            }

            let keys = format!("[display]\nshift_seconds = 5\nrotate = {degrees}");
            let config = parse(&toml.replace("[display]", &keys));
            let geometry = config.screen().geometry().unwrap();
            let blank = geometry.bitmap();
            let picture = noise(blank.width(), blank.height(), degrees);
            let rotation = config.display.rotate;

            let mut served = Served::new(config);
            served.put("fb", geometry.encode(&picture));
            served.pass(4700);
            served.expect(&turned(&picture, rotation));

            for place in ROUND {
                served.pass(5000);
                served.expect(&turned(&moved(&picture, place), rotation));
            }
        }
    }
}

#[test]
fn a_step_leaves_fb_and_the_count_of_frames_alone() {
    let mut served = graphic("shift_seconds = 5");
    served.put("fb", frame(1).raster());

    served.pass(12_000);

    served.expect(&moved(&frame(1), (1, 1)));
    assert_eq!(served.read("fb"), frame(1).raster());
    assert_eq!(served.status()["frames"], 1);
}

#[test]
fn a_snapshot_shows_where_the_picture_has_been_shifted_to() {
    let mut served = graphic("shift_seconds = 5");
    let request = format!("{}1", snapshot::REQUEST_PREFIX);
    served.put("fb", frame(1).raster());

    for place in ROUND {
        served.pass(5000);
        served.put(&request, "");

        let shifted = moved(&frame(1), place);
        assert_eq!(served.read(snapshot::ANSWER), shifted.to_pbm());
        served.expect(&shifted);
    }
}

#[test]
fn new_frames_and_layers_lie_where_the_picture_is() {
    let mut served = graphic("shift_seconds = 5");
    served.pass(10_000);

    served.put("fb", frame(2).raster());
    served.expect(&moved(&frame(2), (1, 1)));

    let square = Bitmap::new(8, 8).inverted();
    served.put("layers/square@8x8+120+0", square.to_pbm());
    let under = frame(2);
    let with_square = Bitmap::from_fn(128, 64, |x, y| (x >= 120 && y < 8) || under.get(x, y));
    served.expect(&moved(&with_square, (1, 1)));

    served.pass(5000);
    served.expect(&moved(&with_square, (0, 1)));
}

#[test]
fn steps_do_not_keep_a_panel_awake_and_a_dark_one_takes_none() {
    let keys = "blank_seconds = 2\nrefresh_seconds = 0";
    let mut still = graphic(keys);
    let mut shifting = graphic(&format!("{keys}\nshift_seconds = 0.05"));

    for served in [&mut still, &mut shifting] {
        served.put("fb", frame(1).raster());
        served.pass(3000);
        served.expect(&Bitmap::new(128, 64));
    }

    let calls = shifting.sim.history(|history| history.link_calls);
    assert_eq!(shifting.pass(8000), still.pass(8000));
    assert_eq!(shifting.sim.history(|history| history.link_calls), calls);
}

#[test]
fn a_panel_that_is_lit_only_briefly_moves_on_as_it_wakes() {
    let mut served = graphic("blank_seconds = 2\nshift_seconds = 5");
    served.put("fb", frame(1).raster());

    for place in ROUND {
        served.pass(12_000);
        served.put("power", "on");
        served.expect(&moved(&frame(1), place));
    }
}

#[test]
fn by_default_nothing_moves_and_only_the_tick_wakes_the_daemon() {
    for key in ["", "shift_seconds = 0"] {
        let mut served = graphic(&format!("refresh_seconds = 0\n{key}"));
        served.put("fb", frame(1).raster());

        assert_eq!(served.pass(800_000), 1000);
        served.expect(&frame(1));
    }
}

#[test]
fn the_start_line_makes_the_steps_down_and_up() {
    let config = config(G126C, SPI, "");
    let words = text_picture(&config, "Boiler 61 °C\nReturn 48 °C\nPump on");
    let dense = noise(128, 64, 1);

    // The row that leaves the glass shares a RAM line with the blank one that comes in, and so
    // costs up to a page.
    for (picture, most_bytes) in [(words, 1), (dense, 1 + 3 + 128)] {
        let mut bench = started(config.clone());
        bench.show(&picture);

        for (step, place) in ROUND.into_iter().enumerate() {
            bench.content.shift();
            let bytes = bench.update().bytes;
            bench.expect(&moved(&picture, place));

            let is_vertical = step % 2 == 1;
            let limit = if is_vertical {
                most_bytes
            } else {
                8 * (3 + 128)
            };
            assert!(bytes <= limit, "{bytes} bytes to {place:?}");
        }
    }
}

#[test]
fn a_blank_picture_moves_for_nothing() {
    let mut bench = started(config(G126C, SPI, ""));

    bench.content.shift();

    assert_eq!(sent_during(&mut bench, |bench| bench.update()), "");
}

#[test]
fn a_character_panel_refuses_it() {
    let shifting = toml(C202B, M6800, "shift_seconds = 60");
    let error = Config::parse("lcd0.toml".as_ref(), shifting.as_bytes()).unwrap_err();
    expect_contains(&error.to_string(), "cannot move its cells by a dot");

    let never = config(C202B, M6800, "shift_seconds = 0");
    assert_eq!(never.display.shift, None);
}
