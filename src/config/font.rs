//! Finding the font that a configuration or `--font` names.

use std::env;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::read::MultiGzDecoder;

use crate::document::same_name;
use crate::frame::font::{self, DEFAULT_SIZE, Font, FontFile, Outline, Proportional, SIZES};

/// Unifont, as a BDF file, has 9 MiB.
const MAX_BYTES: u64 = 32 << 20;
/// How many folders deep the installed fonts are searched. It also ends a loop of links.
const MAX_DEPTH: usize = 4;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

#[derive(Debug, thiserror::Error)]
pub enum FontError {
    #[error("cannot read {}: {source}. Use one of {}, or the path of a TrueType, OpenType, BDF or PSF font.", path.display(), built_in_names())]
    Unreadable { path: PathBuf, source: io::Error },

    #[error("{} {source}", path.display())]
    Unusable { path: PathBuf, source: font::Error },
}

fn built_in_names() -> String {
    let fonts = Font::BUILT_IN;
    format!(
        "sans, bold, {}",
        fonts.each_ref().map(Font::name).join(", ")
    )
}

/// Opens the built-in font with this name, or else a font file. A relative path is resolved against
/// `folder`, and a bare file name that is not there is sought among the installed fonts.
/// An outline font has the default size.
pub fn open_font(name: &str, folder: &Path) -> Result<Font, FontError> {
    if same_name(name.trim(), "sans") {
        return Ok(sans());
    }
    if same_name(name.trim(), "bold") {
        return Ok(outline_font("bold".into(), &Outline::bold()));
    }
    if let Some(built_in) = Font::BUILT_IN
        .into_iter()
        .find(|font| same_name(font.name(), name.trim()))
    {
        return Ok(built_in);
    }

    // The path is made absolute because clients read it from `status`, and have other working
    // directories.
    let mut path = folder.join(name);
    if !path.exists() {
        path = installed(name).unwrap_or(path);
    }
    let path = std::path::absolute(&path).unwrap_or(path);

    let bytes = match read_file(&path) {
        Ok(bytes) => bytes,
        Err(source) => return Err(FontError::Unreadable { path, source }),
    };

    unpack(bytes)
        .and_then(|bytes| parse_font(path.display().to_string(), bytes))
        .map_err(|source| FontError::Unusable { path, source })
}

/// The installed font with this file name, from the system's folders that Pillow searches too.
fn installed(name: &str) -> Option<PathBuf> {
    if name.contains('/') {
        return None;
    }

    let folders = env::var_os("XDG_DATA_DIRS").filter(|folders| !folders.is_empty());
    let folders = folders.unwrap_or("/usr/local/share:/usr/share".into());
    env::split_paths(&folders).find_map(|folder| find_file(&folder.join("fonts"), name, MAX_DEPTH))
}

fn find_file(folder: &Path, name: &str, depth: usize) -> Option<PathBuf> {
    let path = folder.join(name);
    if path.is_file() {
        return Some(path);
    }

    let depth = depth.checked_sub(1)?;
    let entries = folder.read_dir().ok()?.flatten();
    entries
        .filter_map(|entry| find_file(&entry.path(), name, depth))
        .min()
}

pub fn sans() -> Font {
    outline_font("sans".into(), &Outline::sans())
}

fn outline_font(name: String, outline: &Outline) -> Font {
    Proportional::new(
        name,
        outline.at(DEFAULT_SIZE),
        Outline::sans().at(DEFAULT_SIZE),
    )
    .into()
}

pub fn parse_font(name: String, bytes: Vec<u8>) -> Result<Font, font::Error> {
    if Outline::is_outline(&bytes) {
        return Ok(outline_font(name, &Outline::parse(bytes)?));
    }

    let file = Arc::new(FontFile::parse(name, &bytes)?);
    // At this size the letters of `sans` stay within the font's lines.
    let proportional = Proportional::of_bitmaps(&file, |line| {
        Outline::sans().at((line.ascent as u16).max(*SIZES.start()))
    });
    Ok(proportional.map_or(Font::File(file), Font::from))
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    // Opening a FIFO would wait for ever.
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    read_past_limit(File::open(path)?)
}

/// Stops one byte past the limit.
fn read_past_limit(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn unpack(mut bytes: Vec<u8>) -> Result<Vec<u8>, font::Error> {
    if bytes.starts_with(&GZIP_MAGIC) {
        bytes = read_past_limit(MultiGzDecoder::new(bytes.as_slice()))
            .map_err(|error| font::Error::Damaged(error.to_string()))?;
    }

    if bytes.len() as u64 > MAX_BYTES {
        return Err(font::Error::TooLarge);
    }
    Ok(bytes)
}
