//! The demo's animation.

use monofb::internals::commands::demo::scenes::demo;

const SIZES: [(usize, usize); 4] = [(64, 48), (84, 48), (128, 32), (128, 64)];

#[test]
fn the_name_and_the_temperature_stay_apart() {
    for (width, height) in SIZES {
        let picture = demo(width, height, 0);
        let has_ink = |x| (0..13).any(|y| picture.get(x, y));

        assert!((0..width).any(has_ink));
        assert!(!(width / 2 - 1..=width / 2).any(has_ink), "{width}");
    }
}

#[test]
fn no_line_of_the_credits_reaches_the_right_edge() {
    for (width, height) in SIZES {
        let frames: Vec<_> = (240..400).map(|tick| demo(width, height, tick)).collect();
        let has_ink = |x| frames.iter().any(|frame| frame.get(x, 0));

        assert!((0..width).any(has_ink));
        assert!(!(width - 2..width).any(has_ink), "{width}");
    }
}
