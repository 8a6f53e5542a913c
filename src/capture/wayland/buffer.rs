//! The shared memory that the compositor copies a frame into.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;

use drm::buffer::DrmFourcc;
use nix::sys::memfd::{MFdFlags, memfd_create};
use wayland_client::QueueHandle;
use wayland_client::protocol::wl_buffer::WlBuffer;
use wayland_client::protocol::wl_shm::{Format, WlShm};

use super::events::State;
use crate::capture::{Error, Layout, fourcc};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    pub format: Format,
    pub width: u32,
    pub height: u32,
    pub stride: u32,
}

impl Shape {
    fn layout(&self) -> Result<Layout, Error> {
        // Wayland has codes of its own for these two, and DRM's for the rest.
        let code = match self.format {
            Format::Argb8888 | Format::Xrgb8888 => DrmFourcc::Xrgb8888 as u32,
            other => other.into(),
        };

        Layout::linear(
            self.width,
            self.height,
            fourcc::pixels(code)?,
            0,
            self.stride,
        )
    }

    /// Where the byte at `offset` lies if the rows are in reverse order.
    pub fn flipped(&self, offset: u64) -> u64 {
        let stride = u64::from(self.stride);
        let row_from_bottom = u64::from(self.height) - 1 - offset / stride;

        row_from_bottom * stride + offset % stride
    }
}

pub struct Buffer {
    pub shape: Shape,
    pub layout: Layout,
    /// The compositor's name for it.
    pub shared: WlBuffer,
    memory: File,
}

impl Buffer {
    pub fn new(shape: Shape, shm: &WlShm, queue: &QueueHandle<State>) -> Result<Self, Error> {
        let layout = shape.layout()?;
        let len = u64::from(shape.stride) * u64::from(shape.height);
        let pool_len = i32::try_from(len)
            .map_err(|_| Error::Absent(format!("a frame of {len} bytes cannot be shared")))?;

        let memory = memfd_create("screencopy", MFdFlags::MFD_CLOEXEC).map_err(io::Error::from)?;
        let memory = File::from(memory);
        memory.set_len(len)?;

        let [width, height, stride] =
            [shape.width, shape.height, shape.stride].map(|size| size as i32);
        let pool = shm.create_pool(memory.as_fd(), pool_len, queue, ());
        let shared = pool.create_buffer(0, width, height, stride, shape.format, queue, ());
        pool.destroy();

        Ok(Self {
            shape,
            layout,
            shared,
            memory,
        })
    }

    pub fn read(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.memory.read_exact_at(out, offset)
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        self.shared.destroy();
    }
}

/// Compositors that draw with OpenGL send such frames, and the one in our other tests does not.
#[test]
fn a_frame_may_be_upside_down_with_padded_rows_and_red_first() {
    let shape = Shape {
        format: Format::Xbgr8888,
        width: 2,
        height: 3,
        stride: 12,
    };
    assert_eq!(
        [0, 4, 16, 28].map(|offset| shape.flipped(offset)),
        [24, 28, 16, 4]
    );

    let layout = shape.layout().unwrap();
    assert_eq!(layout.pitch, 12);

    let mut brightness = [0; 2];
    layout
        .pixels
        .brightness(&[255, 0, 0, 0, 0, 0, 255, 0], 0, &mut brightness);
    assert_eq!(brightness, [77, 29]);
}
