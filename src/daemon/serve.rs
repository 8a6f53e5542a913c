//! The daemon as a process: the real clock, signals, and what systemd is told.

use std::io::{self, Read};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, ppoll};
use nix::time::ClockId;
use sd_notify::NotifyState;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::{Clock, Daemon, Wake};
use crate::config::Config;

pub struct Signals {
    stop: Arc<AtomicBool>,
    hang_up: Arc<AtomicBool>,
    /// A socket that is readable after any of the signals.
    wake_reader: UnixStream,
}

impl Signals {
    pub fn catch() -> io::Result<Self> {
        let (wake_reader, wake_writer) = UnixStream::pair()?;
        wake_reader.set_nonblocking(true)?;
        let signals = Self {
            stop: Arc::default(),
            hang_up: Arc::default(),
            wake_reader,
        };

        for (signal, flag) in [
            (SIGTERM, &signals.stop),
            (SIGINT, &signals.stop),
            (SIGHUP, &signals.hang_up),
        ] {
            signal_hook::flag::register(signal, flag.clone())?;
            signal_hook::low_level::pipe::register(signal, wake_writer.try_clone()?)?;
        }
        Ok(signals)
    }

    /// Whether any of the signals has come.
    pub fn any(&self) -> bool {
        self.stop.load(Ordering::SeqCst) || self.hang_up.load(Ordering::SeqCst)
    }
}

/// The real clock. A signal interrupts its waits, and so does `watchdog_deadline`.
struct SystemClock<'a> {
    signals: &'a Signals,
    watchdog_deadline: Option<Instant>,
}

impl Clock for SystemClock<'_> {
    fn now(&self) -> Instant {
        Instant::now()
    }

    fn wait(&mut self, sources: &[BorrowedFd], deadline: Instant) -> Wake {
        let mut wake_reader = &self.signals.wake_reader;
        let mut polled = vec![PollFd::new(wake_reader.as_fd(), PollFlags::POLLIN)];
        polled.extend(
            sources
                .iter()
                .map(|&source| PollFd::new(source, PollFlags::POLLIN)),
        );

        let end = self
            .watchdog_deadline
            .map_or(deadline, |watchdog_deadline| {
                watchdog_deadline.min(deadline)
            });
        let timeout = end.saturating_duration_since(Instant::now());
        let ready = ppoll(&mut polled, Some(timeout.into()), None);

        if polled[0].any() == Some(true) {
            _ = wake_reader.read(&mut [0; 64]);
            return Wake::Interrupted;
        }
        match ready {
            Ok(0) if end == deadline => Wake::Deadline,
            Ok(1..) => Wake::Readable,
            _ => Wake::Interrupted,
        }
    }
}

fn notify(states: &[NotifyState]) {
    if let Err(error) = sd_notify::notify(states) {
        log::debug!("systemd was not notified: {error}");
    }
}

/// Tells systemd that a reload has begun. The clock is read here, as sd-notify's own reading
/// overflows on 32-bit machines 36 minutes after boot.
fn notify_reloading() {
    let uptime = ClockId::CLOCK_MONOTONIC
        .now()
        .map(Duration::from)
        .unwrap_or_default();

    notify(&[
        NotifyState::Reloading,
        NotifyState::MonotonicUsec(uptime.as_micros() as i128),
    ]);
}

/// Keeps systemd up to date with a running daemon.
struct SystemdNotifier {
    watchdog: Option<Duration>,
    fed_at: Instant,
    status: String,
}

impl SystemdNotifier {
    fn new() -> Self {
        Self {
            watchdog: sd_notify::watchdog_enabled(),
            fed_at: Instant::now(),
            status: String::new(),
        }
    }

    fn set_status(&mut self, status: &str) {
        if status != self.status {
            notify(&[NotifyState::Status(status)]);
            self.status = status.to_owned();
        }
    }

    /// Feeds the watchdog if that is due, and returns the deadline for the next feeding. It is fed
    /// early, on a wake-up that happens anyway, so that it usually needs none of its own.
    fn feed_watchdog(&mut self) -> Option<Instant> {
        let limit = self.watchdog?;
        let now = Instant::now();

        if now >= self.fed_at + limit / 4 {
            notify(&[NotifyState::Watchdog]);
            self.fed_at = now;
        }
        Some(self.fed_at + limit / 2)
    }
}

/// Serves until SIGTERM or SIGINT. SIGHUP reloads the file `config`, or stops the daemon if there
/// is no file.
pub fn serve(mut daemon: Daemon, config: Option<&Path>, signals: &Signals) {
    let path = daemon.folder.path();
    let screen = &daemon.output.capabilities.screen;
    log::info!("serving {screen} at {}", path.display());
    let mut systemd = SystemdNotifier::new();
    notify(&[NotifyState::Ready]);

    while !signals.stop.load(Ordering::SeqCst) {
        if signals.hang_up.load(Ordering::SeqCst) {
            let Some(path) = config else { break };
            signals.hang_up.store(false, Ordering::SeqCst);

            notify_reloading();
            daemon.reload(Config::load(path), Instant::now());
            notify(&[NotifyState::Ready]);
        }

        systemd.set_status(daemon.state.last_error.as_deref().unwrap_or("running"));
        let watchdog_deadline = systemd.feed_watchdog();
        daemon.turn(&mut SystemClock {
            signals,
            watchdog_deadline,
        });
    }

    notify(&[NotifyState::Stopping]);
    daemon.stop(Instant::now());
}
