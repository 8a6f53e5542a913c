//! The real rules and executor, on a model of tmpfs, inotify and flock.

use std::rc::Rc;
use std::time::{Duration, Instant};

use monofb::internals::config::Config;
use monofb::internals::daemon::served_folder::executor::{self, Storage};
use monofb::internals::daemon::served_folder::rules::{
    Action, Contents, Event, Options, Outcome, ReadResult, Rules,
};
use monofb::internals::daemon::served_folder::{Change, FileId, PerFile};
use monofb::internals::folder::Status;

use super::World;
use super::apps::{App, AppOp, Apps, Fd, Kernel};
use crate::support::served::Served;

const TICK: Duration = Duration::from_millis(800);

#[derive(Clone, Default)]
struct Inode {
    bytes: Vec<u8>,
    locked: bool,
}

#[derive(Clone, Default)]
struct Queue {
    events: Vec<(FileId, Event)>,
    overflowed: bool,
}

impl Queue {
    fn push(&mut self, file: FileId, event: Event) {
        if !self.overflowed {
            self.events.push((file, event));
        }
    }

    fn drain(&mut self, loss: Event, handle: &mut dyn FnMut(FileId, Event)) {
        for (file, event) in self.events.drain(..) {
            handle(file, event);
        }
        if std::mem::take(&mut self.overflowed) {
            FileId::ALL.into_iter().for_each(|file| handle(file, loss));
        }
    }
}

/// Files are numbers in `inodes`.
#[derive(Clone, Default)]
struct Tmpfs {
    inodes: Vec<Inode>,
    names: PerFile<Option<usize>>,
    app_fds: Vec<(Fd, usize)>,
    daemon_fds: PerFile<Option<usize>>,
    daemon_waits_for_lock: PerFile<bool>,
    waking: Queue,
    counting: Queue,
}

impl Tmpfs {
    fn inode(&self, fd: Fd) -> usize {
        self.app_fds.iter().find(|(open, _)| *open == fd).unwrap().1
    }

    fn make(&mut self, file: FileId, bytes: &[u8], change: Change) -> usize {
        self.inodes.push(Inode {
            bytes: bytes.to_vec(),
            locked: false,
        });
        self.names[file] = Some(self.inodes.len() - 1);
        self.waking.push(file, Event::Changed(change));
        self.inodes.len() - 1
    }

    /// Raises an event, unless the file has lost its name: the folder's watch then does not report
    /// it.
    fn raise(&mut self, file: FileId, inode: usize, change: Change) {
        if self.names[file] == Some(inode) {
            self.waking.push(file, Event::Changed(change));
        }
    }

    /// Opens and closes are counted only on the file that the daemon has open.
    fn count(&mut self, fd: Fd, event: Event) {
        if self.daemon_fds[fd.1] == Some(self.inode(fd)) {
            self.counting.push(fd.1, event);
        }
    }

    fn hold(&mut self, file: FileId, inode: Option<usize>) {
        self.daemon_fds[file] = inode;
        self.daemon_waits_for_lock[file] = false;
        self.counting.events.retain(|&(other, _)| other != file);
    }

    fn has_got_lock(&self, file: FileId) -> bool {
        let is_free = self.daemon_fds[file].is_some_and(|inode| !self.inodes[inode].locked);
        self.daemon_waits_for_lock[file] && is_free
    }

    fn would_wake_daemon(&self) -> bool {
        let opens_fb = self.counting.events.contains(&(FileId::Fb, Event::Opened));
        let has_lock = FileId::ALL.into_iter().any(|file| self.has_got_lock(file));
        !self.waking.events.is_empty() || self.waking.overflowed || opens_fb || has_lock
    }

    fn read_result(&mut self, file: FileId, inode: usize, limit: usize) -> ReadResult {
        let Inode { bytes, locked } = &self.inodes[inode];
        self.daemon_waits_for_lock[file] |= *locked;

        ReadResult {
            contents: Contents {
                bytes: bytes[..bytes.len().min(limit)].to_vec(),
                size: bytes.len() as u64,
            },
            locked: *locked,
            stable: true,
            has_standard_access: true,
            lacks_space: false,
        }
    }

    fn replace_bytes(&mut self, file: FileId, inode: usize, bytes: &[u8]) -> Outcome {
        self.inodes[inode].bytes = bytes.to_vec();
        self.raise(file, inode, Change::Written);
        Outcome::Written
    }
}

impl Kernel for Tmpfs {
    fn contents(&self, file: FileId) -> Option<Vec<u8>> {
        Some(self.inodes[self.names[file]?].bytes.clone())
    }

    fn exists(&self, file: FileId) -> bool {
        self.names[file].is_some()
    }

    fn open(&mut self, fd: Fd) {
        let inode = self.names[fd.1].unwrap_or_else(|| self.make(fd.1, b"", Change::Created));
        self.app_fds.push((fd, inode));
        self.count(fd, Event::Opened);
    }

