//! Font files: ours against Pillow's, and a bad one at a reload.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use monofb::internals::config::open_font;
use monofb::internals::frame::font::{Glyph, Outline};
use nix::sys::signal::Signal;

use crate::support::outline_fonts::Tables;
use crate::support::process::{PYTHON, Place, printed};
use crate::support::*;

const PILLOW_GLYPHS: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/tests/programs/pillow_glyphs.py"
);

/// Columns and rows, counted from the pen.
type Dots = BTreeSet<(isize, isize)>;

fn dots_of(glyph: &Glyph) -> Dots {
    (0..glyph.dots.height())
        .flat_map(|y| (0..glyph.dots.width()).map(move |x| (x, y)))
        .filter(|&(x, y)| glyph.dots.get(x, y))
        .map(|(x, y)| (glyph.left + x as isize, y as isize - glyph.top))
        .collect()
}

/// Pillow places a lone glyph by its outline's box rather than by its dots, which can be a dot off.
fn differing_dots(ours: &Dots, theirs: &Dots) -> usize {
    let shifts = (-1..=1).flat_map(|right| (-1..=1).map(move |down| (right, down)));

    let differences = shifts.map(|(right, down)| {
        let shifted: Dots = ours.iter().map(|(x, y)| (x + right, y + down)).collect();
        shifted.symmetric_difference(theirs).count()
    });
    differences.min().unwrap()
}

/// Returns the glyphs of which over a tenth differs from Pillow's, each as its size and character.
fn unlike_pillows(file: &str, sizes: &[u16]) -> Vec<String> {
    let path = format!("/usr/share/fonts/{file}");
    let outline = Outline::parse(fs::read(&path).unwrap()).unwrap();

    let mut python = Command::new(PYTHON);
    python
        .args([PILLOW_GLYPHS, &path])
        .args(sizes.iter().map(u16::to_string));
    let output = python.output().unwrap();
    assert!(output.status.success(), "{}", printed(&output));

    let entries: Vec<(u16, char, usize, Dots)> = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(entries.len(), 94 * sizes.len());

    let mut unlike = Vec::new();
    for of_one_size in entries.chunks(94) {
        let face = outline.at(of_one_size[0].0);

        for (size, c, advance, theirs) in of_one_size {
            let ours = face.glyph(*c).unwrap();
            assert_eq!(ours.advance, *advance, "{file}: {c} at {size}");

            if 10 * differing_dots(&dots_of(&ours), theirs) > theirs.len() {
                unlike.push(format!("{size} {c}"));
            }
        }
    }
    unlike
}

#[test]
#[ignore = "needs Pillow, and Debian's fonts"]
fn hinted_glyphs_are_within_a_tenth_of_pillows() {
    // In each exception an edge all but touches a dot's centre, and up to four dots differ.
    let families: [(&str, &[&str]); 7] = [
        ("truetype/dejavu/DejaVuSans.ttf", &["24 `"]),
        ("truetype/dejavu/DejaVuSans-Bold.ttf", &[]),
        ("truetype/dejavu/DejaVuSerif.ttf", &["14 8"]),
        ("truetype/liberation2/LiberationSans-Regular.ttf", &[]),
        (
            "truetype/liberation2/LiberationSerif-Regular.ttf",
            &["14 ^"],
        ),
        ("truetype/open-sans/OpenSans-Regular.ttf", &[]),
        ("opentype/urw-base35/NimbusSans-Regular.otf", &[]),
    ];

    for (file, exceptions) in families {
        let unlike = unlike_pillows(file, &[10, 11, 12, 13, 14, 16, 20, 24, 32]);
        assert_eq!(unlike, exceptions, "{file}");
    }
}

#[test]
#[ignore = "needs Pillow, and Debian's fonts"]
fn embedded_bitmaps_are_pillows() {
    for file in [
        "truetype/terminus/TerminusTTF-4.46.0.ttf",
        "opentype/terminus/terminus-normal.otb",
    ] {
        assert_eq!(unlike_pillows(file, &[12, 14, 16, 32]), [""; 0], "{file}");
    }
}

#[test]
fn a_font_that_is_damaged_at_a_reload_leaves_the_old_one() {
    let place = Place::new();
    let file = Tables::truetype(30, 20, &[]).file();
    place.save("own.ttf", &file);
    let font = open_font("own.ttf", &place.path("")).unwrap();
    let daemon = place.serve("lcd0", &toml(G126C, SPI, "font = 'own.ttf'"));

    place.save("own.ttf", &file[..file.len() - 1]);
    place.fails(&["check", "lcd0.toml"], 78, &["own.ttf", "cut short"]);
    daemon.signal(Signal::SIGHUP);

    // The daemon has taken the signal by the time it shows the first text.
    for words in ["A", "AA A"] {
        place.save("root/lcd0/text", words);
        place.expect(&font.render(words, 128, 64));
    }
}

#[test]
fn a_bare_file_name_finds_an_installed_font() {
    let place = Place::new();
    let folder = place.path("share/fonts/truetype/mine");
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("Mine.ttf"), "no font").unwrap();

    let complaint = |font| {
        let mut text = place.monofb(&["text", "--font", font, "a"]);
        text.env("XDG_DATA_DIRS", place.path("share"));
        printed(&text.output().unwrap())
    };

    assert!(complaint("Mine.ttf").contains("truetype/mine/Mine.ttf is not a TrueType"));
    assert!(complaint("./Mine.ttf").contains("cannot read"));

    place.save("Mine.ttf", "no font");
    assert!(!complaint("Mine.ttf").contains("truetype/mine"));
}
