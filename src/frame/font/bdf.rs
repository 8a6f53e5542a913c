//! Adobe's Bitmap Distribution Format: lines of a keyword and its values.
//!
//! ```text
//! STARTCHAR period
//! ENCODING 46          its number in Unicode
//! DWIDTH 6 0           how far on the next character starts
//! BBX 2 2 1 0          the size of its inked box, and that box's lower left corner, from the baseline
//! BITMAP
//! C0                   the box's rows from the top, in hexadecimal
//! C0
//! ENDCHAR
//! ```

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::iter::Peekable;
use std::str::Lines;

use super::face::{Face, Glyph, LineMetrics};
use super::glyphs::{Error, Glyphs};
use crate::frame::Bitmap;
use crate::frame::text::quoted;

/// Character sets whose numbers are not Unicode's, by how their names begin. ISO8859-1's are.
const OTHER_CHARSETS: [&str; 11] = [
    "MICROSOFT-",
    "IBM-",
    "PARATYPE-",
    "TIS",
    "ISO8859-",
    "JIS",
    "KOI",
    "GB",
    "KSC",
    "BIG5",
    "CNS",
];

pub fn is_bdf(bytes: &[u8]) -> bool {
    let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let start = text.trim_ascii_start();
    start.starts_with(b"STARTFONT") || start.starts_with(b"COMMENT")
}

#[derive(Clone, Copy, Default)]
struct InkBox {
    width: i32,
    height: i32,
    left: i32,
    bottom: i32,
}

#[derive(Default)]
struct Header<'a> {
    bounds: InkBox,
    advance: Option<i32>,
    ascent: Option<i32>,
    descent: Option<i32>,
    registry: &'a str,
    encoding: &'a str,
}

struct Character<'a> {
    c: char,
    advance: i32,
    ink: InkBox,
    /// In hexadecimal.
    rows: Vec<&'a str>,
}

struct Reader<'a> {
    lines: Peekable<Lines<'a>>,
    line_number: usize,
    /// Whether the file has both `CHARS` and `ENDFONT`, as far as it has been read.
    is_standard: bool,
}

impl<'a> Reader<'a> {
    fn damaged(&self, why: &str) -> Error {
        Error::Damaged(format!("line {}: {why}", self.line_number))
    }

    /// The next line's keyword, and the rest of it.
    fn next(&mut self) -> Result<(&'a str, &'a str), Error> {
        let line = self
            .lines
            .next()
            .ok_or_else(|| self.damaged("it ends early"))?;
        self.line_number += 1;

        let line = line.trim();
        let (keyword, values) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        Ok((keyword, values.trim_start()))
    }

    /// The first few numbers. They are small enough that no sum of them overflows.
    fn numbers<const N: usize>(&self, values: &str) -> Result<[i32; N], Error> {
        let mut words = values.split_whitespace();
        let mut numbers = [0; N];

        for number in &mut numbers {
            let parsed: Option<i16> = words.next().and_then(|word| word.parse().ok());
            *number = parsed
                .ok_or_else(|| self.damaged("a number is missing or out of range"))?
                .into();
        }
        Ok(numbers)
    }

    fn number(&self, values: &str) -> Result<i32, Error> {
        self.numbers(values).map(|[number]| number)
    }

    fn ink_box(&self, values: &str) -> Result<InkBox, Error> {
        let [width, height, left, bottom] = self.numbers(values)?;
        Ok(InkBox {
            width,
            height,
            left,
            bottom,
        })
    }

    fn header(&mut self) -> Result<Header<'a>, Error> {
        let mut header = Header::default();

        loop {
            let is_character = |line: &&str| line.trim_start().starts_with("STARTCHAR");
            if self.lines.peek().is_some_and(is_character) {
                self.is_standard = false;
                return Ok(header);
            }

            match self.next()? {
                ("FONTBOUNDINGBOX", values) => header.bounds = self.ink_box(values)?,
                ("DWIDTH", values) => header.advance = Some(self.number(values)?),
                ("FONT_ASCENT", values) => header.ascent = Some(self.number(values)?),
                ("FONT_DESCENT", values) => header.descent = Some(self.number(values)?),
                ("CHARSET_REGISTRY", name) => header.registry = name.trim_matches('"'),
                ("CHARSET_ENCODING", name) => header.encoding = name.trim_matches('"'),
                ("CHARS", _) => return Ok(header),
                _ => {}
            }
        }
    }

    fn characters(&mut self, header: &Header) -> Result<Vec<Character<'a>>, Error> {
        let mut characters = Vec::new();

        while self.lines.peek().is_some() {
            match self.next()? {
                ("STARTCHAR", _) => characters.extend(self.character(header)?),
                ("ENDFONT", _) => return Ok(characters),
                _ => {}
            }
        }

        self.is_standard = false;
        Ok(characters)
    }

    /// `None` for a picture that belongs to no character.
    fn character(&mut self, header: &Header) -> Result<Option<Character<'a>>, Error> {
        let mut c = None;
        let mut advance = header.advance.unwrap_or(header.bounds.width);
        let mut ink = header.bounds;

        let rows = loop {
            match self.next()? {
                ("ENCODING", number) => c = number.parse().ok().and_then(char::from_u32),
                ("DWIDTH", values) => advance = self.number(values)?,
                ("BBX", values) => ink = self.ink_box(values)?,
                ("BITMAP", _) => break self.rows(ink)?,
                ("ENDCHAR", _) => break Vec::new(),
                _ => {}
            }
        };
        Ok(c.map(|c| Character {
            c,
            advance,
            ink,
            rows,
        }))
    }

    fn rows(&mut self, ink: InkBox) -> Result<Vec<&'a str>, Error> {
        let mut rows = Vec::new();

        loop {
            match self.next()? {
                ("ENDCHAR", _) => break,
                ("" | "COMMENT", _) => {}
                (row, "") if row.bytes().all(|digit| digit.is_ascii_hexdigit()) => rows.push(row),
                _ => return Err(self.damaged("a row of dots is not hexadecimal")),
            }
        }

        if ink.width > 0 && (rows.len() as i32) < ink.height {
            return Err(self.damaged("a character has fewer rows than its BBX says"));
        }
        Ok(rows)
    }
}

