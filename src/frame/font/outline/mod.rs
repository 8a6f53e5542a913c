//! TrueType and OpenType fonts, hinted for one bit a dot.

mod check;
mod compact;
mod raster;
mod reshape;
mod retouched;
mod strike;

use std::sync::{Arc, OnceLock};

use skrifa::font::Blob;
use skrifa::{DrawMemory, GlyphId, HintOptions, RasterTarget, ScalerFont};

use super::Error;
use super::face::{Face, Glyph, LineMetrics};
use compact::{Compact, Weight};
use raster::Rasterizer;
use strike::Strike;

static SANS: &[u8] = include_bytes!("../../../../fonts/sans.ttf");
static BOLD: &[u8] = include_bytes!("../../../../fonts/bold.ttf");

/// A font of any size. Of a collection it is the first font, and of a variable font the default style.
#[derive(Clone)]
pub struct Outline {
    font: skrifa::Font,
    /// `None` for a user's font, which keeps its own spacing and lines.
    built_in: Option<Weight>,
}

impl Outline {
    pub fn sans() -> Self {
        Self::built_in(SANS, Weight::Regular)
    }

    pub fn bold() -> Self {
        Self::built_in(BOLD, Weight::Bold)
    }

    fn built_in(bytes: &'static [u8], weight: Weight) -> Self {
        Self {
            font: skrifa::Font::new(bytes, 0).expect("a built-in font is sound"),
            built_in: Some(weight),
        }
    }

    pub fn is_outline(bytes: &[u8]) -> bool {
        let signatures: [&[u8]; 4] = [b"\0\x01\0\0", b"true", b"OTTO", b"ttcf"];
        signatures.iter().any(|start| bytes.starts_with(start))
    }

    pub fn parse(bytes: Vec<u8>) -> Result<Self, Error> {
        check::tables(&bytes)?;
        let font = skrifa::Font::new(Blob::from(bytes), 0)
            .ok_or_else(|| Error::Damaged("its tables cannot be read".into()))?;

        let outline = Self {
            font,
            built_in: None,
        };
        check::glyphs(&outline)?;
        Ok(outline)
    }

    /// The font at `size` dots to the em.
    pub fn at(&self, size: u16) -> Arc<dyn Face> {
        match self.built_in {
            Some(weight) => Arc::new(Compact::new(self.face(size), weight)),
            None => Arc::new(self.face(size)),
        }
    }

    fn face(&self, size: u16) -> OutlineFace {
        OutlineFace {
            outline: self.clone(),
            size,
            strike: Strike::for_size(&self.font, size),
            scaler: OnceLock::new(),
        }
    }
}

/// The font's own hints are used, or automatic ones if it has none.
fn hint_options() -> HintOptions {
    HintOptions::auto_fallback().with_target(RasterTarget::Mono)
}

struct OutlineFace {
    outline: Outline,
    size: u16,
    strike: Option<Strike>,
    /// Made at the first glyph, since that runs the font's hinting programs.
    scaler: OnceLock<ScalerFont>,
}

impl OutlineFace {
    /// `None` if the font has no picture for this glyph.
    fn draw(&self, id: GlyphId) -> Result<Option<Glyph>, Error> {
        let font = &self.outline.font;
        if let Some(glyph) = self.strike.and_then(|strike| strike.glyph(font, id)) {
            return Ok(Some(glyph));
        }

        let new_scaler = || ScalerFont::hinted(font.clone(), self.size.into(), hint_options());
        let scaler = self.scaler.get_or_init(new_scaler);
        let Some(outline) = scaler.outline(id) else {
            return Ok(None);
        };

        let mut rasterizer = Rasterizer::default();
        let drawn = outline
            .draw(DrawMemory::Scratch, &mut rasterizer)
            .map_err(|error| Error::Damaged(error.to_string()))?;
        let unhinted = || scaler.linear_glyph_metrics().h_advance(id);
        let advance = drawn.h_advance.unwrap_or_else(unhinted);

        match rasterizer.into_glyph(advance, self.size, drawn.dropout_control) {
            Some(glyph) => Ok(Some(glyph)),
            None => Err(Error::Damaged("a character is far too large".into())),
        }
    }
}

impl Face for OutlineFace {
    fn line_metrics(&self) -> LineMetrics {
        if let Some(line) = self.strike.and_then(|strike| strike.line) {
            return line;
        }

        let size = f32::from(self.size);
        let line = self.outline.font.metrics().scaled_f32(size).h_line();
        let (ascent, descent) = line.map_or((size, 0.0), |line| (line.ascender, -line.descender));
        let rows = |dots: f32| dots.min(2.0 * size).round() as usize;

        LineMetrics {
            ascent: rows(ascent),
            descent: rows(descent),
        }
    }

    /// A damaged glyph counts as missing, so the fallback font draws its character.
    fn glyph(&self, c: char) -> Option<Glyph> {
        let id = self.outline.font.charmap().map_unicode(c)?;
        self.draw(id).ok()?
    }

    fn size(&self) -> Option<u16> {
        Some(self.size)
    }

    fn scaled(&self, size: u16) -> Option<Arc<dyn Face>> {
        Some(self.outline.at(size))
    }
}
