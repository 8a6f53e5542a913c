//! A font from a BDF or PSF file.

use std::fmt;
use std::sync::Arc;

use super::glyphs::{Error, Glyphs};
use super::{bdf, psf};

#[derive(PartialEq, Eq)]
pub struct FontFile {
    /// Its path.
    pub name: String,
    pub(super) glyphs: Glyphs,
    /// The characters with their own widths, if those differ.
    pub(super) proportional: Option<Arc<bdf::BitmapFace>>,
}

impl fmt::Debug for FontFile {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.name)
    }
}

impl FontFile {
    pub fn parse(name: String, bytes: &[u8]) -> Result<Self, Error> {
        let (glyphs, face) = match bytes {
            _ if psf::is_psf(bytes) => (psf::parse(bytes)?, None),
            _ if bdf::is_bdf(bytes) => bdf::parse(bytes)?,
            [1, b'f', b'c', b'p', ..] => return Err(Error::Pcf),
            [b'w', b'O', b'F', b'F' | b'2', ..] => return Err(Error::Woff),
            [0x80, 1, _, _, _, _, b'%', b'!', ..] | [b'%', b'!', ..] => return Err(Error::Type1),
            _ => return Err(Error::Unknown),
        };

        if glyphs.is_empty() {
            return Err(Error::Damaged("it has no characters".into()));
        }
        Ok(Self {
            name,
            glyphs,
            proportional: face.map(Arc::new),
        })
    }
}
