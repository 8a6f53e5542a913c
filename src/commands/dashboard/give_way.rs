//! Standing by while another program has the display.
//!
//! Any other program's write to `fb` or `text` takes the display. Emptying `text` gives it back.

use std::io;
use std::time::Duration;

use rustix::fs::{Timespec, Timestamps, UTIME_NOW, futimens};

use super::paint::Picture;
use crate::client::Display;
use crate::daemon::served_folder::Version;
use crate::folder::{FB, Folder, OpenMode, TEXT};

/// How long `text` has to stay empty. A shell empties a file just before it writes it.
const DEBOUNCE: Duration = Duration::from_millis(60);

/// As much of `text` as is compared.
const COMPARED_BYTES: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holder {
    Us,
    AnotherText,
    AnotherFrame,
}

/// A file as it was when it was last looked at.
#[derive(PartialEq, Eq)]
struct Seen {
    version: Version,
    contents: Vec<u8>,
}

impl Seen {
    fn read(folder: &Folder, name: &str, limit: usize) -> Option<Self> {
        Some(Self {
            version: version(folder, name)?,
            contents: folder.read(name, limit).ok()?,
        })
    }

    /// A store into a mapping changes only the contents, and a write of the same bytes only the time. A
    /// new file with the same contents is the daemon's, in place of one that was deleted.
    fn was_written_since(&self, before: &Self) -> bool {
        self.contents != before.contents
            || (self.version != before.version && self.version.is_same_file(before.version))
    }
}

fn version(folder: &Folder, name: &str) -> Option<Version> {
    folder.stat(name).as_ref().map(Version::of)
}

pub struct GiveWay {
    holder: Holder,
    text: Option<Seen>,
    /// Our last frame, once there is one.
    fb: Option<Seen>,
    is_picture_up: bool,
}

impl GiveWay {
    /// Whatever the display shows at the start is ours to replace.
    pub fn new(folder: Option<&Folder>) -> Self {
        Self {
            holder: Holder::Us,
            text: folder.and_then(|folder| Seen::read(folder, TEXT, COMPARED_BYTES)),
            fb: None,
            is_picture_up: false,
        }
    }

    /// The daemon has made `fb` anew, so the frame in it is no other program's.
    pub fn forget_frame(&mut self) {
        self.fb = None;
        self.is_picture_up = false;

        if self.holder == Holder::AnotherFrame {
            self.holder = Holder::Us;
        }
    }

    /// Whether we may draw.
    pub fn has_display(&mut self, folder: &Folder, display: &Display) -> bool {
        // A file that is missing is about to be put back.
        let Some(text_version) = version(folder, TEXT) else {
            return false;
        };

        if self
            .text
            .as_ref()
            .is_none_or(|seen| seen.version != text_version)
        {
            self.look_at_text(folder, display);
        }

        if self.holder == Holder::Us
            && let Some(ours) = &self.fb
            && Seen::read(folder, FB, ours.contents.len())
                .is_some_and(|now| now.was_written_since(ours))
        {
            self.holder = Holder::AnotherFrame;
        }
        self.holder == Holder::Us
    }

    fn look_at_text(&mut self, folder: &Folder, display: &Display) {
        let Some(now) = Seen::read(folder, TEXT, COMPARED_BYTES) else {
            return;
        };

        if self
            .text
            .as_ref()
            .is_some_and(|before| now.was_written_since(before))
        {
            self.forget_frame();
            self.holder = if is_cleared(folder, display, &now) {
                Holder::Us
            } else {
                Holder::AnotherText
            };
        }
        self.text = Some(now);
    }

    /// Whether our last picture is still in the files.
    pub fn is_picture_up(&self) -> bool {
        self.is_picture_up
    }

    /// Records a write of ours.
    pub fn note_drawn(&mut self, folder: &Folder, display: &Display, picture: &Picture) {
        let written = |name, contents| {
            Some(Seen {
                version: version(folder, name)?,
                contents,
            })
        };
        self.is_picture_up = true;

        match picture {
            Picture::Text(text) => {
                self.text = written(TEXT, text.clone().into_bytes());

                // That version may be another program's already, which only the contents tell.
                self.look_at_text(folder, display);
            }
            Picture::Dots(dots) => {
                self.fb = display
                    .screen
                    .geometry()
                    .and_then(|geometry| written(FB, geometry.encode(dots)));

                // A text that came between our look and our write wins, by being touched.
                if version(folder, TEXT) != self.text.as_ref().map(|seen| seen.version) {
                    _ = touch(folder, TEXT);
                }
            }
        }
    }
}

fn touch(folder: &Folder, name: &str) -> io::Result<()> {
    let now = Timespec {
        tv_sec: 0,
        tv_nsec: UTIME_NOW,
    };
    let times = Timestamps {
        last_access: now,
        last_modification: now,
    };
    Ok(futimens(
        folder.open_file(name, OpenMode::ReadWrite)?,
        &times,
    )?)
}

/// Whether `text` has been emptied, and no frame has been written since.
fn is_cleared(folder: &Folder, display: &Display, text: &Seen) -> bool {
    if !matches!(&text.contents[..], b"" | b"\n") {
        return false;
    }

    std::thread::sleep(DEBOUNCE);
    if version(folder, TEXT) != Some(text.version) {
        return false;
    }

    let Some(geometry) = display.screen.geometry() else {
        return true;
    };
    let blank = geometry.blank();
    let is_fb_older = folder
        .stat(FB)
        .zip(folder.stat(TEXT))
        .is_some_and(|(fb, text)| {
            (fb.st_mtime, fb.st_mtime_nsec) < (text.st_mtime, text.st_mtime_nsec)
        });
    is_fb_older
        || folder
            .read(FB, blank.len())
            .is_ok_and(|frame| frame == blank)
}
