//! The size and format of the buffer that the compositor asks for.

use drm::buffer::DrmFourcc;
use wayland_client::protocol::wl_shm::Format;

use crate::capture::{Error, Layout, fourcc};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    pub format: Format,
    pub width: u32,
    pub height: u32,
    pub stride: u32,
}

impl Shape {
    pub fn layout(&self) -> Result<Layout, Error> {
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

/// Compositors that draw with OpenGL send such frames, and sway, which the other tests use, does not.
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
