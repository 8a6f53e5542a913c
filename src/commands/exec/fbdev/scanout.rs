//! Reading the picture out of the device, as a screen that a mirror can follow.

use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::sync::Arc;
use std::time::Instant;

use super::device::{Device, PixelFormat};
use crate::capture::{self, Layout, Pixels, Source};
use crate::commands::{Failure, Outcome};
use crate::frame::Geometry;

/// The picture is read and compared in pieces of this size, so that we need only one copy of it.
const PIECE_LEN: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Showing {
    /// The program has not touched a pixel. Some programs, such as `fbset`, never do.
    NothingYet,
    Picture,
    Blank,
}

pub struct Scanout {
    device: Arc<Device>,
    /// Empty until the program has touched a pixel.
    picture: Vec<u8>,
    piece: Vec<u8>,
    changed_at: Instant,
}

impl Scanout {
    pub fn new(device: Arc<Device>) -> Outcome<Self> {
        let mode = device.mode;
        let len = mode.picture_len() as usize;

        let mut picture = Vec::new();
        picture.try_reserve_exact(len).map_err(|_| {
            Failure::new(format_args!(
                "there is not enough memory for a screen of {}×{}, which takes {} MiB. Give a \
                 smaller --size, or a --format with fewer bits.",
                mode.width,
                mode.height,
                len.div_ceil(1 << 20)
            ))
        })?;

        Ok(Self {
            device,
            picture,
            piece: vec![0; len.min(PIECE_LEN)],
            changed_at: Instant::now(),
        })
    }

    /// The panel as a mirror of this screen is to treat it. In one bit, a 1 is a dot that is on
    /// whatever the glass, as a white pixel is on negative glass.
    pub fn target(&self, panel: Geometry) -> Geometry {
        Geometry {
            negative: panel.negative || self.device.mode.format == PixelFormat::Mono,
            ..panel
        }
    }

    /// Takes a copy of what is on the screen.
    pub fn refresh(&mut self) -> io::Result<Showing> {
        let memory = &self.device.memory;
        let mode = self.device.mode;

        // A pan waits for this lock. So once a pan returns, the program may draw on the page that
        // it panned away from.
        let view = self.device.view();
        if view.blanking != 0 {
            return Ok(Showing::Blank);
        }

        if self.picture.is_empty() {
            // The kernel gives the memory its first block at the first write or use of a mapping.
            if memory.metadata()?.blocks() == 0 {
                return Ok(Showing::NothingYet);
            }
            self.picture.resize(mode.picture_len() as usize, 0);
        }

        let start = u64::from(view.top * mode.stride());
        let offsets = (start..).step_by(PIECE_LEN);

        for (kept, offset) in self.picture.chunks_mut(PIECE_LEN).zip(offsets) {
            let piece = &mut self.piece[..kept.len()];
            memory.read_exact_at(piece, offset)?;

            if piece != kept {
                kept.copy_from_slice(piece);
                self.changed_at = Instant::now();
            }
        }
        Ok(Showing::Picture)
    }
}

impl Source for Scanout {
    fn layout(&mut self) -> Result<Layout, capture::Error> {
        let mode = self.device.mode;
        let pixels = match mode.format {
            PixelFormat::Mono => Pixels::Indexed {
                bits: 1,
                low_bit_first: true,
                palette: vec![0, u8::MAX],
            },
            format => Pixels::Direct {
                bytes: format.bits() as usize / 8,
                big_endian: false,
                masks: format.masks(),
            },
        };

        Layout::linear(mode.width, mode.height, pixels, 0, mode.stride())
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        out.copy_from_slice(&self.picture[offset as usize..][..out.len()]);
        Ok(())
    }

    fn changed_at(&self) -> Option<Instant> {
        Some(self.changed_at)
    }
}
