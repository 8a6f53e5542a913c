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
    scaler: Scaler,
    dither: Option<Dither>,
    /// The frame last read, in the source's geometry.
    frame: Vec<u8>,
    is_at_start: bool,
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
            scaler,
            dither,
            frame: Vec::new(),
            is_at_start: true,
        }
    }

    /// The next frame in the target's geometry, or `None` once the stream has ended.
    pub fn next_frame(&mut self) -> Result<Option<Vec<u8>>, Error> {
        let len = self.source.frame_len();
        let mut one_frame = self.input.by_ref().take(len as u64);
        self.frame.clear();
        let got = one_frame.read_to_end(&mut self.frame)?;

        if self.is_at_start {
            self.is_at_start = false;
            self.check_first_frame()?;
        }
        if got == 0 {
            return Ok(None);
        }
        if got < len {
            return Err(Error::Cut { got, len });
        }

        if self.source == self.target && self.dither.is_none() {
            Ok(Some(self.frame.clone()))
        } else {
            Ok(Some(self.convert()))
        }
    }

    fn check_first_frame(&self) -> Result<(), Error> {
        if self.frame.is_empty() {
            return Err(Error::Empty);
        }

        match picture_kind(&self.frame) {
            Some(kind) => Err(Error::Picture(kind)),
            None => Ok(()),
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
