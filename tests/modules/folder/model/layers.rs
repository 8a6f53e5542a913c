//! A timed layer under every ordering of what its writer can do.
//!
//! Four things must hold. Nothing is shown but what was written whole, the layer does not blink while
//! it is rewritten, it ends on the last write, and it goes when its time is up. The files are real,
//! and the writer can cut in between any two of the daemon's calls.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use monofb::internals::daemon::served_folder::Access;
use monofb::internals::daemon::served_folder::layers::{
    Entry, Event, FileVersion, LayerContent, LayerFolder, LayerStorage, Layers, ReadResult, Removal,
};
use monofb::internals::folder::Folder;
use monofb::internals::frame::Screen;
use tempfile::TempDir;

use super::{extra_depth, panel};
use crate::support::process::scratch;

const FILE: &str = "a@1s";
const LIFETIME: Duration = Duration::from_secs(1);

/// Less than the grace period of a deleted file.
const MOMENT: Duration = Duration::from_millis(5);
/// More than any wait for a file that is closed.
const SETTLING_TIME: Duration = Duration::from_millis(100);
/// After so long, what an open file holds may count as its writer's first text.
const FIRST_WRITE_TIMEOUT: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Op {
    /// The next of: open and cut, write one half, write the other, and close.
    Proceed,
    /// All of those that remain.
    Finish,
    RenameOver,
    /// As an editor saves: rename the file to its backup, and open a new one.
    RenameToBackup,
    Touch,
    Delete,
    LoseEvents,
    PassAMoment,
    /// Until just before the layer's time is up.
    PassALifetime,
    Reload,
}

const BY_WRITER: [Op; 6] = [
    Op::Proceed,
    Op::Finish,
    Op::RenameOver,
    Op::RenameToBackup,
    Op::Touch,
    Op::Delete,
];
const BY_OTHERS: [Op; 4] = [
    Op::LoseEvents,
    Op::PassAMoment,
    Op::PassALifetime,
    Op::Reload,
];

struct Draft {
    file: File,
    /// What the writer has yet to write.
    halves: Vec<String>,
    since: Instant,
    /// The writer paused until the layer expired, so its file may have been removed.
    has_expired: bool,
}

/// The folder, with a writer and a clock.
struct World {
    storage: LayerFolder,
    path: PathBuf,
    now: Instant,
    is_losing_events: bool,
    /// What the writer does between the daemon's calls, and the random numbers that say when.
    interruptions: Vec<Op>,
    random: fastrand::Rng,

    draft: Option<Draft>,
    version: usize,
    /// The texts that may be shown.
    allowed: Vec<String>,
    /// The last whole write, unless it has been deleted.
    last: Option<String>,
    renewed_at: Instant,
    /// The layer has been deleted or has run out since it was last seen to be gone.
    may_go: bool,
    trace: Vec<Op>,
}

impl World {
    fn new(root: &TempDir) -> Self {
        fs::create_dir(root.path().join("lcd0")).unwrap();
        let display = Folder::open(root.path(), "lcd0").unwrap();
        let mut storage = LayerFolder::new().unwrap();
        storage
            .ensure_exists(&display, Access::find(None).unwrap())
            .unwrap();

        Self::on(storage, display.path.join("layers").join(FILE))
    }

    fn on(storage: LayerFolder, path: PathBuf) -> Self {
        let now = Instant::now();

        Self {
            storage,
            path,
            now,
            is_losing_events: false,
            interruptions: Vec::new(),
            random: fastrand::Rng::with_seed(0),
            draft: None,
            version: 0,
            allowed: Vec::new(),
            last: None,
            renewed_at: now,
            may_go: false,
            trace: Vec::new(),
        }
    }

    /// Closing an inotify queue is slow, so the next ordering gets this one.
    fn renewed(mut self) -> Self {
        self.storage.drain_events(&mut |_| {});
        Self::on(self.storage, self.path)
    }

    fn halves(&self) -> [String; 2] {
        [format!("top {}\n", self.version), "bottom".into()]
    }

    fn note_write(&mut self) {
        self.renewed_at = self.now;
    }

    fn note_whole_write(&mut self) {
        self.allowed.push(self.halves().concat());
        self.last = Some(self.halves().concat());
    }

