//! Turning a picture for glass that is mounted another way up.

use serde::Serialize;

use super::{Bitmap, Size};

/// How far the picture is turned clockwise on the glass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(into = "u16")]
pub enum Rotation {
    None = 0,
    Quarter = 90,
    Half = 180,
    ThreeQuarters = 270,
}

impl From<Rotation> for u16 {
    fn from(rotation: Rotation) -> u16 {
        rotation as u16
    }
}

impl Rotation {
    /// The size of a picture after it is turned.
    pub fn turn(self, size: Size) -> Size {
        match self {
            Self::None | Self::Half => size,
            Self::Quarter | Self::ThreeQuarters => size.transposed(),
        }
    }

    /// `glass` has the size of the turned picture. This does not allocate.
    pub fn apply(self, picture: &Bitmap, glass: &mut Bitmap) {
        let right = picture.width() - 1;
        let bottom = picture.height() - 1;

        match self {
            Self::None => glass.raster.copy_from_slice(&picture.raster),
            Self::Quarter => glass.fill_with(|x, y| picture.get(y, bottom - x)),
            Self::Half => glass.fill_with(|x, y| picture.get(right - x, bottom - y)),
            Self::ThreeQuarters => glass.fill_with(|x, y| picture.get(right - y, x)),
        }
    }
}
