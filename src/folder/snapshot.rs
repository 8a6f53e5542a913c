//! Asking the daemon what the glass shows. While nobody asks, this costs it nothing.
//!
//! A client makes an empty file, which is its request. The daemon gets that event after those of
//! all earlier writes. Once it has shown those writes, it puts the picture in `ANSWER` and removes
//! the request.

use std::io;
use std::time::{Duration, Instant};

use rustix::fs::{self, Mode, OFlags};

use super::Folder;
use crate::frame::Bitmap;

pub const REQUEST_PREFIX: &str = ".snapshot-";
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
    let request = format!("{REQUEST_PREFIX}{:016x}", fastrand::u64(..));
    let deadline = Instant::now() + TIMEOUT;

    while Instant::now() < deadline && folder.is_served() {
        make_request(folder, &request)?;

        if wait_for_removal(folder, &request) {
            let answer = folder.read(ANSWER, MAX_ANSWER_BYTES)?;
            return Ok(Bitmap::from_pbm(&answer));
        }
        if has_no_room_for_answer(folder) {
            break;
        }
    }

    folder.remove(&request)?;
    Ok(None)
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

fn wait_for_removal(folder: &Folder, name: &str) -> bool {
    let deadline = Instant::now() + REPEAT_PERIOD;

    while Instant::now() < deadline {
        std::thread::sleep(PAUSE);
        if folder.stat(name).is_none() {
            return true;
        }
    }
    false
}