    fn proceed(&mut self) {
        let Some(draft) = &mut self.draft else {
            self.version += 1;
            self.draft = Some(Draft {
                file: File::create(&self.path).unwrap(),
                halves: self.halves().into_iter().rev().collect(),
                since: self.now,
                has_expired: false,
            });
            return self.note_write();
        };

        let Some(half) = draft.halves.pop() else {
            self.draft = None;
            return;
        };
        draft.file.write_all(half.as_bytes()).unwrap();

        if draft.has_expired && !self.path.exists() {
            self.last = None;
        } else if draft.halves.is_empty() {
            self.note_whole_write();
        }
        self.note_write();
    }

    fn act(&mut self, op: Op) {
        self.trace.push(op);

        match op {
            Op::Proceed => self.proceed(),
            Op::Finish => {
                self.proceed();
                while self.draft.is_some() {
                    self.proceed();
                }
            }
            // The writer does one thing at a time.
            _ if self.draft.is_some() => {}
            Op::RenameOver => {
                self.version += 1;
                let new = self.path.with_file_name(".new");
                fs::write(&new, self.halves().concat()).unwrap();
                fs::rename(new, &self.path).unwrap();
                self.note_whole_write();
                self.note_write();
            }
            Op::RenameToBackup => {
                let backup = self.path.with_file_name(format!("{FILE}~"));
                _ = fs::rename(&self.path, &backup);
                self.proceed();
                _ = fs::remove_file(backup);
            }
            Op::Touch => {
                if let Ok(file) = File::open(&self.path) {
                    // Each touch gives another time, as the test's clock is not the kernel's.
                    let time = SystemTime::UNIX_EPOCH + MOMENT * self.trace.len() as u32;
                    let times = fs::FileTimes::new().set_accessed(time).set_modified(time);
                    file.set_times(times).unwrap();
                    self.note_write();
                }
            }
            Op::Delete => {
                _ = fs::remove_file(&self.path);
                self.last = None;
                self.may_go = true;
            }
            _ => unreachable!("{op:?} is not the writer's"),
        }
    }

    fn interrupt(&mut self) {
        while self.random.u8(..3) == 0
            && let Some(op) = self.interruptions.pop()
        {
            self.act(op);
        }
    }

    /// What the documentation allows besides whole writes, as time passes.
    fn allow_for_time(&mut self) {
        let is_slow = |draft: &Draft| self.now >= draft.since + FIRST_WRITE_TIMEOUT;
        if self.draft.as_ref().is_some_and(is_slow) {
            self.allow_draft();
        }

        let is_over = self.now >= self.renewed_at + LIFETIME;
        self.may_go |= is_over;
        if let Some(draft) = &mut self.draft {
            draft.has_expired |= is_over;
        }
    }

    fn allow_draft(&mut self) {
        let [top, _] = self.halves();
        self.allowed.push(top);
    }
}

impl LayerStorage for World {
    fn drain_events(&mut self, handle: &mut dyn FnMut(Event)) {
        self.interrupt();

        if std::mem::take(&mut self.is_losing_events) {
            self.storage.drain_events(&mut |_| {});
            handle(Event::ChangesLost);
        }
        self.storage.drain_events(handle);
    }

    fn list(&mut self, limit: usize) -> io::Result<Vec<Entry>> {
        self.interrupt();

        // A writer that the daemon has not heard of is taken to have finished.
        if self.draft.is_some() {
            self.allow_draft();
            self.allowed.push(String::new());
        }
        self.storage.list(limit)
    }

    fn version(&mut self, file: &str) -> Option<FileVersion> {
        self.interrupt();
        self.storage.version(file)
    }

    fn read(&mut self, file: &str) -> ReadResult {
        self.interrupt();
        self.storage.read(file)
    }

    fn remove(&mut self, file: &str, version: FileVersion) -> io::Result<Removal> {
        self.interrupt();
        self.storage.remove(file, version)
    }
}

struct Run {
    world: World,
    layers: Layers,
    shown: Option<String>,
}

impl Run {
    fn new(world: World, layers: Layers) -> Self {
        let mut run = Self {
            world,
            layers,
            shown: None,
        };
        run.pass(SETTLING_TIME);
        run
    }

