//! What a configuration says of the module's characters: `glass.rom`, `[glass.rom_table]` and `[glyphs]`.

use std::collections::BTreeMap;

use unicode_normalization::UnicodeNormalization;

use crate::document::{Item, Result, Table, Value};
use crate::frame::cells::Glyph;
use crate::frame::rom::{FIRST_ROM_CODE, Rom};

const ROMS: [(&str, Rom); 6] = [
    ("A00", Rom::A00),
    ("A02", Rom::A02),
    ("0B", Rom::Sitronix0B),
    ("ST7066-0B", Rom::Sitronix0B),
    ("cyrillic", Rom::Cyrillic),
    ("ascii", Rom::Ascii),
];

const MAX_GLYPHS: usize = 256;
const DOTS_ON: &str = "#Xx*1";
const DOTS_OFF: &str = ". _0";
/// Editors add this to some symbols, to ask for their coloured form.
const EMOJI_SELECTOR: char = '\u{fe0f}';

pub fn read_rom(item: &Item) -> Result<Rom> {
    item.choice(&ROMS)
}

/// Each key is a ROM code, and its value lists the characters from that code on. A space skips a code.
pub fn read_rom_table(item: &Item) -> Result<BTreeMap<char, u8>> {
    let mut codes = BTreeMap::new();

    for (key, run) in &item.table()?.entries {
        let first_code = parse_code(key).ok_or_else(|| {
            run.error("the key is the code of the first character, from 0x10 to 0xff.")
        })?;
        let mut free_codes = first_code..=u8::MAX;

        for c in characters_of(run.text()?) {
            let code = free_codes
                .next()
                .ok_or_else(|| run.error("these characters run past 0xff. List fewer."))?;
            if c != ' ' {
                codes.insert(c, code);
            }
        }
    }
    Ok(codes)
}

fn parse_code(key: &str) -> Option<u8> {
    let code = match key.to_lowercase().strip_prefix("0x") {
        Some(digits) => u8::from_str_radix(digits, 16).ok()?,
        None => key.parse().ok()?,
    };
    (code >= FIRST_ROM_CODE).then_some(code)
}

fn characters_of(text: &str) -> impl Iterator<Item = char> {
    text.nfc().filter(|&c| c != EMOJI_SELECTOR)
}

/// `[glyphs]`, in which each character has a shape or a code.
#[derive(Default)]
pub struct Glyphs {
    pub shapes: BTreeMap<char, Glyph>,
    pub codes: BTreeMap<char, u8>,
}

impl Glyphs {
    pub fn read(table: &Table) -> Result<Self> {
        let mut glyphs = Self::default();

        for (index, (key, item)) in table.entries.iter().enumerate() {
            let [character] = characters_of(key).collect::<Vec<_>>()[..] else {
                return Err(item.error("the key is the one character that the glyph stands for."));
            };

            let is_known =
                glyphs.shapes.contains_key(&character) || glyphs.codes.contains_key(&character);
            if is_known || index >= MAX_GLYPHS {
                return Err(item.error(format!(
                    "define each character once, and {MAX_GLYPHS} at most."
                )));
            }

            if matches!(item.value, Value::List(_)) {
                glyphs.shapes.insert(character, read_glyph(item)?);
            } else {
                glyphs.codes.insert(character, read_code(item)?);
            }
        }
        Ok(glyphs)
    }
}

fn read_code(item: &Item) -> Result<u8> {
    item.integer(FIRST_ROM_CODE.into()..=u8::MAX.into())
        .map_err(|_| {
            item.error("give a list of 7 or 8 rows, or a code of the ROM from 0x10 to 0xff.")
        })
}

fn read_glyph(item: &Item) -> Result<Glyph> {
    let mut rows = item.list_of(read_glyph_row)?;

    // The eighth row is the cursor's, and is usually left empty.
    if rows.len() == 7 {
        rows.push(0);
    }
    rows.try_into()
        .map_err(|_| item.error("a glyph has 7 or 8 rows."))
}

fn read_glyph_row(item: &Item) -> Result<u8> {
    let dots = item.text()?;
    let is_drawn = dots.len() == 5
        && dots
            .chars()
            .all(|dot| DOTS_ON.contains(dot) || DOTS_OFF.contains(dot));

    if is_drawn {
        Ok(dots
            .chars()
            .fold(0, |row, dot| (row << 1) | u8::from(DOTS_ON.contains(dot))))
    } else {
        let advice = "a row is five dots, such as \"#...#\", or a number up to 31.";
        item.integer(0..=31).map_err(|_| item.error(advice))
    }
}
