//! The pixel formats and modifiers of DRM that can be read.
//!
//! Any other is waited out: a compositor puts a video's own buffer on screen for as long as it plays.

use drm::buffer::DrmModifier;
use drm_ffi::{DRM_MODE_FB_MODIFIERS, drm_mode_fb_cmd2};

use crate::capture::{Error, Layout, fourcc};

pub fn buffer_layout(buffer: &drm_mode_fb_cmd2) -> Result<Layout, Error> {
    let pixels = fourcc::pixels(buffer.pixel_format)?;
    let offset = buffer.offsets[0].into();
    let pitch = buffer.pitches[0];
    let layout = Layout::linear(buffer.width, buffer.height, pixels, offset, pitch)?;

    let modifier = if buffer.flags & DRM_MODE_FB_MODIFIERS != 0 {
        buffer.modifier[0]
    } else {
        DrmModifier::Linear.into()
    };

    match DrmModifier::from(modifier) {
        DrmModifier::Linear => Ok(layout),
        DrmModifier::Broadcom_vc4_t_tiled if layout.pixels.bits() != 24 => Ok(Layout {
            tiled: true,
            ..layout
        }),
        other => Err(Error::Absent(format!(
            "the buffer's modifier {other:?} ({modifier:#x}) cannot be read. Have the compositor \
             use linear buffers (WLR_DRM_NO_MODIFIERS=1)."
        ))),
    }
}

#[cfg(test)]
mod tests {
    use drm::buffer::DrmFourcc;

    use super::*;

    fn layout(format: DrmFourcc, modifier: DrmModifier) -> Result<Layout, Error> {
        buffer_layout(&drm_mode_fb_cmd2 {
            width: 64,
            height: 64,
            pixel_format: format as u32,
            flags: DRM_MODE_FB_MODIFIERS,
            pitches: [256; 4],
            modifier: [modifier.into(); 4],
            ..Default::default()
        })
    }

    #[test]
    fn other_formats_and_modifiers_are_named_and_waited_out() {
        let video = layout(DrmFourcc::Nv12, DrmModifier::Linear);
        assert!(matches!(video, Err(Error::Absent(why)) if why.contains("NV12")));

        let compressed = layout(DrmFourcc::Xrgb8888, DrmModifier::Broadcom_uif);
        assert!(matches!(compressed, Err(Error::Absent(why)) if why.contains("Broadcom_uif")));

        let accepted = layout(DrmFourcc::Xrgb8888, DrmModifier::Broadcom_vc4_t_tiled).unwrap();
        assert!(accepted.tiled);
    }
}