impl Character<'_> {
    /// Counted from the top left corner of its inked box.
    fn has_dot(&self, x: i32, y: i32) -> bool {
        if !(0..self.ink.width).contains(&x) || !(0..self.ink.height).contains(&y) {
            return false;
        }

        let row = self.rows.get(y as usize);
        let digit = row.and_then(|row| row.as_bytes().get(x as usize / 4));
        let four_dots = digit.and_then(|&digit| char::from(digit).to_digit(16));
        four_dots.is_some_and(|dots| dots & (0b1000 >> (x % 4)) != 0)
    }

    /// In one cell or two. A narrower letter of a proportional font goes in the middle.
    fn picture(&self, cell: &Glyphs, ascent: i32) -> Bitmap {
        let cells = if self.advance > cell.width as i32 {
            2
        } else {
            1
        };
        let width = cells * cell.width;

        let left = self.ink.left + (width as i32 - self.advance).max(0) / 2;
        let top = ascent - self.ink.bottom - self.ink.height;
        Bitmap::from_fn(width, cell.height, |x, y| {
            self.has_dot(x as i32 - left, y as i32 - top)
        })
    }

    /// With its own width. Dots beyond twice the cell are dropped, which bounds a font's memory.
    fn glyph(&self, cell: &Glyphs) -> Glyph {
        let within = |length: i32, side: usize| (length.max(0) as usize).min(2 * side);
        let width = within(self.ink.width, cell.width);
        let height = within(self.ink.height, cell.height);

        Glyph {
            dots: Bitmap::from_fn(width, height, |x, y| self.has_dot(x as i32, y as i32)),
            left: self.ink.left as isize,
            top: (self.ink.bottom + self.ink.height) as isize,
            advance: within(self.advance, 2 * cell.width),
        }
    }
}

/// The characters of a proportional font.
#[derive(PartialEq, Eq)]
pub(super) struct BitmapFace {
    glyphs: BTreeMap<char, Glyph>,
    line_metrics: LineMetrics,
}

impl Face for BitmapFace {
    fn line_metrics(&self) -> LineMetrics {
        self.line_metrics
    }

    fn glyph(&self, c: char) -> Option<Glyph> {
        self.glyphs.get(&c).cloned()
    }
}

/// Many fonts in use lack the line `CHARS` or `ENDFONT`, or end their lines with CR alone.
///
/// Every font is returned in cells, and a proportional one also as a face.
pub(super) fn parse(bytes: &[u8]) -> Result<(Glyphs, Option<BitmapFace>), Error> {
    // A copyright line may be in any encoding.
    let mut text = String::from_utf8_lossy(bytes);

    let has_lone_returns = text.lines().any(|line| line.trim().contains('\r'));
    if has_lone_returns {
        text = Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n"));
    }

    let mut reader = Reader {
        lines: text.lines().peekable(),
        line_number: 0,
        is_standard: !has_lone_returns,
    };

    let header = reader.header()?;
    check_charset(&header)?;
    let characters = reader.characters(&header)?;

    let ascent = header
        .ascent
        .unwrap_or(header.bounds.height + header.bounds.bottom);
    let descent = header.descent.unwrap_or(-header.bounds.bottom);
    let size = |dots: i32| usize::try_from(dots).unwrap_or(0);
    let mut glyphs = Glyphs::new(size(cell_width(&characters)), size(ascent + descent))?;
    glyphs.is_standard = reader.is_standard;

    for character in &characters {
        glyphs.add(character.c, character.picture(&glyphs, ascent))?;
    }

    let face = (!is_fixed(&characters)).then(|| {
        let ascent = size(ascent).min(glyphs.height);
        // Going backwards lets a character keep its first picture.
        let backwards = characters.iter().rev();

        BitmapFace {
            glyphs: backwards
                .map(|character| (character.c, character.glyph(&glyphs)))
                .collect(),
            line_metrics: LineMetrics {
                ascent,
                descent: glyphs.height - ascent,
            },
        }
    });
    Ok((glyphs, face))
}

/// A font is fixed if its characters of ASCII have one width. One with none of them, such as a font of
/// icons, is not.
fn is_fixed(characters: &[Character]) -> bool {
    let mut ascii = characters
        .iter()
        .filter(|character| character.c.is_ascii_graphic() && character.advance > 0);

    ascii
        .next()
        .is_some_and(|first| ascii.all(|other| other.advance == first.advance))
}

fn check_charset(header: &Header) -> Result<(), Error> {
    let charset = format!("{}-{}", header.registry, header.encoding).to_uppercase();
    let is_other = OTHER_CHARSETS
        .iter()
        .any(|start| charset.starts_with(start));

    if is_other && charset != "ISO8859-1" {
        return Err(Error::Encoding(quoted(&charset)));
    }
    Ok(())
}

/// Room for any character of ASCII. In a font that has none, for its narrowest.
fn cell_width(characters: &[Character]) -> i32 {
    let ascii = characters
        .iter()
        .filter(|character| character.c.is_ascii_graphic());
    let widest_ascii = ascii.map(|character| character.advance).max();

    let advances = characters.iter().map(|character| character.advance);
    let narrowest = advances.filter(|&advance| advance > 0).min();
    widest_ascii.or(narrowest).unwrap_or(0)
}
