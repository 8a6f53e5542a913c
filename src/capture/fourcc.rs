//! Pixel formats by the four-letter codes of DRM, which Wayland uses too.

use drm::buffer::DrmFourcc;

use super::{Error, Pixels};

pub fn pixels(fourcc: u32) -> Result<Pixels, Error> {
    use DrmFourcc::*;

    let direct = |bytes, masks| {
        Ok(Pixels::Direct {
            bytes,
            big_endian: false,
            masks,
        })
    };

    match DrmFourcc::try_from(fourcc) {
        Ok(Xrgb8888 | Argb8888) => direct(4, [0xff_0000, 0xff00, 0xff]),
        Ok(Xbgr8888 | Abgr8888) => direct(4, [0xff, 0xff00, 0xff_0000]),
        Ok(Rgbx8888 | Rgba8888) => direct(4, [0xff00_0000, 0xff_0000, 0xff00]),
        Ok(Bgrx8888 | Bgra8888) => direct(4, [0xff00, 0xff_0000, 0xff00_0000]),
        Ok(Xrgb2101010 | Argb2101010) => direct(4, [0x3ff << 20, 0x3ff << 10, 0x3ff]),
        Ok(Xbgr2101010 | Abgr2101010) => direct(4, [0x3ff, 0x3ff << 10, 0x3ff << 20]),
        Ok(Rgb888) => direct(3, [0xff_0000, 0xff00, 0xff]),
        Ok(Bgr888) => direct(3, [0xff, 0xff00, 0xff_0000]),
        Ok(Rgb565) => direct(2, [0xf800, 0x7e0, 0x1f]),
        Ok(Bgr565) => direct(2, [0x1f, 0x7e0, 0xf800]),
        Ok(Xrgb1555 | Argb1555) => direct(2, [0x7c00, 0x3e0, 0x1f]),
        _ => Err(Error::Absent(format!(
            "the pixel format {} cannot be read. Have the program draw in RGB, such as XR24.",
            fourcc.to_le_bytes().escape_ascii()
        ))),
    }
}