    fn close(&mut self, fd: Fd) {
        if fd.0 != App::Reader {
            self.raise(fd.1, self.inode(fd), Change::WriterClosed);
        }
        self.count(fd, Event::Closed);
        self.app_fds.retain(|(open, _)| *open != fd);
    }

    fn len(&self, fd: Fd) -> usize {
        self.inodes[self.inode(fd)].bytes.len()
    }

    /// A read raises no event that the daemon watches for.
    fn read(&mut self, _: Fd) {}

    fn write(&mut self, fd: Fd, offset: usize, bytes: &[u8]) {
        let inode = self.inode(fd);
        let held = &mut self.inodes[inode].bytes;
        let end = offset + bytes.len();

        held.resize(held.len().max(end), 0);
        held[offset..end].copy_from_slice(bytes);
        self.raise(fd.1, inode, Change::Written);
    }

    fn truncate(&mut self, fd: Fd, len: usize) {
        let inode = self.inode(fd);
        self.inodes[inode].bytes.resize(len, 0);

        // IN_EXCL_UNLINK does not hide a truncation.
        self.waking.push(fd.1, Event::Changed(Change::Written));
    }

    fn store(&mut self, fd: Fd, bytes: &[u8]) {
        let inode = self.inode(fd);
        self.inodes[inode].bytes.copy_from_slice(bytes);
    }

    fn lock(&mut self, fd: Fd) {
        let inode = self.inode(fd);
        self.inodes[inode].locked = true;
    }

    fn unlock(&mut self, fd: Fd) {
        let inode = self.inode(fd);
        self.inodes[inode].locked = false;
    }

    fn rename_over(&mut self, file: FileId, bytes: &[u8]) {
        self.make(file, bytes, Change::RenamedHere);
    }

    fn delete(&mut self, file: FileId) {
        self.names[file] = None;
        self.waking.push(file, Event::Changed(Change::Deleted));
    }

    fn overflow(&mut self) {
        self.waking.overflowed = true;
        self.counting.overflowed = true;
    }
}

impl Storage for Tmpfs {
    fn drain_events(&mut self, handle: &mut dyn FnMut(FileId, Event)) {
        self.waking.drain(Event::ChangesLost, handle);
        self.counting.drain(Event::OpensLost, handle);

        for file in FileId::ALL {
            if self.has_got_lock(file) {
                self.daemon_waits_for_lock[file] = false;
                handle(file, Event::Unlocked);
            }
        }
    }

    fn perform(&mut self, file: FileId, action: Action) -> Outcome {
        match (action, self.names[file], self.daemon_fds[file]) {
            (Action::Reopen, None, _) => Outcome::NoFile,
            (Action::Reopen, named, held) if named == held => Outcome::SameFile,
            (Action::Reopen | Action::Create { .. }, Some(named), _) => {
                self.hold(file, Some(named));
                Outcome::OtherFile
            }
            (Action::Create { bytes }, None, _) => {
                let inode = self.make(file, bytes, Change::RenamedHere);
                self.hold(file, Some(inode));
                Outcome::Created { displaced: None }
            }
            (Action::Remove, ..) => {
                self.delete(file);
                self.hold(file, None);
                Outcome::Removed
            }
            (_, _, None) => Outcome::NoFile,
            (Action::Read { limit }, _, Some(held)) => {
                Outcome::Read(self.read_result(file, held, limit))
            }
            (Action::Overwrite { bytes }, _, Some(held)) => self.replace_bytes(file, held, bytes),
            (
                Action::Repair {
                    limit,
                    expected,
                    bytes,
                },
                _,
                Some(held),
            ) => {
                let read_result = self.read_result(file, held, limit);
                if read_result.locked || read_result.contents != *expected {
                    return Outcome::Read(read_result);
                }
                self.replace_bytes(file, held, bytes)
            }
        }
    }

    fn free_excess(&mut self, _: FileId, _: usize) -> bool {
        false
    }

    fn mapping_holds(&mut self, frame: &[u8]) -> bool {
        self.daemon_fds[FileId::Fb].is_some_and(|held| self.inodes[held].bytes == frame)
    }
}

/// Lets apps act in the middle of the daemon's steps.
#[derive(Clone)]
struct Interrupter {
    /// The chance of an interruption before each of the daemon's calls, out of 64.
    chance: u32,
    random: fastrand::Rng,
}

struct Interrupted<'a> {
    tmpfs: &'a mut Tmpfs,
    apps: &'a mut Apps,
    interrupter: &'a mut Interrupter,
    daemon_just_wrote: bool,
}

