//! Two writers and a reader: what each can do next, and what that means for the glass.

use std::fmt::Debug;

use crate::support::RenderText;
use monofb::internals::daemon::served_folder::{FileId, PerFile};
use monofb::internals::frame::Screen;
use monofb::internals::frame::font::Font;

use super::history::{History, Write};

const FILES: [FileId; 2] = [FileId::Fb, FileId::Text];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum App {
    Ann,
    Bob,
    Reader,
}

/// One app's descriptor of one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fd(pub App, pub FileId);

/// The calls that apps make.
pub trait Kernel {
    fn contents(&self, file: FileId) -> Option<Vec<u8>>;
    fn exists(&self, file: FileId) -> bool;
    /// A writer makes the file if it is not there.
    fn open(&mut self, fd: Fd);
    fn close(&mut self, fd: Fd);
    fn len(&self, fd: Fd) -> usize;
    fn read(&mut self, fd: Fd);
    fn write(&mut self, fd: Fd, offset: usize, bytes: &[u8]);
    fn truncate(&mut self, fd: Fd, len: usize);
    /// Writes through a mapping.
    fn store(&mut self, fd: Fd, bytes: &[u8]);
    fn lock(&mut self, fd: Fd);
    fn unlock(&mut self, fd: Fd);
    fn rename_over(&mut self, file: FileId, bytes: &[u8]);
    fn delete(&mut self, file: FileId);
    /// Fills both of the daemon's queues, so that events are lost until it reads them.
    fn overflow(&mut self);
}

/// An app opens the file first, if it does not have it open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AppOp {
    Open(Fd),
    Read(Fd),
    Write(Fd),
    /// The bytes that were last written to this file.
    WriteAgain(Fd),
    /// Truncates `fb`, and writes half a frame.
    WriteFirstHalf(Fd),
    WriteSecondHalf(Fd),
    Store(Fd),
    Truncate(Fd),
    Lock(Fd),
    Unlock(Fd),
    Close(Fd),
    Rename(FileId),
    Delete(FileId),
    Overflow,
}

/// What the apps know of one name in the folder.
#[derive(Default)]
struct Known {
    open: Vec<App>,
    /// Those of them whose file has since been deleted or replaced.
    stale: Vec<App>,
    locked_by: Option<App>,
    last_bytes: Option<Vec<u8>>,
    /// Who has written half a frame that nobody has disturbed, and the whole frame.
    half_written: Option<(App, Vec<u8>)>,
    /// The daemon has not run since another file took the name.
    is_new: bool,
    /// An open went uncounted, so the daemon may take a write in progress for finished.
    miscounted: bool,
}

pub struct Apps {
    screen: Screen,
    known: PerFile<Known>,
    history: History,
    trace: Vec<String>,
    ops: Vec<AppOp>,
    /// The daemon has not run since `text` was written.
    text_is_unnoticed: bool,
    /// A `text` that has lost its name was written, which raises no event. Only a tick is sure to find that.
    old_text_is_unnoticed: bool,
    overflowed: bool,
    is_done: bool,
}

impl Apps {
    pub fn new(screen: Screen) -> Self {
        Self {
            history: History::new(screen.geometry().unwrap().blank()),
            screen,
            known: PerFile::default(),
            trace: Vec::new(),
            ops: Vec::new(),
            text_is_unnoticed: false,
            old_text_is_unnoticed: false,
            overflowed: false,
            is_done: false,
        }
    }

    pub fn op_count(&self) -> usize {
        self.ops.len()
    }

    pub fn log(&mut self, what: impl Debug) {
        self.trace.push(format!("{what:?}"));
    }

    pub fn trace(&self) -> String {
        self.trace.join(", ")
    }

    fn frame_len(&self) -> usize {
        self.screen.geometry().unwrap().frame_len()
    }

