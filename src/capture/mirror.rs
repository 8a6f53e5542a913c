//! Converts a captured screen to the panel's picture, with little work while the screen is unchanged.

use std::io;
use std::time::Instant;

use super::{Error, Layout, Source};
use crate::frame::dither::Dither;
use crate::frame::scale::{Fit, Scaler};
use crate::frame::{Bitmap, Geometry, Rect, Size};

/// About this much of a still screen is read at each poll, in rows spread evenly. A change of a few
/// rows shows at once, and a change of a single row within `MAX_ROW_STEP` polls.
const BYTES_PER_POLL: usize = 2 << 20;
const MAX_ROW_STEP: usize = 4;

pub struct Mirror {
    target: Geometry,
    crop: Option<Rect>,
    fit: Fit,
    dither: Option<Dither>,
    /// The screen from which the last picture was made.
    last_screen: Option<Fingerprint>,
    shown: Option<Bitmap>,
    /// Advances at each poll, so that every row is sampled in turn.
    first_sampled_row: usize,
    /// The bytes of one row. The buffer is kept so that polling a still screen need not allocate.
    row: Vec<u8>,
}

/// Enough of a screen to tell whether it has changed.
struct Fingerprint {
    layout: Layout,
    row_checksums: Vec<u32>,
    changed_at: Option<Instant>,
}

/// The part of a screen that goes into the picture, in the screen's coordinates.
struct Window<'a> {
    source: &'a dyn Source,
    layout: &'a Layout,
    area: Rect,
}

impl Window<'_> {
    /// Returns how many pixels of `out` come before the window's first.
    fn read_row(&self, y: usize, out: &mut Vec<u8>) -> io::Result<usize> {
        self.layout
            .read_row(self.source, y, self.area.columns(), out)
    }

    fn size_in_bytes(&self) -> usize {
        self.area.width * self.area.height * self.layout.pixels.bits() / 8
    }
}

impl Mirror {
    pub fn new(target: Geometry, crop: Option<Rect>, fit: Fit, dither: Option<Dither>) -> Self {
        Self {
            target,
            crop,
            fit,
            dither,
            last_screen: None,
            shown: None,
            first_sampled_row: 0,
            row: Vec::new(),
        }
    }

    /// Forgets what the panel shows, so that the next poll returns a picture.
    pub fn reset(&mut self, target: Geometry) {
        *self = Self::new(target, self.crop, self.fit, self.dither);
    }

    /// Returns the panel's new picture, if the screen has changed in a way that shows.
    pub fn poll(&mut self, source: &mut dyn Source) -> Result<Option<&Bitmap>, Error> {
        let layout = source.layout()?;

        let changed_at = source.changed_at();
        let last_change = self
            .last_screen
            .as_ref()
            .and_then(|screen| screen.changed_at);
        if changed_at.is_some() && changed_at == last_change {
            return Ok(None);
        }

        // If this poll fails from here on, the next one reads the whole screen.
        let last_screen = self.last_screen.take();

        let crop = self.crop_within(&layout)?;
        let scaler = Scaler::new(crop.size(), self.target.size(), self.fit);

        let shown = scaler.window();
        let window = Window {
            source,
            layout: &layout,
            area: Rect {
                x: crop.x + shown.x,
                y: crop.y + shown.y,
                ..shown
            },
        };

        if let Some(last_screen) = last_screen.filter(|_| changed_at.is_none()) {
            let is_still = self.is_unchanged(&window, &last_screen);
            if is_still {
                self.last_screen = Some(last_screen);
                return Ok(None);
            }
        }

        let mut row_checksums = Vec::with_capacity(window.area.height);
        let ink = scaler.scale(|y, ink| -> io::Result<()> {
            let checksum = self.read_ink(&window, crop.y + y, ink)?;
            row_checksums.push(checksum);
            Ok(())
        })?;
        self.last_screen = Some(Fingerprint {
            layout,
            row_checksums,
            changed_at,
        });

        let dither = self.dither.unwrap_or(default_dither(&scaler));
        let picture = dither.apply(&ink, self.target.width, self.target.height);
        if self.shown.as_ref() == Some(&picture) {
            return Ok(None);
        }

        self.shown = Some(picture);
        Ok(self.shown.as_ref())
    }

    /// The crop rectangle, clipped to the screen. Without a crop, it is the whole screen.
    fn crop_within(&self, layout: &Layout) -> Result<Rect, Error> {
        let whole_screen = Rect::all_of(Size::new(layout.width, layout.height));

        let mut crop = self.crop.unwrap_or(whole_screen);
        crop.width = crop.width.min(layout.width.saturating_sub(crop.x));
        crop.height = crop.height.min(layout.height.saturating_sub(crop.y));

        if crop.width == 0 || crop.height == 0 {
            return Err(Error::Absent(format!(
                "the screen is {}×{}, and the part to show lies outside it",
                layout.width, layout.height
            )));
        }
        Ok(crop)
    }

    /// Reads this poll's sample of rows, and returns true if their checksums are unchanged.
    fn is_unchanged(&mut self, window: &Window, last_screen: &Fingerprint) -> bool {
        if !last_screen.layout.has_same_shape(window.layout) {
            return false;
        }

        let polls_needed = window.size_in_bytes().div_ceil(BYTES_PER_POLL);
        let step = polls_needed.clamp(1, MAX_ROW_STEP);
        self.first_sampled_row = (self.first_sampled_row + 1) % step;

        let rows = window.area.rows().zip(&last_screen.row_checksums);
        for (y, &checksum) in rows.skip(self.first_sampled_row).step_by(step) {
            let read = window.read_row(y, &mut self.row);
            if read.is_err() || crc32fast::hash(&self.row) != checksum {
                return false;
            }
        }
        true
    }

    /// Fills `ink` from row `y` of the screen, and returns the checksum of that row's bytes.
    fn read_ink(&mut self, window: &Window, y: usize, ink: &mut [u8]) -> io::Result<u32> {
        let skipped = window.read_row(y, &mut self.row)?;
        window.layout.pixels.brightness(&self.row, skipped, ink);

        // Ink is dark, except on a negative panel.
        if !self.target.negative {
            for value in ink {
                *value = !*value;
            }
        }

        Ok(crc32fast::hash(&self.row))
    }
}

/// Unscaled, a screen is usually text, which a dither pattern would break up.
fn default_dither(scaler: &Scaler) -> Dither {
    if scaler.is_one_to_one() {
        Dither::Threshold
    } else {
        Dither::Ordered
    }
}