impl Interrupted<'_> {
    fn perhaps_interrupt(&mut self, allowed: impl Fn(&AppOp) -> bool) {
        let Interrupter { chance, random } = self.interrupter;

        // Apps that are done stay done, or the run would never end.
        if random.u32(..64) < *chance && !self.apps.is_done() {
            let mut ops = self.apps.possible_ops(self.tmpfs);
            ops.retain(allowed);
            self.apps.log("within a step");
            self.apps.apply(random.choice(ops).unwrap(), self.tmpfs);
        }
    }
}

/// inotify does not say whose write an event is. So in the microseconds around its own write, the
/// daemon can tell an app's only by what it changes. The apps keep to what it can tell.
impl Storage for Interrupted<'_> {
    fn drain_events(&mut self, handle: &mut dyn FnMut(FileId, Event)) {
        if !std::mem::take(&mut self.daemon_just_wrote) {
            self.perhaps_interrupt(|_| true);
        }
        self.tmpfs.drain_events(handle);
    }

    fn perform(&mut self, file: FileId, action: Action) -> Outcome {
        let may_change_nothing =
            |op: &AppOp| matches!(op, AppOp::WriteAgain(_) | AppOp::Truncate(_));
        self.perhaps_interrupt(|op| !(action.writes() && may_change_nothing(op)));

        let outcome = self.tmpfs.perform(file, action);
        self.daemon_just_wrote = matches!(outcome, Outcome::Written | Outcome::Created { .. });
        outcome
    }

    fn free_excess(&mut self, file: FileId, limit: usize) -> bool {
        self.tmpfs.free_excess(file, limit)
    }

    fn mapping_holds(&mut self, frame: &[u8]) -> bool {
        self.tmpfs.mapping_holds(frame)
    }
}

#[derive(Clone)]
pub struct Modelled {
    options: Rc<Options>,
    rules: Rules,
    tmpfs: Tmpfs,
    interrupter: Interrupter,
    now: Instant,
    next_tick: Instant,
    shown: Vec<Vec<u8>>,
}

impl Modelled {
    pub fn new(config: &Config) -> Self {
        let status: Status = serde_json::from_value(Served::new(config.clone()).status()).unwrap();
        let options = Options {
            capabilities: status.capabilities(),
            settings: status.settings,
            max_fps: config.display.max_fps,
            typesetter: config.typesetter(),
        };
        let now = Instant::now();

        let mut model = Self {
            rules: Rules::new(options.clone(), now),
            options: Rc::new(options),
            tmpfs: Tmpfs::default(),
            interrupter: Interrupter {
                chance: 0,
                random: fastrand::Rng::with_seed(0),
            },
            now,
            next_tick: now + TICK,
            shown: Vec::new(),
        };
        model.step();
        model
    }

    pub fn interrupted(self, chance: u32, random: fastrand::Rng) -> Self {
        let interrupter = Interrupter { chance, random };
        Self {
            interrupter,
            ..self
        }
    }

    fn step(&mut self) {
        executor::step(&mut self.rules, &mut self.tmpfs, self.now);
        self.show();
    }

    fn show(&mut self) {
        if self.rules.take_picture(self.now).is_some() {
            self.shown.push(self.rules.picture().to_vec());
        }
    }

    fn next_wake_up(&self) -> Instant {
        if self.tmpfs.would_wake_daemon() {
            return self.now;
        }

        let deadlines = [self.rules.due(self.now), self.rules.next_poll()];
        deadlines
            .into_iter()
            .flatten()
            .fold(self.next_tick, Instant::min)
    }
}

impl World for Modelled {
    fn kernel(&mut self) -> &mut dyn Kernel {
        &mut self.tmpfs
    }

    fn pass(&mut self, millis: u64, apps: &mut Apps) -> usize {
        let end = self.now + Duration::from_millis(millis);
        let mut sleeps = 0;

        for _ in 0..10_000 {
            let wake_up = self.next_wake_up().max(self.now);
            if wake_up > end {
                self.now = end;
                return sleeps;
            }
            sleeps += usize::from(wake_up > self.now);
            self.now = wake_up;

            if self.now >= self.next_tick {
                self.next_tick = self.now + TICK;
                self.rules.recheck_files(self.now);
            }
            let mut storage = Interrupted {
                tmpfs: &mut self.tmpfs,
                apps,
                interrupter: &mut self.interrupter,
                daemon_just_wrote: false,
            };
            executor::step(&mut self.rules, &mut storage, self.now);
            self.show();
        }
        panic!("the daemon spins after {}", apps.trace());
    }

    fn reload(&mut self) {
        self.step();
        self.rules
            .reconfigure(Options::clone(&self.options), self.now);
        self.step();
    }

    fn stop(&mut self) {
        self.rules.stop_waiting(self.now);
        self.step();
        self.step();
    }

    fn take_shown(&mut self) -> Vec<Vec<u8>> {
        self.shown.push(self.rules.picture().to_vec());
        std::mem::take(&mut self.shown)
    }
}
