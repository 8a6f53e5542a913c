//! Reading the picture out of the device, as a screen that a mirror can follow.

use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::sync::Arc;
use std::time::Instant;

use super::device::{Device, PixelFormat};
use crate::capture::{self, Layout, Pixels, Source};
use crate::frame::Geometry;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Showing {
    /// The program has not touched a pixel. Some programs, such as `fbset`, never do.
    NothingYet,
    Picture,
    Blank,
}

pub struct Scanout {
    device: Arc<Device>,
    has_been_drawn_on: bool,
    picture: Vec<u8>,
    /// The next picture is read into this buffer, and compared with the last.
    spare: Vec<u8>,
    changed_at: Instant,
}

impl Scanout {
    pub fn new(device: Arc<Device>) -> Self {
        let len = device.mode.picture_len() as usize;

        Self {
            device,
            has_been_drawn_on: false,
            picture: vec![0; len],
            spare: vec![0; len],
            changed_at: Instant::now(),
        }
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

        // A pan waits for this lock. So once a pan returns, the program may draw on the page that
        // it panned away from.
        let view = self.device.view();
        if view.blanking != 0 {
            return Ok(Showing::Blank);
        }

        // The kernel gives the memory its first block at the first write or use of a mapping.
        self.has_been_drawn_on = self.has_been_drawn_on || memory.metadata()?.blocks() > 0;
        if !self.has_been_drawn_on {
            return Ok(Showing::NothingYet);
        }

        let start = view.top * self.device.mode.stride();
        memory.read_exact_at(&mut self.spare, start.into())?;

        if self.spare != self.picture {
            std::mem::swap(&mut self.spare, &mut self.picture);
            self.changed_at = Instant::now();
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
