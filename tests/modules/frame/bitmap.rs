//! Pictures of dots.

use monofb::internals::frame::Bitmap;

use crate::support::noise;

#[test]
fn a_stamp_adds_its_dots_at_any_place_and_drops_those_outside() {
    let stamp = noise(11, 3, 1);

    for width in [0, 5, 16, 21] {
        let ground = noise(width, 4, 2);

        for (left, top) in (-13..25).flat_map(|left| (-4..6).map(move |top| (left, top))) {
            let expected = Bitmap::from_fn(width, 4, |x, y| {
                let in_stamp = x.checked_add_signed(-left).zip(y.checked_add_signed(-top));
                ground.get(x, y) || in_stamp.is_some_and(|(x, y)| stamp.get(x, y))
            });

            let mut stamped = ground.clone();
            stamped.stamp(&stamp, left, top);
            assert_eq!(stamped, expected, "{width} wide, at {left}, {top}");
        }
    }
}
