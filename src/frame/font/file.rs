//! A font from a BDF or PSF file.

use std::fmt;

use super::glyphs::{Error, Glyphs};
use super::{bdf, psf};

#[derive(PartialEq, Eq)]
pub struct FontFile {
    /// Its path.
    pub name: String,
    pub(super) glyphs: Glyphs,
}

impl fmt::Debug for FontFile {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.name)
    }
}

impl FontFile {
    pub fn parse(name: String, bytes: &[u8]) -> Result<Self, Error> {
        let glyphs = match bytes {
            _ if psf::is_psf(bytes) => psf::parse(bytes)?,
            _ if bdf::is_bdf(bytes) => bdf::parse(bytes)?,
            [1, b'f', b'c', b'p', ..] => return Err(Error::Pcf),
            [0, 1, 0, 0, ..] | [b'O', b'T', b'T', b'O', ..] | [b't', b't', b'c', b'f', ..] => {
                return Err(Error::Outline);
            }
            _ => return Err(Error::Unknown),
        };

        if glyphs.is_empty() {
            return Err(Error::Damaged("it has no characters".into()));
        }
        Ok(Self { name, glyphs })
    }
}