    pub fn possible_ops(&self, kernel: &dyn Kernel) -> Vec<AppOp> {
        // The writers are alike, so nothing is lost if Ann is always the first to act.
        let ann_is_busy = FILES.iter().any(|&file| !self.known[file].open.is_empty());
        let writers = if ann_is_busy {
            &[App::Ann, App::Bob][..]
        } else {
            &[App::Ann]
        };

        let mut ops = vec![AppOp::Overflow];
        for file in FILES {
            ops.push(AppOp::Rename(file));
            ops.extend(kernel.exists(file).then_some(AppOp::Delete(file)));

            let reader = Fd(App::Reader, file);
            if self.known[file].open.contains(&App::Reader) {
                ops.extend([AppOp::Read(reader), AppOp::Close(reader)]);
            } else if kernel.exists(file) {
                ops.push(AppOp::Open(reader));
            }

            for &writer in writers {
                ops.extend(self.writer_ops(Fd(writer, file), kernel));
            }
        }
        ops
    }

    fn writer_ops(&self, fd: Fd, kernel: &dyn Kernel) -> Vec<AppOp> {
        let Fd(writer, file) = fd;
        let known = &self.known[file];
        let is_open = known.open.contains(&writer);

        let mut ops = vec![AppOp::Write(fd), AppOp::Truncate(fd)];
        ops.push(if is_open {
            AppOp::Close(fd)
        } else {
            AppOp::Open(fd)
        });
        ops.extend(known.last_bytes.is_some().then_some(AppOp::WriteAgain(fd)));
        match known.locked_by {
            None => ops.push(AppOp::Lock(fd)),
            Some(holder) if holder == writer => ops.push(AppOp::Unlock(fd)),
            Some(_) => {}
        }

        if file == FileId::Fb {
            let is_half_way = matches!(known.half_written, Some((who, _)) if who == writer);
            ops.push(if is_half_way {
                AppOp::WriteSecondHalf(fd)
            } else {
                AppOp::WriteFirstHalf(fd)
            });

            let can_map = is_open && kernel.len(fd) == self.frame_len();
            ops.extend(can_map.then_some(AppOp::Store(fd)));
        }
        ops
    }

    pub fn apply(&mut self, op: AppOp, kernel: &mut dyn Kernel) {
        self.ops.push(op);
        self.log(op);

        match op {
            AppOp::Open(fd) => self.open(fd, kernel),
            AppOp::Read(fd) => kernel.read(fd),
            AppOp::Write(fd) => self.write(fd, self.fresh_bytes(fd.1), kernel),
            AppOp::WriteAgain(fd) => {
                self.write(fd, self.known[fd.1].last_bytes.clone().unwrap(), kernel)
            }
            AppOp::WriteFirstHalf(fd) => self.write_first_half(fd, kernel),
            AppOp::WriteSecondHalf(fd) => self.write_second_half(fd, kernel),
            AppOp::Store(fd) => self.store(fd, kernel),
            AppOp::Truncate(fd) => self.truncate(fd, kernel),
            AppOp::Lock(fd) => self.lock(fd, kernel),
            AppOp::Unlock(fd) => self.unlock(fd, kernel),
            AppOp::Close(fd) => self.close(fd, kernel),
            AppOp::Rename(file) => self.rename(file, kernel),
            AppOp::Delete(file) => self.delete(file, kernel),
            AppOp::Overflow => self.overflow(kernel),
        }

        if self.overflowed {
            self.history.lose_order();
        }
        for file in FILES {
            if self.known[file].miscounted {
                self.known[file].half_written = None;
                self.history.blur_end_of_write(file);
            }
        }
    }

    /// Bytes that nobody has written before. Texts differ in length, and no frame looks like a text.
    fn fresh_bytes(&self, file: FileId) -> Vec<u8> {
        let number = self.ops.len();

        match file {
            FileId::Fb => [0x80 | (number >> 8) as u8, number as u8].repeat(self.frame_len() / 2),
            _ => format!("{number}{}", "\n".repeat(number % 3)).into_bytes(),
        }
    }

