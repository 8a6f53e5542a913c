//! A stream of bare frames.

use std::convert::Infallible;
use std::io::{self, Read};

use crate::folder::picture_kind;
use crate::frame::Geometry;
use crate::frame::dither::Dither;
use crate::frame::scale::{Fit, Scaler};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("holds no frame. Check the program that feeds it.")]
    Empty,
    #[error("is a {0} file, not bare pixels. Leave --raw out.")]
    Picture(&'static str),
    #[error(
        "ends {got} bytes into a frame of {len}. Check --size and --format against what is fed."
    )]
    Cut { got: usize, len: usize },
    #[error("cannot be read: {0}.")]
    Read(#[from] io::Error),
}

/// Reads frames of one geometry, and converts them to another.
pub struct Stream<R> {
    input: R,
    source: Geometry,
    target: Geometry,
    fit: Fit,
    scaler: Scaler,
    dither: Option<Dither>,
    /// The frame last read, in the source's geometry. It is empty before the first.
    frame: Vec<u8>,
}

impl<R: Read> Stream<R> {
    pub fn new(
        input: R,
        source: Geometry,
        target: Geometry,
        fit: Fit,
        dither: Option<Dither>,
    ) -> Self {
        let scaler = Scaler::new(source.size(), target.size(), fit);

        Self {
            input,
            source,
            target,
            fit,
            scaler,
            dither,
            frame: Vec::new(),
        }
    }

    /// Converts to another geometry from here on. The input keeps its own.
    pub fn set_target(&mut self, target: Geometry) {
        self.source.negative = target.negative;
        self.target = target;
        self.scaler = Scaler::new(self.source.size(), target.size(), self.fit);
    }

    /// Reads the next frame, and returns false if the stream has ended. The last frame is then kept.
    pub fn advance(&mut self) -> Result<bool, Error> {
        let is_first = self.frame.is_empty();
        let len = self.source.frame_len();

        let mut first_byte = Vec::new();
        if self.input.by_ref().take(1).read_to_end(&mut first_byte)? == 0 {
            return if is_first {
                Err(Error::Empty)
            } else {
                Ok(false)
            };
        }

        self.frame.clear();
        let mut one_frame = first_byte
            .as_slice()
            .chain(self.input.by_ref())
            .take(len as u64);
        let got = one_frame.read_to_end(&mut self.frame)?;

        if is_first && let Some(kind) = picture_kind(&self.frame) {
            return Err(Error::Picture(kind));
        }
        if got < len {
            return Err(Error::Cut { got, len });
        }
        Ok(true)
    }

    /// The frame that `advance` has read, in the target's geometry.
    pub fn frame(&self) -> Vec<u8> {
        if self.source == self.target && self.dither.is_none() {
            self.frame.clone()
        } else {
            self.convert()
        }
    }

    fn convert(&self) -> Vec<u8> {
        let columns = self.scaler.window().columns();
        let mut row = vec![0; self.source.width];
        let Ok(ink) = self.scaler.scale(|y, out| {
            self.source.ink(&self.frame, y, &mut row);
            out.copy_from_slice(&row[columns.clone()]);
            Ok::<_, Infallible>(())
        });

        let dither = self.dither.unwrap_or(Dither::Ordered);
        let picture = dither.apply(&ink, self.target.width, self.target.height);
        self.target.encode(&picture)
    }
}
