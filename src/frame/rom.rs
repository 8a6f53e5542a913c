//! Character ROMs: the shapes that a character panel has built in, and their codes.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Rom {
    /// ASCII and Japanese.
    A00,
    /// ASCII, Western European and some Cyrillic.
    A02,
    /// ASCII, Western European and Greek.
    #[serde(rename = "0B")]
    Sitronix0B,
    /// Most of ASCII, and Russian.
    #[serde(rename = "cyrillic")]
    Cyrillic,
    /// Only the ROM's ASCII is known. A table in the configuration can add the rest.
    #[serde(rename = "ascii")]
    Ascii,
}

/// Characters at consecutive codes, where a ROM differs from ASCII and Latin-1.
struct Run {
    first_code: u8,
    characters: &'static str,
}

impl Run {
    const fn new(first_code: u8, characters: &'static str) -> Self {
        Self {
            first_code,
            characters,
        }
    }

    fn character(&self, code: u8) -> Option<char> {
        let offset = code.checked_sub(self.first_code)?;
        self.characters.chars().nth(offset.into())
    }
}

/// In a run, a shape that has no character of its own.
const NO_CHARACTER: char = '\0';

const A00_RUNS: &[Run] = &[
    Run::new(0x5c, "¥"),
    Run::new(0x7e, "→←"),
    Run::new(0xe0, "αäβεμσρ\0√\0\0\0¢\0ñö\0\0θ∞ΩüΣπ\0\0千万円÷\0█"),
];

const A02_RUNS: &[Run] = &[
    Run::new(0x10, "▶◀“”⏫⏬●↲↑↓→←≤≥▲▼"),
    Run::new(0x7f, "⌂БДЖЗИЙЛПУЦЧШЩЪЫЭα♪ΓπΣσ♬τ🔔ΘΩδ∞♥ε∩‖"),
    Run::new(0xa8, "ƒ"),
    Run::new(0xac, "ЮЯ®‘"),
    Run::new(0xb4, "₧μ"),
    Run::new(0xb8, "ω"),
    Run::new(0xd8, "Φ"),
    Run::new(0xf8, "φ"),
];

/// These codes are those that RPLCD uses for the ROM, less the shapes that it only approximates.
const SITRONIX_0B_RUNS: &[Run] = &[
    Run::new(0x10, "±≡"),
    Run::new(0x1a, "≈∫\0\0²³"),
    Run::new(0x7f, "⌂ÇüéâäàåçêëèïîìÄÅ"),
    Run::new(0x90, "ÉæÆôöòûùÿÖÜñÑªº¿"),
    Run::new(0xa0, "áíóú¢£¥\0ƒ¡ÃãÕõØø"),
    Run::new(0xb0, "˙¨°\0´½¼×÷≤≥«»≠√⁻"),
    Run::new(0xc0, "⌠⌡∞\0↲↑↓→←\0\0\0\0\0®©"),
    Run::new(0xd0, "™†§¶ΓΔΘΛΞΠΣΥΦΨΩα"),
    Run::new(0xe0, "βγδεζηθικλμνξπρσ"),
    Run::new(0xf0, "τυχψω▼▶◀"),
];

/// These codes are those that Marlin uses for the ROM. It has no backslash, braces, bar or tilde.
const CYRILLIC_RUNS: &[Run] = &[
    Run::new(0x5c, "¢"),
    Run::new(0x7b, "\0\0\0\0"),
    Run::new(0xa0, "БГЁЖЗИЙЛПУФЧШЪЫЭ"),
    Run::new(0xb0, "ЮЯбвгёжзийклмнпт"),
    Run::new(0xc0, "чшъыьэюя"),
    Run::new(0xd9, "↑↓"),
    Run::new(0xe0, "ДЦЩдфцщ"),
];

/// The codes below this one show the user glyphs.
pub const FIRST_ROM_CODE: u8 = 0x10;

/// ROM A00 has Unicode's half-width katakana, with their punctuation, in Unicode's order.
const FIRST_HALF_WIDTH: char = '\u{ff61}';
const LAST_HALF_WIDTH: char = '\u{ff9f}';