    /// A whole write, made just now, to the file that has the name.
    fn plain_write(&mut self, file: FileId, bytes: &[u8]) -> Write {
        let frame = match (file, &self.screen) {
            (FileId::Text, Screen::Dots { geometry, .. }) => {
                let text = str::from_utf8(bytes).unwrap();
                geometry.encode(&Font::default().render(text, geometry.width, geometry.height))
            }
            _ => bytes.to_vec(),
        };

        let known = &mut self.known[file];
        let is_repeated = bytes.is_empty() || known.last_bytes.as_deref() == Some(bytes);
        known.half_written = None;
        self.text_is_unnoticed |= file == FileId::Text;

        Write {
            file,
            frame,
            awaits_close: false,
            awaits_unlock: known
                .locked_by
                .is_some_and(|holder| !known.stale.contains(&holder)),
            is_prompt: file == FileId::Fb,
            // With neither an event nor a change, there is nothing to see.
            may_lose: is_repeated && self.overflowed,
        }
    }

    fn record(&mut self, Fd(writer, file): Fd, mut write: Write) {
        // The daemon may have that file open yet, or may not.
        if self.known[file].stale.contains(&writer) {
            write.awaits_close = false;
            write.awaits_unlock = false;
            self.old_text_is_unnoticed |= file == FileId::Text;
            self.history.add_aside(write);
        } else {
            self.history.add(write);
        }
    }

    fn open(&mut self, fd: Fd, kernel: &mut dyn Kernel) {
        let Fd(app, file) = fd;
        if self.known[file].open.contains(&app) {
            return;
        }

        let creates = !kernel.exists(file);
        kernel.open(fd);

        let known = &mut self.known[file];
        known.open.push(app);
        known.is_new |= creates;
        known.miscounted |= known.is_new || self.overflowed;
        if creates {
            self.record_emptying(fd);
        }
    }

    fn write(&mut self, fd: Fd, bytes: Vec<u8>, kernel: &mut dyn Kernel) {
        self.open(fd, kernel);
        let write = self.plain_write(fd.1, &bytes);
        self.record(fd, write);

        kernel.write(fd, 0, &bytes);
        if kernel.len(fd) > bytes.len() {
            self.cut(fd, bytes.len(), kernel);
        }
        self.known[fd.1].last_bytes = Some(bytes);
    }

    fn write_first_half(&mut self, fd: Fd, kernel: &mut dyn Kernel) {
        self.open(fd, kernel);
        let frame = self.fresh_bytes(FileId::Fb);
        let half = &frame[..frame.len() / 2];

        let write = Write {
            awaits_close: true,
            is_prompt: false,
            ..self.plain_write(FileId::Fb, half)
        };
        self.record(fd, write);

        self.cut(fd, 0, kernel);
        kernel.write(fd, 0, half);
        if !self.known[FileId::Fb].stale.contains(&fd.0) {
            self.known[FileId::Fb].half_written = Some((fd.0, frame));
        }
    }

    fn write_second_half(&mut self, fd: Fd, kernel: &mut dyn Kernel) {
        let (_, frame) = self.known[FileId::Fb].half_written.take().unwrap();
        let write = self.plain_write(FileId::Fb, &frame);
        self.record(fd, write);

        let middle = frame.len() / 2;
        kernel.write(fd, middle, &frame[middle..]);
    }

    fn store(&mut self, fd: Fd, kernel: &mut dyn Kernel) {
        let frame = self.fresh_bytes(FileId::Fb);
        let write = Write {
            is_prompt: false,
            // Where a store and a text are first seen together, the text wins.
            may_lose: self.text_is_unnoticed || self.old_text_is_unnoticed,
            ..self.plain_write(FileId::Fb, &frame)
        };
        self.record(fd, write);

        kernel.store(fd, &frame);
        self.known[FileId::Fb].last_bytes = Some(frame);
    }

    fn truncate(&mut self, fd: Fd, kernel: &mut dyn Kernel) {
        self.open(fd, kernel);
        self.record_emptying(fd);
        self.cut(fd, 0, kernel);
    }

    /// The kernel tells of a truncation under the file's old name, even if another file has that now.
    /// So it may count as a write of whatever that other file holds.
    fn cut(&mut self, fd: Fd, len: usize, kernel: &mut dyn Kernel) {
        let Fd(writer, file) = fd;
        kernel.truncate(fd, len);

        if self.known[file].stale.contains(&writer) {
            self.history.allow_any_ending();
            self.text_is_unnoticed |= file == FileId::Text;
        }
    }

