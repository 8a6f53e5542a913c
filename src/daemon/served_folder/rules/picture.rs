//! Which accepted write is the picture, and when `max_fps` lets the next one be taken.

use std::time::Instant;

use super::Rules;
use super::file::WatchedFile;
use super::sequence::SequenceNumber;
use crate::daemon::served_folder::FileId;
use crate::frame::{Screen, text};

const HIDDEN_LINES: &str = "lines were added that are out of sight, since the panel shows the \
    top of the file. For a log that scrolls, use `COMMAND | monofb text`";

/// A write has become the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NewPicture {
    /// The new picture differs from the one before.
    pub changed: bool,
}

impl Rules {
    /// Raises an error if lines were appended to `text` below the panel's last row. To the user,
    /// the panel would otherwise seem to have frozen.
    pub(super) fn check_for_hidden_lines(&mut self, seq: SequenceNumber) {
        let text = self.files[FileId::Text].accepted();
        let before = std::mem::replace(&mut self.previous_text, text.to_vec());

        let is_appended =
            !before.is_empty() && text.len() > before.len() && text.starts_with(&before);
        if is_appended && self.typesetter.overflows(&text::decode(text)) {
            self.write_errors
                .raise(FileId::Text, seq, HIDDEN_LINES.into());
        }
    }

    /// On a graphic panel, makes the accepted text the accepted frame.
    pub(super) fn draw_text(&mut self, now: Instant) {
        let Some(geometry) = self.screen().geometry() else {
            return;
        };
        let file = &self.files[FileId::Text];
        let seq = file.accepted_seq();
        if seq <= self.initial_text_seq {
            return;
        }

        let words = text::decode(file.accepted());
        let frame = geometry.encode(&self.typesetter.render(&words));
        self.files[FileId::Fb].supersede(frame, seq, now);
    }

    pub(super) fn picture_file(&self) -> &WatchedFile {
        match self.screen() {
            Screen::Dots { .. } => &self.files[FileId::Fb],
            Screen::Cells(_) => &self.files[FileId::Text],
        }
    }

    pub(super) fn has_newer_picture(&self) -> bool {
        self.picture_file().accepted_seq() > self.picture_seq
    }

    /// Advances to the newest picture, if there is one and `max_fps` allows it.
    pub fn take_picture(&mut self, now: Instant) -> Option<NewPicture> {
        if !self.has_newer_picture() || now < self.next_frame_at {
            return None;
        }

        let source = self.picture_file();
        let changed = source.accepted() != self.picture;
        let seq = source.accepted_seq();
        if changed {
            self.picture = source.accepted().to_vec();
        }
        self.picture_seq = seq;

        // The same frame again costs nothing, and does not keep the next one waiting.
        let is_text = seq == self.files[FileId::Text].accepted_seq();
        if changed || is_text {
            self.next_frame_at = self.timing.next_frame_after(self.next_frame_at, now);
        }
        Some(NewPicture { changed })
    }

    /// No picture is taken before this.
    pub fn next_frame_at(&self) -> Instant {
        self.next_frame_at
    }

    /// Counts a change of the layers as a frame, so that the next picture waits for `max_fps`.
    pub fn consume_frame_slot(&mut self, now: Instant) {
        if now >= self.next_frame_at {
            self.next_frame_at = self.timing.next_frame_after(self.next_frame_at, now);
        }
    }

    /// Takes what the files held at the start or the reload, without keeping the next write waiting.
    pub fn take_first_picture(&mut self, now: Instant) {
        self.take_picture(now);
        self.allow_frame(now);
    }

    /// Ends the wait that `max_fps` puts before the next picture.
    pub fn allow_frame(&mut self, now: Instant) {
        self.next_frame_at = now;
    }

    /// A frame in the format of `fb`, or on a character panel the bytes of a text.
    pub fn picture(&self) -> &[u8] {
        &self.picture
    }

    /// The accepted text, unless a frame is known to have been written after it.
    pub fn newest_text(&self) -> Option<&[u8]> {
        let text = &self.files[FileId::Text];
        let is_newest = self.picture_seq <= text.accepted_seq().max(self.initial_frame_seq);
        is_newest.then(|| text.accepted())
    }
}
