//! Asking the daemon what the glass shows. While nobody asks, this costs it nothing.
//!
//! A client makes an empty file, which is its request. The daemon gets that event after those of
//! all earlier writes. Once it has shown those writes, it puts the picture in `ANSWER` and removes
//! the request.
//!
//! A client that cannot make a file, as on a read-only mount, opens `SHARED_REQUEST` instead. The
//! daemon answers in the same way, and puts a new file in that one's place.

use std::io;
use std::time::{Duration, Instant};

use rustix::fs::{self, Mode, OFlags};

use super::{Folder, OpenMode, same_file};
use crate::frame::Bitmap;

pub const REQUEST_PREFIX: &str = ".snapshot-";
pub const SHARED_REQUEST: &str = ".snapshot.request";
pub const ANSWER: &str = ".snapshot.pbm";

/// More than the largest panel's picture takes.
const MAX_ANSWER_BYTES: usize = 1 << 14;

/// How long to wait for an answer. The daemon may wait for a second under `max_fps`, and be busy
/// with a slow bus after that.
const TIMEOUT: Duration = Duration::from_secs(5);
/// How often a request is repeated, as its event may have been lost.
const REPEAT_PERIOD: Duration = Duration::from_millis(200);
const PAUSE: Duration = Duration::from_millis(1);

/// What the glass shows, the way up that apps draw it. `None` if no daemon answers, or can.
pub fn ask(folder: &Folder) -> io::Result<Option<Bitmap>> {
    let is_answered = match ask_by_own_request(folder) {
        Err(_) if folder.stat(SHARED_REQUEST).is_some() => {
            // The first answer may be for another client, who asked before our last write. The
            // second request's file is made after that write, and so is its answer.
            ask_by_shared_request(folder)? && ask_by_shared_request(folder)?
        }
        asked => asked?,
    };
    if !is_answered {
        return Ok(None);
    }

    let answer = folder.read(ANSWER, MAX_ANSWER_BYTES)?;
    Ok(Bitmap::from_pbm(&answer))
}

fn ask_by_own_request(folder: &Folder) -> io::Result<bool> {
    let name = format!("{REQUEST_PREFIX}{:016x}", fastrand::u64(..));
    let is_removed = || folder.stat(&name).is_none();

    let is_answered = repeat_until_answered(folder, || make_request(folder, &name), is_removed)?;
    if !is_answered {
        folder.remove(&name)?;
    }
    Ok(is_answered)
}

fn ask_by_shared_request(folder: &Folder) -> io::Result<bool> {
    let open = || folder.open_file(SHARED_REQUEST, OpenMode::Read);

    // The file stays open, so that no new file can get its inode number.
    let request = open()?;
    let opened = fs::fstat(&request)?;
    let is_replaced = || {
        let current = folder.stat(SHARED_REQUEST);
        current.is_some_and(|current| !same_file(&current, &opened))
    };

    repeat_until_answered(folder, || open().map(drop), is_replaced)
}

/// Makes a request, again and again. Returns whether it was answered in time.
fn repeat_until_answered(
    folder: &Folder,
    request: impl Fn() -> io::Result<()>,
    is_answered: impl Fn() -> bool,
) -> io::Result<bool> {
    let deadline = Instant::now() + TIMEOUT;

    while Instant::now() < deadline && folder.is_served() {
        request()?;

        if wait_for_answer(&is_answered) {
            return Ok(true);
        }
        if has_no_room_for_answer(folder) {
            break;
        }
    }
    Ok(false)
}

/// On a full file system, the daemon can answer only by overwriting an earlier answer.
fn has_no_room_for_answer(folder: &Folder) -> bool {
    folder.stat(ANSWER).is_none() && folder.check_space().is_err()
}

/// Makes the request's file. Closing it raises an event, whether the file is new or not.
fn make_request(folder: &Folder, name: &str) -> io::Result<()> {
    let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::NOFOLLOW | OFlags::NONBLOCK;
    fs::openat(&folder.dir, name, flags | OFlags::CLOEXEC, Mode::WUSR)?;
    Ok(())
}

fn wait_for_answer(is_answered: impl Fn() -> bool) -> bool {
    let deadline = Instant::now() + REPEAT_PERIOD;

    while Instant::now() < deadline {
        std::thread::sleep(PAUSE);
        if is_answered() {
            return true;
        }
    }
    false
}