    /// An empty text is a blank picture, once it is closed. An empty `fb` is no picture.
    fn record_emptying(&mut self, fd: Fd) {
        let Fd(writer, file) = fd;
        let write = Write {
            awaits_close: true,
            ..self.plain_write(file, b"")
        };

        if file == FileId::Text {
            self.record(fd, write);
        } else if !self.known[file].stale.contains(&writer) {
            self.history.cover(file);
        }
    }

    fn lock(&mut self, fd: Fd, kernel: &mut dyn Kernel) {
        self.open(fd, kernel);
        self.known[fd.1].locked_by = Some(fd.0);
        kernel.lock(fd);
    }

    fn unlock(&mut self, fd: Fd, kernel: &mut dyn Kernel) {
        self.known[fd.1].locked_by = None;
        self.history.unlock(fd.1);
        kernel.unlock(fd);
    }

    fn close(&mut self, fd: Fd, kernel: &mut dyn Kernel) {
        let Fd(app, file) = fd;
        if self.known[file].locked_by == Some(app) {
            self.unlock(fd, kernel);
        }
        if app != App::Reader && !self.known[file].stale.contains(&app) {
            self.end_write(file);
        }

        self.known[file].open.retain(|&other| other != app);
        self.known[file].stale.retain(|&other| other != app);
        kernel.close(fd);
    }

    fn end_write(&mut self, file: FileId) {
        self.known[file].half_written = None;
        self.history.end_write(file);
    }

    fn rename(&mut self, file: FileId, kernel: &mut dyn Kernel) {
        self.lose_name(file);
        self.known[file].is_new = true;

        let bytes = self.fresh_bytes(file);
        let write = self.plain_write(file, &bytes);
        self.history.add(write);

        kernel.rename_over(file, &bytes);
        self.known[file].last_bytes = Some(bytes);
    }

    fn delete(&mut self, file: FileId, kernel: &mut dyn Kernel) {
        self.lose_name(file);
        kernel.delete(file);
    }

    /// The daemon has that file open for a little longer, and may find in it whatever it holds.
    fn lose_name(&mut self, file: FileId) {
        self.end_write(file);
        self.history.unlock(file);
        self.history.cover(file);
        self.known[file].stale = self.known[file].open.clone();
    }

    fn overflow(&mut self, kernel: &mut dyn Kernel) {
        self.overflowed = true;
        for file in FILES {
            self.known[file].miscounted |= !self.known[file].open.is_empty();
        }
        kernel.overflow();
    }

    pub fn is_done(&self) -> bool {
        self.is_done
    }

    pub fn close_everything(&mut self, kernel: &mut dyn Kernel) {
        self.is_done = true;

        for file in FILES {
            for app in self.known[file].open.clone() {
                self.apply(AppOp::Close(Fd(app, file)), kernel);
            }
        }
    }

    /// The daemon has run undisturbed, for a moment or for a while.
    pub fn daemon_ran(&mut self, for_a_while: bool) {
        self.overflowed = false;
        self.text_is_unnoticed = false;
        self.old_text_is_unnoticed &= !for_a_while;

        for file in FILES {
            let known = &mut self.known[file];
            known.is_new = false;
            known.miscounted &= !known.open.is_empty();

            if known.locked_by.is_none() {
                self.history.mark_read(file, for_a_while);
            }
        }
    }

    /// What is under a lock now will never be read.
    pub fn daemon_stops(&mut self) {
        for file in FILES {
            if self.known[file].locked_by.is_some() {
                self.history.cover(file);
            }
        }
    }

    pub fn expect_written(&self, frame: &[u8]) {
        let is_written = self.history.was_written(frame);
        assert!(is_written, "nobody wrote {}: {}", hex(frame), self.trace());
    }

    pub fn expect_last_write(&self, frame: &[u8]) {
        let is_last = self.history.may_end_on(frame);
        assert!(
            is_last,
            "{} is not the last write of {}",
            hex(frame),
            self.trace()
        );
    }
}

fn hex(frame: &[u8]) -> String {
    frame.iter().map(|byte| format!("{byte:02x}")).collect()
}
