//! Keeps a panel showing a scene: opens it, refreshes it, and starts it again if it was silent or gone.

use std::rc::Rc;
use std::time::{Duration, Instant};

use super::{Content, Panel};
use crate::config::Config;
use crate::hardware::bus::Traffic;
use crate::hardware::chips::Scene;
use crate::hardware::port::{Error, Kernel, Result, Trace};

/// The delay before the first retry after a failure. It doubles with each failure that follows.
const MIN_BACKOFF: Duration = Duration::from_millis(10);
/// The longest delay. It needs no timer of its own, as the daemon's tick comes about as often.
const MAX_BACKOFF: Duration = Duration::from_millis(640);
/// A panel that has not failed for this long has recovered, and its backoff starts again from the
/// shortest.
const RECOVERY_TIME: Duration = Duration::from_secs(5);
/// The time from a lost message to the refresh that repairs it. The message itself is sent again at once,
/// but its cause may have been a dip in the supply, from which a chip needs tens of milliseconds.
const REPAIR_DELAY: Duration = Duration::from_millis(100);

pub struct Driver {
    kernel: Rc<dyn Kernel>,
    trace: Option<Trace>,
    panel: Option<Panel>,
    /// The last scene that was sent had the glass switched off.
    is_off: bool,
    next_refresh: Option<Instant>,
    /// The next refresh follows a lost message.
    is_repair_pending: bool,
    last_loss: Option<Error>,
    last_failure: Option<Instant>,
    backoff: Duration,
    /// The traffic of panels that were closed since `take_traffic` was last called.
    past_traffic: Traffic,
    /// The glass may have changed since `take_glass_dirty` was last called.
    is_glass_dirty: bool,
}

impl Driver {
    pub fn new(kernel: Rc<dyn Kernel>, trace: Option<Trace>) -> Self {
        Self {
            kernel,
            trace,
            panel: None,
            is_off: false,
            next_refresh: None,
            is_repair_pending: false,
            last_loss: None,
            last_failure: None,
            backoff: MIN_BACKOFF,
            past_traffic: Traffic::default(),
            is_glass_dirty: false,
        }
    }

    pub fn is_running(&self) -> bool {
        self.panel.is_some()
    }

    fn next_attempt(&self) -> Option<Instant> {
        self.last_failure.map(|failure| failure + self.backoff)
    }

    /// When `drive` needs a wake-up of its own.
    pub fn due(&self) -> Option<Instant> {
        if self.is_running() {
            self.next_refresh
        } else {
            self.next_attempt().filter(|_| self.backoff < MAX_BACKOFF)
        }
    }

    /// Starts, refreshes or updates the panel, whichever is due.
    pub fn drive(&mut self, config: &Config, content: &mut Content, now: Instant) -> Result<()> {
        let is_dirty = content.take_dirty();
        let scene = content.scene();

        // Glass that stays off is sent no update. The one that switches it on brings all that has
        // changed, and each controller writes that first.
        let stays_off = self.is_off && !scene.power;
        let may_start = self.next_attempt().is_none_or(|attempt| attempt <= now);
        let must_refresh = self.next_refresh.is_some_and(|refresh| refresh <= now);
        let refresh_after = config.display.refresh.map(|interval| now + interval);

        let result = match &mut self.panel {
            None if may_start => {
                self.next_refresh = refresh_after;
                self.start(config, scene)
            }
            Some(panel) if must_refresh => {
                self.next_refresh = refresh_after;
                panel.refresh(scene)
            }
            Some(panel) if is_dirty && !stays_off => panel.update(scene),
            _ => return Ok(()),
        };

        self.is_off = !scene.power;
        self.is_glass_dirty = true;
        result.inspect_err(|_| self.note_failure(now))?;

        // A repair's own losses lead to no further repair, or a bad bus would never come to rest.
        let was_repair = must_refresh && std::mem::take(&mut self.is_repair_pending);
        self.last_loss = self.panel.as_mut().and_then(Panel::take_loss);
        if self.last_loss.is_some() && !was_repair {
            self.schedule_repair(now + REPAIR_DELAY);
        }
        Ok(())
    }

    fn schedule_repair(&mut self, latest: Instant) {
        self.next_refresh = Some(self.next_refresh.map_or(latest, |next| next.min(latest)));
        self.is_repair_pending = true;
    }

    /// The error of a call that the last `drive` had to repeat.
    pub fn take_loss(&mut self) -> Option<Error> {
        self.last_loss.take()
    }

    /// Fails if a device has gone. It does not use the bus.
    pub fn check_devices(&mut self, now: Instant) -> Result<()> {
        let result = self.panel.as_mut().map_or(Ok(()), Panel::check);
        result.inspect_err(|_| self.note_failure(now))
    }

    fn note_failure(&mut self, now: Instant) {
        let is_repeated = self
            .last_failure
            .is_some_and(|failure| now < failure + RECOVERY_TIME);
        self.backoff = if is_repeated {
            MAX_BACKOFF.min(2 * self.backoff)
        } else {
            MIN_BACKOFF
        };
        self.last_failure = Some(now);
        self.is_repair_pending = false;

        self.close();
    }

    /// Finds what would keep the panel of `wanted` from starting once the present one has stopped.
    pub fn probe(&self, wanted: &Config, present: &Config) -> Result<()> {
        let held = self.is_running().then(|| present.port_request());
        self.kernel.probe(&wanted.port_request(), held.as_ref())
    }

    fn start(&mut self, config: &Config, scene: &Scene) -> Result<()> {
        let request = config.port_request();
        let mut port = self.kernel.open(&request)?;
        if let Some(trace) = &self.trace {
            port = trace.wrap(port, &request);
        }

        let panel = self.panel.insert(Panel::new(port, config));
        panel.start(scene)
    }

    /// Shuts the panel down, and releases its lines and devices.
    pub fn shut_down(&mut self) -> Result<()> {
        let result = self.panel.as_mut().map_or(Ok(()), Panel::shut_down);
        self.close();
        result
    }

    /// Releases the panel's lines and devices, and leaves this scene on it.
    pub fn leave_showing(&mut self, scene: &Scene) -> Result<()> {
        let result = self
            .panel
            .as_mut()
            .map_or(Ok(()), |panel| panel.update(scene));
        self.close();
        result
    }

    fn close(&mut self) {
        if let Some(mut panel) = self.panel.take() {
            self.past_traffic += panel.take_traffic();
            self.is_glass_dirty = true;
        }
    }

    /// Whether the glass may have changed since this was last called.
    pub fn take_glass_dirty(&mut self) -> bool {
        std::mem::take(&mut self.is_glass_dirty)
    }

    /// What was sent on the bus since this was last called.
    pub fn take_traffic(&mut self) -> Traffic {
        let mut traffic = std::mem::take(&mut self.past_traffic);
        if let Some(panel) = &mut self.panel {
            traffic += panel.take_traffic();
        }
        traffic
    }
}
