//! What a DRM card scans out: the primary plane of its first active CRTC.

mod formats;
mod mappings;
mod planes;

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};

use drm::control::{Device as _, framebuffer, from_u32};
use drm::{ClientCapability, Device as _};
use drm_ffi::drm_mode_fb_cmd2;
use nix::libc;

use super::{Error, Layout, Source, t_tiling};
use mappings::Mappings;
use planes::Planes;

pub struct Card {
    file: File,
    mappings: Mappings,
    planes: Planes,
    /// Nothing was on screen at the last poll.
    is_dark: bool,
}

/// The part of a framebuffer that a CRTC shows.
struct Scanout {
    framebuffer: framebuffer::Handle,
    left: usize,
    top: usize,
    width: usize,
    height: usize,
}

impl AsFd for Card {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}

impl drm::Device for Card {}
impl drm::control::Device for Card {}

impl Card {
    pub fn new(file: File) -> Self {
        let card = Self {
            file,
            mappings: Mappings::default(),
            planes: Planes::default(),
            is_dark: false,
        };

        // The first process to open a card becomes its master, and would lock the compositor out.
        // This call fails harmlessly if we are not the master.
        _ = card.release_master_lock();

        // Only an atomic client is told what a plane shows. A driver that refuses is read by its mode.
        _ = card.set_client_capability(ClientCapability::Atomic, true);
        card
    }

    pub fn driver(&self) -> Option<String> {
        let driver = self.get_driver().ok()?;
        Some(driver.name().to_string_lossy().into_owned())
    }

    fn first_scanout(&self) -> Result<Option<Scanout>, Error> {
        let resources = self.resource_handles().map_err(explain_no_resources)?;

        for &crtc in resources.crtcs() {
            if let Ok(crtc) = self.get_crtc(crtc)
                && let Some(framebuffer) = crtc.framebuffer()
                && let Some(mode) = crtc.mode()
            {
                let (left, top) = crtc.position();
                let (width, height) = mode.size();
                let (width, height) = self
                    .planes
                    .source_size(self, &crtc)
                    .unwrap_or((width.into(), height.into()));

                return Ok(Some(Scanout {
                    framebuffer,
                    left: left as usize,
                    top: top as usize,
                    width,
                    height,
                }));
            }
        }

        Ok(None)
    }

    /// Makes this the buffer that `read` reads, and returns the layout of all of it.
    fn map(&mut self, buffer: &drm_mode_fb_cmd2) -> Result<Layout, Error> {
        let layout = formats::buffer_layout(buffer)?;

        let Some(handle) = from_u32(buffer.handles[0]) else {
            return Err(Error::Refused(
                "reading the screen needs CAP_SYS_ADMIN. Run it as root, or as the unit \
                 monofb-mirror@NAME."
                    .into(),
            ));
        };

        let rows = if layout.tiled {
            layout.height.next_multiple_of(t_tiling::TILE_HEIGHT)
        } else {
            layout.height
        };
        let length = layout.offset as usize + rows * layout.pitch;

        match self.mappings.make_current(&self.file, handle, length) {
            Ok(()) => Ok(layout),
            Err(error) => Err(Error::Absent(format!(
                "the driver does not let this buffer be mapped: {error}. Mirror Xvfb or /dev/fb0 \
                 instead."
            ))),
        }
    }

    /// Planes can share a handle, which must be closed only once.
    fn close_handles(&self, buffer: &drm_mode_fb_cmd2) {
        for (plane, &handle) in buffer.handles.iter().enumerate() {
            if buffer.handles[..plane].contains(&handle) {
                continue;
            }
            if let Some(handle) = from_u32(handle) {
                _ = self.close_buffer(handle);
            }
        }
    }
}

fn explain_no_resources(error: io::Error) -> Error {
    match error.raw_os_error() {
        Some(libc::EOPNOTSUPP | libc::EACCES) => Error::Refused(
            "this device drives no screen. Name another card, or a driver such as vc4.".into(),
        ),
        _ => error.into(),
    }
}

impl Source for Card {
    fn layout(&mut self) -> Result<Layout, Error> {
        let scanout = self.first_scanout()?;
        self.is_dark = scanout.is_none();
        let Some(scanout) = scanout else {
            return Err(Error::Absent("nothing is on screen".into()));
        };

        // The drm crate's own call forgets the handles when it does not know the format.
        let buffer = drm_ffi::mode::get_framebuffer2(self.as_fd(), scanout.framebuffer.into())?;

        // The handles are ours to close, whether or not the buffer can be mapped.
        let mapped = self.map(&buffer);
        self.close_handles(&buffer);
        let mut layout = mapped?;

        layout.pan = (scanout.left, scanout.top);
        layout.width = layout.width.saturating_sub(scanout.left).min(scanout.width);
        layout.height = layout
            .height
            .saturating_sub(scanout.top)
            .min(scanout.height);
        Ok(layout)
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.mappings.read_current(offset, out)
    }

    fn is_dark(&self) -> bool {
        self.is_dark
    }

    /// When a compositor ends, the kernel brings the console back only once nobody has the card
    /// open.
    fn needs_reopening(&self) -> bool {
        self.is_dark && !self.mappings.is_empty()
    }
}
