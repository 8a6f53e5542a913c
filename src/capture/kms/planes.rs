//! How much of its framebuffer a primary plane shows. If the plane is scaled, that is not the mode's size.

use std::cell::RefCell;
use std::collections::HashMap;

use drm::control::{Device, PlaneType, crtc, plane, property};

/// A plane's source rectangle is in 16.16 fixed point.
const FRACTION_BITS: u32 = 16;

#[derive(Default)]
pub struct Planes {
    /// A cache, which saves each poll a call for every property.
    property_names: RefCell<HashMap<property::Handle, String>>,
}

impl Planes {
    /// The width and height of the part that a CRTC's primary plane shows, if the driver tells them.
    pub fn source_size(&self, card: &impl Device, crtc: &crtc::Info) -> Option<(usize, usize)> {
        let is_on_crtc = |&plane: &plane::Handle| {
            card.get_plane(plane)
                .is_ok_and(|plane| plane.crtc() == Some(crtc.handle()))
        };

        let planes = card.plane_handles().ok()?;
        planes.into_iter().filter(is_on_crtc).find_map(|plane| {
            let properties = card.get_properties(plane).ok()?;

            primary_source_size(|name| {
                let (_, value) = properties
                    .iter()
                    .find(|(property, _)| self.is_named(card, **property, name))?;
                Some(*value)
            })
        })
    }

    fn is_named(&self, card: &impl Device, property: property::Handle, name: &str) -> bool {
        let ask = || match card.get_property(property) {
            Ok(info) => info.name().to_string_lossy().into_owned(),
            Err(_) => String::new(),
        };

        let mut names = self.property_names.borrow_mut();
        names.entry(property).or_insert_with(ask) == name
    }
}

/// `None` for a cursor or an overlay, and for a plane that shows nothing.
fn primary_source_size(property: impl Fn(&str) -> Option<u64>) -> Option<(usize, usize)> {
    if property("type")? != PlaneType::Primary as u64 {
        return None;
    }

    let pixels = |name| {
        let pixels = property(name)? >> FRACTION_BITS;
        (pixels > 0).then_some(pixels as usize)
    };
    Some((pixels("SRC_W")?, pixels("SRC_H")?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scaled_primary_plane_has_the_size_of_its_source() {
        let size = |kind, source_width| {
            primary_source_size(|name| match name {
                "type" => Some(kind),
                "SRC_W" => source_width,
                "SRC_H" => Some(1080 * 65_536),
                "CRTC_W" => Some(800),
                "CRTC_H" => Some(480),
                _ => None,
            })
        };
        let (overlay, primary) = (0, 1);

        assert_eq!(size(primary, Some(1920 * 65_536)), Some((1920, 1080)));
        assert_eq!(size(overlay, Some(1920 * 65_536)), None);
        assert_eq!(size(primary, Some(0)), None);
        assert_eq!(size(primary, None), None);
    }
}
