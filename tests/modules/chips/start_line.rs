//! What the glass shows between two frames, on every chip that scrolls by its start line.

use std::ops::Range;

use monofb::internals::config::Config;
use monofb::internals::frame::Bitmap;

use crate::common::started;
use crate::support::bench::{Bench, text_picture};
use crate::support::*;

fn panels(height: usize) -> Vec<Config> {
    let glass = format!("[glass]\nheight = {height}");
    let panels = [
        (G126C, SPI),
        (KS0108, M6800),
        (SSD1306, I2C),
        (SSD1309, SPI),
        (SH1106, I2C),
    ];
    panels.map(|(panel, bus)| config(panel, bus, &glass)).into()
}

fn rows(picture: &Bitmap, columns: &Range<usize>) -> Vec<Vec<bool>> {
    let row = |y| columns.clone().map(|x| picture.get(x, y)).collect();
    (0..picture.height()).map(row).collect()
}

/// Shows a picture, and returns how often a start line moved. Just after each move, every row in view
/// must be a row of the old picture or of the new.
fn moves_on_the_way_to(bench: &mut Bench, new: &Bitmap) -> usize {
    let old = bench.sim.picture();

    bench
        .sim
        .history(|history| history.jumps = Some(Vec::new()));
    bench.show(new);
    bench.expect(new);
    let jumps = bench.sim.history(|history| history.jumps.take()).unwrap();

    for (columns, seen) in &jumps {
        let known = [rows(&old, columns), rows(new, columns)].concat();
        let stale = rows(seen, columns)
            .iter()
            .position(|row| !known.contains(row));
        assert_eq!(stale, None, "{}", bench.config.profile.name);
    }
    jumps.len()
}

#[test]
fn a_move_shows_only_rows_of_the_old_picture_or_the_new() {
    let mut random = fastrand::Rng::with_seed(3);
    let scroll = noise(128, 400, 1);

    for height in [32, 48, 64] {
        for config in panels(height) {
            let mut bench = started(config);
            let mut top = 150;
            let mut moves = 0;

            for _ in 0..12 {
                top = top + random.usize(..=8) - 4;
                let mut window = Bitmap::from_fn(128, height, |x, y| scroll.get(x, top + y));
                if random.u8(..4) == 0 {
                    window = mutate(&window, &mut random);
                }
                moves += moves_on_the_way_to(&mut bench, &window);
            }
            assert!(moves > 0, "{}, {height} rows", bench.config.profile.name);
        }
    }
}

#[test]
fn old_words_do_not_flash_up_from_the_hidden_lines() {
    let messages = [
        "DOOR OPEN\nfront hall\nsince 12:04",
        "",
        "all quiet",
        "DOOR OPEN\nfront hall\nsince 13:37",
    ];

    for config in panels(32) {
        let mut bench = started(config);
        for message in messages.repeat(2) {
            let picture = text_picture(&bench.config, message);
            moves_on_the_way_to(&mut bench, &picture);
        }
    }
}

#[test]
fn unrelated_pages_of_text_never_move_the_start_line() {
    let mut random = fastrand::Rng::with_seed(4);

    for config in panels(64) {
        let mut bench = started(config);
        for _ in 0..10 {
            let words: Vec<String> = (0..20)
                .map(|_| {
                    (0..random.usize(2..8))
                        .map(|_| random.lowercase())
                        .collect()
                })
                .collect();
            let page = text_picture(&bench.config, &words.join(" "));
            assert_eq!(moves_on_the_way_to(&mut bench, &page), 0);
        }
    }
}
