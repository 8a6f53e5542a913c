//! The pages that a dashboard has when its file gives none. They are in config/dashboards.

use crate::frame::{Screen, Size};

macro_rules! pages {
    ($name:literal) => {
        include_str!(concat!("../../../config/dashboards/", $name, ".dashboard"))
    };
}

/// Each is for screens of at least this width and height, and the first that fits is taken.
const FOR_DOTS: [(usize, usize, &str); 7] = [
    (120, 64, pages!("128x64")),
    (120, 32, pages!("128x32")),
    (84, 48, pages!("84x48")),
    (64, 120, pages!("64x128")),
    (48, 84, pages!("48x84")),
    (32, 120, pages!("32x128")),
    (0, 0, pages!("one-line")),
];

const FOR_CELLS: [(usize, usize, &str); 4] = [
    (20, 4, pages!("20x4")),
    (0, 4, pages!("16x4")),
    (0, 2, pages!("16x2")),
    (0, 0, pages!("one-line")),
];

pub fn for_screen(screen: &Screen) -> &'static str {
    let Size { width, height } = screen.area().size();
    let choices: &[_] = match screen {
        Screen::Dots { .. } => &FOR_DOTS,
        Screen::Cells(_) => &FOR_CELLS,
    };

    let fitting = choices
        .iter()
        .find(|&&(least_width, least_height, _)| width >= least_width && height >= least_height);
    fitting.map_or("", |&(_, _, pages)| pages)
}
