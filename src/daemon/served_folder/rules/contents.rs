//! What each file may hold.

use clap::ValueEnum;

use super::Contents;
use crate::daemon::served_folder::FileId;
use crate::folder::{Capabilities, Key, MAX_SETTING, MAX_TEXT, Settings, picture_kind};
use crate::frame::{Format, Geometry};

/// What a file is used for on the configured panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Frame(Geometry),
    Text,
    Setting(Key),
    /// The panel has no such file. Whatever is written there is refused and removed.
    Unsupported(FileId),
}

#[derive(Debug, PartialEq, Eq)]
pub enum Validity {
    Good,
    /// The file holds less than a frame.
    TooShort,
    /// The file holds a frame, and more bytes after it.
    TooLong,
    Refused(String),
}

impl Role {
    pub fn of(file: FileId, panel: &Capabilities) -> Self {
        if panel.lacks.contains_key(file.name()) {
            return Self::Unsupported(file);
        }

        match file {
            FileId::Fb => panel
                .screen
                .geometry()
                .map_or(Self::Unsupported(file), Self::Frame),
            FileId::Text => Self::Text,
            FileId::Setting(key) => Self::Setting(key),
        }
    }

    pub fn is_unsupported(self) -> bool {
        matches!(self, Self::Unsupported(_))
    }

    /// The most bytes that the file may hold.
    pub fn limit(self) -> usize {
        match self {
            Self::Frame(geometry) => geometry.frame_len(),
            Self::Text => MAX_TEXT,
            Self::Setting(_) => MAX_SETTING,
            Self::Unsupported(_) => 0,
        }
    }

    /// What the file holds before any app has written it.
    pub fn first_contents(self, settings: Settings) -> Vec<u8> {
        match self {
            Self::Frame(geometry) => geometry.blank(),
            Self::Setting(key) => settings.text(key).into_bytes(),
            Self::Text | Self::Unsupported(_) => Vec::new(),
        }
    }

    pub fn validate(
        self,
        contents: &Contents,
        panel: &Capabilities,
        settings: Settings,
    ) -> Validity {
        match self {
            Self::Frame(geometry) => validate_frame(contents, geometry),
            Self::Text | Self::Setting(_) if contents.is_overlong() => Validity::Refused(format!(
                "a write that takes it past {} bytes is refused: write less",
                self.limit()
            )),
            Self::Text => Validity::Good,
            Self::Setting(key) => match panel.try_setting(settings, key, &contents.bytes) {
                Ok(_) => Validity::Good,
                Err(error) => Validity::Refused(error.to_string()),
            },
            Self::Unsupported(file) => {
                Validity::Refused(panel.lacks.get(file.name()).cloned().unwrap_or_default())
            }
        }
    }

    /// A hint about what a write of the wrong length was probably meant to be. The write is still
    /// shown.
    pub fn likely_mistake(self, contents: &Contents) -> Option<String> {
        let Self::Frame(geometry) = self else {
            return None;
        };

        other_format(contents.size, geometry)
            .or_else(|| three_bytes_a_pixel(contents.size, geometry))
            .or_else(|| {
                is_text(&contents.bytes).then(|| {
                    "this looks like text, and fb takes raw pixels. Write it to `text`".to_owned()
                })
            })
    }
}

fn validate_frame(contents: &Contents, geometry: Geometry) -> Validity {
    if let Some(kind) = picture_kind(&contents.bytes) {
        Validity::Refused(format!(
            "this is a {kind} file, and fb takes raw pixels. Use `monofb show FILE`"
        ))
    } else if contents.bytes.len() < geometry.frame_len() {
        Validity::TooShort
    } else if contents.is_overlong() {
        Validity::TooLong
    } else {
        Validity::Good
    }
}

fn other_format(size: u64, geometry: Geometry) -> Option<String> {
    let fits = |&format: &Format| Geometry { format, ..geometry }.frame_len() as u64 == size;
    let theirs = Format::value_variants().iter().copied().find(fits)?;

    Some(format!(
        "{size} bytes is the size of a {theirs} frame, and this display's format is {ours}, with \
         {len}. Set display.format = \"{theirs}\", or use `monofb show --raw --format {theirs}`",
        ours = geometry.format,
        len = geometry.frame_len(),
    ))
}

/// Many programs write 24-bit RGB by default, and no `display.format` takes it.
fn three_bytes_a_pixel(size: u64, geometry: Geometry) -> Option<String> {
    let rgb_len = 3 * geometry.width * geometry.height;

    (size == rgb_len as u64).then(|| {
        format!(
            "{size} bytes is the size of a frame of 24-bit RGB, and this display's format is \
             {ours}, with {len}. No format has 24 bits: have the program write one byte of grey a \
             pixel, for display.format = \"gray8\" or `monofb show --raw --format gray8`",
            ours = geometry.format,
            len = geometry.frame_len(),
        )
    })
}

/// Whether the bytes are lines of UTF-8. One byte repeated counts as pixels, even if it is a
/// letter.
fn is_text(bytes: &[u8]) -> bool {
    // The limit may have cut the last character in two.
    let whole_characters = match str::from_utf8(bytes) {
        Ok(_) => bytes,
        Err(error) if error.error_len().is_none() => &bytes[..error.valid_up_to()],
        Err(_) => return false,
    };

    let is_printable = |byte: &u8| !byte.is_ascii_control() || byte.is_ascii_whitespace();
    let is_varied = whole_characters.windows(2).any(|pair| pair[0] != pair[1]);
    is_varied && whole_characters.iter().all(is_printable)
}

#[test]
fn text_is_told_from_pixels() {
    for text in ["Hi\n", "hello", "Température\r\n\t21 °C\n"] {
        assert!(is_text(text.as_bytes()), "{text:?}");
    }
    assert!(is_text(&"naïveté".as_bytes()[..8]));

    for pixels in [
        &b""[..],
        b"UUUUUUUU",
        b"\x55\xaa\x55\xaa",
        b"~B\0\0",
        b"\xff\xff",
    ] {
        assert!(!is_text(pixels), "{pixels:?}");
    }
}