/// How far each katakana lies after its hiragana in Unicode.
const HIRAGANA_TO_KATAKANA: u32 = 0x60;
const COMBINING_VOICED_MARK: char = '\u{3099}';
const COMBINING_SEMI_VOICED_MARK: char = '\u{309a}';

/// Each of `characters` has the same shape as the one at its place in `look_like`.
struct Twins {
    characters: &'static str,
    look_like: &'static str,
}

const TWINS: &[Twins] = &[
    // Cyrillic, like Latin.
    Twins {
        characters: "АВЕКМНОРСТХІЈЅаеорсухіјѕ",
        look_like: "ABEKMHOPCTXIJSaeopcyxijs",
    },
    // Cyrillic, like Greek.
    Twins {
        characters: "ГФ",
        look_like: "ΓΦ",
    },
    // Greek, like Latin.
    Twins {
        characters: "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο",
        look_like: "ABEZHIKMNOPTYXo",
    },
    // Greek, like Cyrillic.
    Twins {
        characters: "Π",
        look_like: "П",
    },
    // Signs.
    Twins {
        characters: "µ∑ß°º·",
        look_like: "μΣβﾟ°･",
    },
    // Quotation marks.
    Twins {
        characters: "‘’“”„",
        look_like: "''\"\"\"",
    },
    // Hyphens, dashes and the minus.
    Twins {
        characters: "‐‑–—−",
        look_like: "-----",
    },
];

impl Rom {
    pub const ALL: [Self; 5] = [
        Self::A00,
        Self::A02,
        Self::Sitronix0B,
        Self::Cyrillic,
        Self::Ascii,
    ];

    /// The character that `code` shows.
    pub fn character(self, code: u8) -> Option<char> {
        let runs = match self {
            Self::A00 => A00_RUNS,
            Self::A02 => A02_RUNS,
            Self::Sitronix0B => SITRONIX_0B_RUNS,
            Self::Cyrillic => CYRILLIC_RUNS,
            Self::Ascii => &[],
        };
        if let Some(c) = runs.iter().find_map(|run| run.character(code)) {
            return (c != NO_CHARACTER).then_some(c);
        }

        match (self, code) {
            (_, b' '..=b'~') => Some(code.into()),
            (Self::A00, 0xa1..=0xdf) => {
                char::from_u32(u32::from(FIRST_HALF_WIDTH) + u32::from(code - 0xa1))
            }
            // The upper half of Latin-1.
            (Self::A02, 0xa1..) => Some(code.into()),
            _ => None,
        }
    }

    /// The code that shows `c` itself.
    pub fn code(self, c: char) -> Option<u8> {
        static CODES: [OnceLock<BTreeMap<char, u8>>; Rom::ALL.len()] =
            [const { OnceLock::new() }; Rom::ALL.len()];

        let codes = CODES[self as usize].get_or_init(|| {
            let with_code = |code| Some((self.character(code)?, code));
            (FIRST_ROM_CODE..=u8::MAX).filter_map(with_code).collect()
        });
        codes.get(&c).copied()
    }
}

/// Another character of the same shape.
pub(super) fn twin(c: char) -> Option<char> {
    TWINS.iter().find_map(|twins| {
        let index = twins.characters.chars().position(|twin| twin == c)?;
        twins.look_like.chars().nth(index)
    })
}

/// Spells a kana or its punctuation with the half-width katakana of ROM A00.
pub(super) fn half_width(c: char) -> Option<Vec<char>> {
    let katakana = match c {
        'ぁ'..='ゖ' => char::from_u32(u32::from(c) + HIRAGANA_TO_KATAKANA)?,
        '゛' => COMBINING_VOICED_MARK,
        '゜' => COMBINING_SEMI_VOICED_MARK,
        '、'..='ー' => c,
        _ => return None,
    };

    // A voiced kana takes two cells: the plain kana, and then its mark.
    katakana.nfd().map(half_width_form).collect()
}

/// Unicode only maps from half width to full width, so the way back is a search.
fn half_width_form(full_width: char) -> Option<char> {
    (FIRST_HALF_WIDTH..=LAST_HALF_WIDTH).find(|half| half.nfkd().eq([full_width]))
}
