//! Arrows and other signs that the fonts lack, each drawn in 5×7 dots.

use crate::frame::Bitmap;

pub const SIGN_WIDTH: usize = 5;
pub const SIGN_HEIGHT: usize = 7;
/// The distance from one sign of a sheet to the next, in characters.
const SIGN_PITCH: usize = SIGN_WIDTH + 2;

/// Signs, and their pictures side by side in the same order.
struct Sheet {
    signs: &'static str,
    /// The ASCII that replaces each sign where it cannot be drawn.
    in_ascii: &'static str,
    rows: [&'static str; SIGN_HEIGHT],
}

const SHEETS: &[Sheet] = &[
    Sheet {
        signs: "←→↑↓▲▼▶◀",
        in_ascii: "<>^v^v><",
        rows: [
            ".....  .....  ..#..  ..#..  .....  .....  .#...  ...#.",
            "..#..  ..#..  .###.  ..#..  ..#..  #####  .##..  ..##.",
            ".#...  ...#.  #.#.#  ..#..  ..#..  .###.  .###.  .###.",
            "#####  #####  ..#..  ..#..  .###.  .###.  .####  ####.",
            ".#...  ...#.  ..#..  #.#.#  .###.  ..#..  .###.  .###.",
            "..#..  ..#..  ..#..  .###.  #####  ..#..  .##..  ..##.",
            ".....  .....  ..#..  ..#..  .....  .....  .#...  ...#.",
        ],
    },
    Sheet {
        signs: "●○•■□✓✗",
        in_ascii: "*o*##vx",
        rows: [
            ".....  .....  .....  .....  .....  .....  .....",
            ".###.  .###.  .....  #####  #####  ....#  #...#",
            "#####  #...#  .###.  #####  #...#  ....#  .#.#.",
            "#####  #...#  .###.  #####  #...#  ...#.  ..#..",
            "#####  #...#  .###.  #####  #...#  #..#.  .#.#.",
            ".###.  .###.  .....  #####  #####  .##..  #...#",
            ".....  .....  .....  .....  .....  ..#..  .....",
        ],
    },
    Sheet {
        signs: "♥♪…≤≥∞√",
        in_ascii: "*d.<>8v",
        rows: [
            ".....  ..#..  .....  ...#.  .#...  .....  ...##",
            ".#.#.  ..##.  .....  ..#..  ..#..  .....  ...#.",
            "#####  ..#.#  .....  .#...  ...#.  .#.#.  ...#.",
            "#####  ..#..  .....  ..#..  ..#..  #.#.#  ...#.",
            ".###.  .##..  .....  ...#.  .#...  .#.#.  #..#.",
            "..#..  ###..  .....  .....  .....  .....  .#.#.",
            ".....  .#...  #.#.#  .###.  .###.  .....  ..#..",
        ],
    },
    Sheet {
        signs: "↖↗↘↙↔↕↻↵",
        in_ascii: "\\/\\/-|@<",
        rows: [
            ".....  .....  .....  .....  .....  ..#..  .....  ....#",
            "####.  .####  #....  ....#  .....  .###.  .##.#  ....#",
            "##...  ...##  .#..#  #..#.  .#.#.  #.#.#  #..##  ..#.#",
            "#.#..  ..#.#  ..#.#  #.#..  #####  ..#..  #.###  .#..#",
            "#..#.  .#..#  ...##  ##...  .#.#.  #.#.#  #....  #####",
            "....#  #....  .####  ####.  .....  .###.  #...#  .#...",
            ".....  .....  .....  .....  .....  ..#..  .###.  ..#..",
        ],
    },
    Sheet {
        signs: "⏸⏯⏭⏮⏩⏪⏫⏬",
        in_ascii: "=>><><^v",
        rows: [
            ".....  .....  .....  .....  .....  .....  ..#..  #####",
            "##.##  #.#.#  #...#  #...#  #.#..  ..#.#  .###.  .###.",
            "##.##  ###.#  ##..#  #..##  .#.#.  .#.#.  #####  ..#..",
            "##.##  ###.#  ###.#  #.###  ..#.#  #.#..  .....  .....",
            "##.##  ###.#  ##..#  #..##  .#.#.  .#.#.  ..#..  #####",
            "##.##  #.#.#  #...#  #...#  #.#..  ..#.#  .###.  .###.",
            ".....  .....  .....  .....  .....  .....  #####  ..#..",
        ],
    },
    Sheet {
        signs: "⏏🔀🔊🔇♫🔋🪫🔌",
        in_ascii: "^x)xd#_=",
        rows: [
            ".....  .....  ...#.  .....  ..###  .###.  .###.  .#.#.",
            "..#..  #..##  ..##.  .#...  .##.#  #####  ##.##  .#.#.",
            ".###.  .#.##  ###.#  ###.#  .#..#  #####  #...#  #####",
            "#####  ..#..  ###.#  ##.#.  .#..#  #####  #...#  #...#",
            ".....  .#.##  ###.#  ###.#  .#.##  #####  #...#  .###.",
            "#####  #..##  ..##.  .#...  ##.##  #####  #####  ..#..",
            ".....  .....  ...#.  .....  ##...  #####  #####  ..#..",
        ],
    },
    Sheet {
        signs: "☀☁⛅🌧☂❄⚡🌫",
        in_ascii: "*==//*!=",
        rows: [
            ".....  .....  ..#.#  .##..  ..#..  ..#..  ...#.  .....",
            "#.#.#  .....  ...##  #..#.  .###.  #.#.#  ..#..  ####.",
            ".###.  .##..  .####  #...#  #####  .###.  .#...  .....",
            "##.##  #..#.  #..#.  #####  ..#..  ..#..  #####  .####",
            ".###.  #...#  #...#  .....  ..#..  .###.  ...#.  .....",
            "#.#.#  #####  #####  .#.#.  #.#..  #.#.#  ..#..  ####.",
            ".....  .....  .....  #.#..  .#...  ..#..  .#...  .....",
        ],
    },
    Sheet {
        signs: "💨💧🌡🌙⚠🔔🕒📶",
        in_ascii: "~o!C!!o|",
        rows: [
            "..##.  ..#..  ..#..  ..##.  .###.  ..#..  .....  ....#",
            "...#.  ..#..  .#.#.  .##..  .###.  .###.  .###.  ....#",
            "####.  .###.  .#.#.  ##...  .###.  .###.  #.#.#  ..#.#",
            ".....  .###.  .###.  ##...  ..#..  .###.  #.###  ..#.#",
            "#####  #####  #####  ##...  .....  #####  #...#  #.#.#",
            "....#  #####  #####  .##.#  .###.  .....  .###.  #.#.#",
            "...##  .###.  .###.  ..##.  .###.  ..#..  .....  #.#.#",
        ],
    },
    Sheet {
        signs: "★◆☺🔒☑",
        in_ascii: "**)#x",
        rows: [
            "..#..  .....  .....  .###.  .....",
            "..#..  ..#..  .#.#.  #...#  #####",
            "#####  .###.  .#.#.  #...#  ####.",
            ".###.  #####  .....  #####  ###.#",
            ".###.  .###.  #...#  ##.##  .#.##",
            "##.##  ..#..  .###.  ##.##  #.###",
            ".....  .....  .....  #####  #####",
        ],
    },
];

/// Each string has a sign that is drawn, and then other characters that mean the same.
const VARIANTS: &[&str] = &[
    // Arrows.
    "←⬅⇐⟵⇦⭠🡐🡠⇠↤⟸↩",
    "→➡⇒⟶⇨⭢🡒🡢⇢↦⟹↪➔➙➛➜➝➞➟➠⮕",
    "↑⬆⇑⇧⭡🡑🡡⇡↥",
    "↓⬇⇓⇩⭣🡓🡣⇣↧",
    "↖⬉⇖🡔🡤",
    "↗⬈⇗🡕🡥⤴➚",
    "↘⬊⇘🡖🡦⤵➘",
    "↙⬋⇙🡗🡧",
    "↔⬌⇔⟷⇄⇆",
    "↕⬍⇕⇅⇵",
    "↻↺⟳⟲🔁🔂🔃🔄",
    "↵↲⏎",
    // Shapes, which players use too.
    "▲△▴▵⏶🔺🔼",
    "▼▽▾▿⏷🔻🔽",
    "▶▷▸▹►▻⏵➤➢❯⯈",
    "◀◁◂◃◄◅⏴❮⯇",
    "●⏺⚫🌑⬤◉🔴🟠🟡🟢🔵🟣🟤",
    "○◯⚪🌕◦⭕",
    "■⏹◼◾▪⬛🟥🟧🟨🟩🟦🟪",
    "□☐◻◽▫⬜",
    "◆◇♦🔶🔷🔸🔹",
    "★☆⭐🌟✨",
    // Sound.
    "⏸❚",
    "🔊🔈🔉",
    "♪♩🎵",
    "♫♬🎶🎼🎧📻",
    // Weather.
    "☀☼🌞🌅🌄🌇🔆🔅",
    "⛅🌤🌥",
    "🌧🌦⛆",
    "☂☔🌂",
    "❄❅❆☃⛄🌨",
    "⚡⛈🌩☇↯",
    "🌫🌁",
    "💨🌬🌪🌀",
    "💧💦",
    "🌙☾☽🌛🌜🌒🌓🌔🌖🌗🌘",
    // States.
    "✓✔✅🗸",
    "✗✘✕✖❌❎☒🗙",
    "☑🗹",
    "⚠🚨❗",
    "🕒⏰⌚⏱⏲🕰🕐🕑🕓🕔🕕🕖🕗🕘🕙🕚🕛⌛⏳",
    "📶🛜",
    "♥♡❤💙💚💛💜🖤🧡",
    "☺☻🙂😀😃😄😊",
];

/// A sign in the middle of the cell, enlarged by a whole factor. A smaller cell has no signs.
pub fn draw(c: char, width: usize, height: usize) -> Option<Bitmap> {
    let rows = sign_rows(c)?;
    let zoom = (width / SIGN_WIDTH).min(height / SIGN_HEIGHT);
    if zoom == 0 {
        return None;
    }

    let left = (width - SIGN_WIDTH * zoom) / 2;
    let top = (height - SIGN_HEIGHT * zoom) / 2;

    let mut cell = Bitmap::new(width, height);
    for y in 0..SIGN_HEIGHT * zoom {
        for x in 0..SIGN_WIDTH * zoom {
            cell.set(left + x, top + y, rows[y / zoom][x / zoom] == b'#');
        }
    }
    Some(cell)
}

/// The sheet that has `c` or its variant, and its place there.
fn find(c: char) -> Option<(&'static Sheet, usize)> {
    // No sign has a lower code than the bullet, and nearly every letter has, so this is a quick way
    // out.
    if c < '•' {
        return None;
    }

    let variants = VARIANTS.iter().find(|variants| variants.contains(c));
    let drawn = variants
        .and_then(|variants| variants.chars().next())
        .unwrap_or(c);

    SHEETS.iter().find_map(|sheet| {
        let index = sheet.signs.chars().position(|sign| sign == drawn)?;
        Some((sheet, index))
    })
}

/// Cuts a sign out of its sheet.
fn sign_rows(c: char) -> Option<[&'static [u8]; SIGN_HEIGHT]> {
    let (sheet, index) = find(c)?;
    Some(
        sheet
            .rows
            .map(|row| &row.as_bytes()[index * SIGN_PITCH..][..SIGN_WIDTH]),
    )
}

pub fn in_ascii(c: char) -> Option<char> {
    let (sheet, index) = find(c)?;
    sheet.in_ascii.chars().nth(index)
}

#[test]
fn every_sign_has_a_picture_of_its_own_and_every_variant_is_drawn() {
    let mut pictures = Vec::new();

    for sign in SHEETS.iter().flat_map(|sheet| sheet.signs.chars()) {
        let picture = draw(sign, SIGN_WIDTH, SIGN_HEIGHT).unwrap();
        assert!(
            !pictures.contains(&picture) && in_ascii(sign).is_some(),
            "{sign}"
        );
        pictures.push(picture);
    }

    for variant in VARIANTS.iter().flat_map(|variants| variants.chars()) {
        assert!(find(variant).is_some(), "{variant}");
    }
}