    fn pass(&mut self, span: Duration) {
        let end = self.world.now + span;

        for _ in 0..1000 {
            let now = self.world.now;
            self.world.allow_for_time();
            self.layers.step(&mut self.world, now);
            self.check_what_is_shown();

            if now == end {
                return;
            }
            self.world.now = self.layers.due(now).unwrap_or(end).clamp(now, end);
        }
        panic!("no rest after {:?}", self.world.trace);
    }

    fn check_what_is_shown(&mut self) {
        let world = &mut self.world;
        let trace = &world.trace;

        let shown = self
            .layers
            .take_stack()
            .first()
            .map(|layer| match &*layer.content {
                LayerContent::Text(text) => text.clone(),
                LayerContent::Picture(_) => panic!("a picture after {trace:?}"),
            });

        match &shown {
            Some(text) => assert!(world.allowed.contains(text), "{text:?} after {trace:?}"),
            None if self.shown.is_some() => {
                assert!(world.may_go, "a blink after {trace:?}");
                world.may_go = false;
            }
            None => {}
        }
        self.shown = shown;
    }

    fn apply(&mut self, op: Op, screen: &Screen) {
        if BY_WRITER.contains(&op) {
            return self.world.act(op);
        }
        self.world.trace.push(op);

        match op {
            Op::LoseEvents => self.world.is_losing_events = true,
            Op::PassAMoment => self.pass(MOMENT),
            Op::PassALifetime => self.pass(LIFETIME - MOMENT),
            _ => self.layers.reconfigure(screen.clone(), self.world.now),
        }
    }

    fn finish(mut self) -> World {
        self.world.interruptions.clear();
        if self.world.draft.is_some() {
            self.world.act(Op::Finish);
        }

        self.pass(SETTLING_TIME);
        let trace = self.world.trace.clone();
        if self.world.now < self.world.renewed_at + LIFETIME {
            assert_eq!(self.shown, self.world.last, "after {trace:?}");
        }

        self.pass(LIFETIME);
        assert_eq!(self.shown, None, "after {trace:?}");
        assert_eq!(self.layers.error(), None, "after {trace:?}");
        assert_eq!(self.layers.due(self.world.now), None, "after {trace:?}");

        let left = fs::read_dir(self.world.path.parent().unwrap()).unwrap();
        assert_eq!(left.count(), 0, "after {trace:?}");
        self.world.renewed()
    }
}

/// Each ordering comes with what the writer does between the daemon's calls.
fn run_all(orderings: impl Iterator<Item = (Vec<Op>, Vec<Op>)>) {
    let root = scratch();
    let screen = panel().screen();
    let mut world = World::new(&root);

    for (seed, (ops, interruptions)) in (0..).zip(orderings) {
        let layers = Layers::new(screen.clone(), world.now);
        let mut run = Run::new(world, layers);
        run.world.interruptions = interruptions;
        run.world.random.seed(seed);

        for op in ops {
            run.apply(op, &screen);
        }
        world = run.finish();
    }
}

fn all_ops() -> Vec<Op> {
    [&BY_WRITER[..], &BY_OTHERS].concat()
}

#[test]
fn every_short_ordering_of_a_layers_writes() {
    let ops = all_ops();
    let length = 4 + extra_depth() as u32;

    // An ordering is a number, with an action for each digit.
    let ordering = |number: usize| {
        let digit = |place: u32| number / ops.len().pow(place) % ops.len();
        (0..length).map(|place| ops[digit(place)]).collect()
    };
    run_all((0..ops.len().pow(length)).map(|number| (ordering(number), Vec::new())));
}

#[test]
fn seeded_long_orderings_of_a_layers_writes_that_interrupt_the_daemon() {
    let ops = [all_ops(), vec![Op::Proceed, Op::Proceed, Op::PassAMoment]].concat();

    let ordering = |seed: u64| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut some_of = |ops: &[Op], most: usize| {
            let count = random.usize(..most);
            (0..count).map(|_| ops[random.usize(..ops.len())]).collect()
        };
        (some_of(&ops, 40), some_of(&BY_WRITER, 20))
    };
    run_all((0..2000 * 30_u64.pow(extra_depth() as u32)).map(ordering));
}
