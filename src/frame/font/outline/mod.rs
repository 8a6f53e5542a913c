//! TrueType and OpenType fonts, hinted for one bit a dot.

mod raster;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use skrifa::instance::{LocationRef, Size};
use skrifa::outline::{DrawSettings, HintingInstance, Target};
use skrifa::{FontRef, MetadataProvider};

use super::Error;
use super::face::{Face, Glyph, LineMetrics};
use raster::Rasterizer;

/// The bytes of a font file.
#[derive(Clone)]
pub struct Outline(Arc<Cow<'static, [u8]>>);

impl Outline {
    pub fn sans() -> Self {
        Self(Arc::new(Cow::Borrowed(include_bytes!(
            "../../../../fonts/sans.ttf"
        ))))
    }

    pub fn bold() -> Self {
        Self(Arc::new(Cow::Borrowed(include_bytes!(
            "../../../../fonts/bold.ttf"
        ))))
    }

    pub fn is_outline(bytes: &[u8]) -> bool {
        let signatures: [&[u8]; 4] = [b"\0\x01\0\0", b"true", b"OTTO", b"ttcf"];
        signatures.iter().any(|start| bytes.starts_with(start))
    }

    /// Of a collection, this takes the first font.
    pub fn parse(bytes: Vec<u8>) -> Result<Self, Error> {
        let font =
            FontRef::from_index(&bytes, 0).map_err(|error| Error::Damaged(error.to_string()))?;
        if !font.charmap().has_map() {
            return Err(Error::Damaged("it has no characters".into()));
        }
        Ok(Self(Arc::new(Cow::Owned(bytes))))
    }

    /// The font at `size` dots to the em.
    pub fn at(&self, size: u16) -> Arc<dyn Face> {
        Arc::new(OutlineFace {
            outline: self.clone(),
            size,
            hinting: OnceLock::new(),
        })
    }

    fn font(&self) -> Option<FontRef<'_>> {
        FontRef::from_index(&self.0, 0).ok()
    }
}

struct OutlineFace {
    outline: Outline,
    size: u16,
    /// The state that the font's hinting programs leave, or `None` if they fail.
    hinting: OnceLock<Option<HintingInstance>>,
}

impl OutlineFace {
    fn scale(&self) -> Size {
        Size::new(self.size.into())
    }
}

impl Face for OutlineFace {
    fn line_metrics(&self) -> LineMetrics {
        let metrics = self
            .outline
            .font()
            .map(|font| font.metrics(self.scale(), LocationRef::default()));
        let metrics = metrics.unwrap_or_default();
        let rows = |dots: f32| (dots.round() as usize).min(2 * usize::from(self.size));

        LineMetrics {
            ascent: rows(metrics.ascent),
            descent: rows(-metrics.descent),
        }
    }

    fn glyph(&self, c: char) -> Option<Glyph> {
        let font = self.outline.font()?;
        let id = font.charmap().map(c)?;
        let outlines = font.outline_glyphs();

        let hinting = self.hinting.get_or_init(|| {
            HintingInstance::new(
                &outlines,
                self.scale(),
                LocationRef::default(),
                Target::Mono,
            )
            .ok()
        });
        let settings = match hinting {
            Some(hinting) => DrawSettings::hinted(hinting, false),
            None => DrawSettings::unhinted(self.scale(), LocationRef::default()),
        };

        let mut rasterizer = Rasterizer::default();
        let adjusted = outlines.get(id)?.draw(settings, &mut rasterizer).ok()?;
        let unhinted = || {
            font.glyph_metrics(self.scale(), LocationRef::default())
                .advance_width(id)
        };
        let advance = adjusted.advance_width.or_else(unhinted)?;

        rasterizer.into_glyph(advance.round() as usize, self.size)
    }

    fn size(&self) -> Option<u16> {
        Some(self.size)
    }

    fn scaled(&self, size: u16) -> Option<Arc<dyn Face>> {
        Some(self.outline.at(size))
    }
}
