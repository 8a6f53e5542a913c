//! The daemon in this process, on real files, with a clock that the test moves.

use std::fs::{self, File};
use std::os::fd::BorrowedFd;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use monofb::internals::config::Config;
use monofb::internals::daemon::served_folder::FileId;
use monofb::internals::daemon::{Backend, Clock, Daemon, Wake, WallClock};
use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::sim::{Options, Simulator};
use nix::poll::{PollFd, PollFlags, ppoll};
use serde_json::Value;
use tempfile::TempDir;

use super::bench::text_picture;
use super::process::eventually;
pub use super::process::scratch;

/// Long enough for the daemon to act on a write.
const SETTLING_MILLIS: u64 = 200;

/// More turns of the loop than this, in one run, mean that it spins.
const MAX_TURNS: usize = 1_000_000;

/// The length of an inotify queue, where /proc does not say.
const DEFAULT_QUEUE_LIMIT: usize = 16_384;

/// A longer queue would take too long to fill.
const MAX_QUEUE_LIMIT: usize = 1 << 20;

/// Asks the real kernel whether there are events. If there are none, it jumps to the deadline.
struct VirtualClock {
    now: Instant,
    /// It goes no further, and interrupts the loop.
    end: Instant,
    /// The real time for which it waits for an event before it jumps.
    real_patience: Duration,
    sleeps: usize,
}

impl Clock for VirtualClock {
    fn now(&self) -> Instant {
        self.now
    }

    fn wait(&mut self, sources: &[BorrowedFd], deadline: Instant) -> Wake {
        let mut polled: Vec<_> = sources
            .iter()
            .map(|&source| PollFd::new(source, PollFlags::POLLIN))
            .collect();
        let readable = ppoll(&mut polled, Some(self.real_patience.into()), None).unwrap();
        if readable > 0 {
            return Wake::Readable;
        }

        if deadline > self.end {
            self.now = self.end;
            return Wake::Interrupted;
        }

        if deadline > self.now {
            self.now = deadline;
            self.sleeps += 1;
        }
        Wake::Deadline
    }
}

pub struct Served {
    pub daemon: Daemon,
    pub sim: Simulator,
    pub config: Config,
    pub now: Instant,
    pub root: TempDir,
    /// While this is `Some`, it gets the glass after every turn of the loop.
    pub shown: Option<Vec<Bitmap>>,
}

impl Served {
    pub fn new(config: Config) -> Self {
        Self::start(scratch(), config.simulator(Options::FREE), config)
    }

    pub fn start(root: TempDir, sim: Simulator, config: Config) -> Self {
        Self::start_with_clock(root, sim, config, |_| WallClock::default())
    }

    /// `wall_clock` gets the instant of the start.
    pub fn start_with_clock(
        root: TempDir,
        sim: Simulator,
        config: Config,
        wall_clock: impl FnOnce(Instant) -> WallClock,
    ) -> Self {
        let now = Instant::now();
        let backend = Backend {
            simulator: Some(sim.clone()),
            trace: None,
            wall_clock: wall_clock(now),
        };
        let daemon = Daemon::start(root.path(), "lcd0", config.clone(), backend, now).unwrap();

        Self {
            daemon,
            sim,
            config,
            now,
            root,
            shown: None,
        }
    }

    /// Ends the daemon, cleanly or as `kill -9` would, and starts another on the same module.
    pub fn restart(self, cleanly: bool, config: Config) -> Self {
        self.restart_after(cleanly, config, |_| {})
    }

    /// Like `restart`, and `meanwhile` gets the display's folder while no daemon runs.
    pub fn restart_after(
        self,
        cleanly: bool,
        config: Config,
        meanwhile: impl FnOnce(&Path),
    ) -> Self {
        let folder = self.path("");
        if cleanly {
            self.daemon.stop(self.now);
        } else {
            drop(self.daemon);
        }
        meanwhile(&folder);

        let is_same_module = config.profile.name == self.config.profile.name;
        let sim = if is_same_module {
            self.sim
        } else {
            config.simulator(Options::FREE)
        };
        Self::start(self.root, sim, config)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join("lcd0").join(name)
    }

    /// Runs the daemon's own loop while time passes. Returns how often the daemon woke from a sleep.
    pub fn pass(&mut self, millis: u64) -> usize {
        self.run(Duration::from_millis(millis), Duration::ZERO)
    }

    /// Once a file has been unlocked, lets the daemon take what it was kept from. The thread that
    /// waits for the lock needs real time.
    pub fn notice_unlock(&mut self, file: FileId) {
        eventually("the end of the daemon's wait for a lock", || {
            if self.daemon.is_waiting_for_lock(file) {
                self.run(Duration::ZERO, Duration::from_millis(1));
            }
            !self.daemon.is_waiting_for_lock(file)
        });
    }

    fn run(&mut self, span: Duration, real_patience: Duration) -> usize {
        let mut clock = VirtualClock {
            now: self.now,
            end: self.now + span,
            real_patience,
            sleeps: 0,
        };

        let mut turns = 0;
        while self.daemon.turn(&mut clock) != Wake::Interrupted {
            turns += 1;
            assert!(turns < MAX_TURNS, "the daemon spins");

            if let Some(shown) = &mut self.shown {
                shown.push(self.sim.picture());
            }
        }

        self.now = clock.now;
        clock.sleeps
    }

    pub fn reload(&mut self, config: Config) {
        self.daemon.reload(Ok(config.clone()), self.now);
        self.sim = self.daemon.simulator().unwrap();
        self.config = config;
    }

    /// Writes a file as a shell redirect does, and lets the daemon settle.
    pub fn put(&mut self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
        self.pass(SETTLING_MILLIS);
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn status(&self) -> Value {
        serde_json::from_slice(&self.read("status")).unwrap()
    }

    /// The last error in the status. Empty if there is none.
    pub fn error(&self) -> String {
        let status = self.status();
        status["last_error"].as_str().unwrap_or_default().into()
    }

    #[track_caller]
    pub fn expect(&self, picture: &Bitmap) {
        assert_eq!(self.sim.picture(), *picture, "{}", self.error());
        assert!(!self.error().contains("violation"), "{}", self.error());
    }

    #[track_caller]
    pub fn expect_text(&self, text: &str) {
        self.expect(&text_picture(&self.config, text));
    }
}

/// A writer that keeps `fb` mapped.
pub fn map(path: &Path) -> memmap2::MmapMut {
    let file = File::options().read(true).write(true).open(path).unwrap();

    // SAFETY: no test cuts a file short while it stores into its mapping.
    unsafe { memmap2::MmapMut::map_mut(&file) }.unwrap()
}

/// Fills both of the daemon's inotify queues, so that the events after this are lost.
pub fn overflow_events(folder: &Path) {
    let limit = match fs::read_to_string("/proc/sys/fs/inotify/max_queued_events") {
        Ok(text) => text.trim().parse().unwrap(),
        Err(_) => DEFAULT_QUEUE_LIMIT,
    };
    assert!(
        limit <= MAX_QUEUE_LIMIT,
        "the queue is too long to fill: lower the sysctl fs.inotify.max_queued_events"
    );
    let junk = folder.join("junk");

    // Each queue gets two events from this, and no two in a row are alike.
    for _ in 0..=limit / 2 {
        fs::write(&junk, "").unwrap();
    }
}
