//! The panel's side of the daemon: the scene, the driver and the backlight. A reload replaces all of it.

use std::rc::Rc;
use std::time::{Duration, Instant};

use super::content::{Content, Controls};
use super::dimming::Dimming;
use super::driver::Driver;
use super::marquee::Pace;
use super::shift::ShiftTimer;
use super::sleep::SleepTimer;
use super::status;
use super::thermometer::Thermometer;
use super::wall_clock::WallClock;
use crate::config::{Config, SleepMode};
use crate::daemon::served_folder::layers::Layer;
use crate::daemon::served_folder::rules;
use crate::daemon::served_folder::{Picture, Problems, Topic};
use crate::folder::{Capabilities, Settings, Sleep};
use crate::frame::Bitmap;
use crate::hardware::bus::Traffic;
use crate::hardware::port::{self, Kernel, Linux, Trace};
use crate::hardware::sim::{self, Simulator};

const THERMOMETER: Topic = Topic::new("temperature", "file");
const TIME_ZONE: Topic = Topic::new("sleep_hours", "zone");
const LOSSES: Topic = Topic::new("panel", "losses");

/// The temperature that is assumed until one is read.
const ROOM_CELSIUS: f64 = 25.0;
/// A smaller change of temperature is ignored, which keeps the contrast from hunting between two
/// steps.
const CELSIUS_HYSTERESIS: f64 = 1.0;

/// What the daemon is connected to: the real kernel or a simulator, optionally a trace, and the
/// clock of `sleep_hours`.
#[derive(Clone, Default)]
pub struct Backend {
    pub simulator: Option<Simulator>,
    pub trace: Option<Trace>,
    pub wall_clock: WallClock,
}

impl Backend {
    pub fn simulated(config: &Config) -> Self {
        let options = sim::Options {
            seed: fastrand::u64(..),
            ..sim::Options::PI4
        };

        Self {
            simulator: Some(config.simulator(options)),
            ..Self::default()
        }
    }
}

pub struct Output {
    pub config: Config,
    pub capabilities: Capabilities,
    backend: Backend,
    driver: Driver,
    content: Content,
    kernel: Rc<dyn Kernel>,
    thermometer: Option<Rc<Thermometer>>,
    celsius: f64,
    brightness: u8,
    dimming: Dimming,
    shift_timer: ShiftTimer,
    sleep_timer: SleepTimer,
    /// The time from which `blank_seconds` is counted.
    last_activity: Instant,
    /// When the picture last changed while layers hid it. That counts as activity once it is
    /// uncovered.
    hidden_activity: Option<Instant>,
}

fn start_thermometer(config: &Config) -> Option<Rc<Thermometer>> {
    Thermometer::start(config.temperature.clone()?)
        .inspect_err(|error| log::error!("the contrast will not follow the temperature: {error}"))
        .ok()
        .map(Rc::new)
}

impl Output {
    pub fn new(config: Config, backend: Backend, now: Instant) -> Self {
        let thermometer = start_thermometer(&config);
        Self::with_thermometer(config, backend, thermometer, now)
    }

    fn with_thermometer(
        config: Config,
        backend: Backend,
        thermometer: Option<Rc<Thermometer>>,
        now: Instant,
    ) -> Self {
        let kernel: Rc<dyn Kernel> = match &backend.simulator {
            Some(simulator) => Rc::new(simulator.clone()),
            None => Rc::new(Linux::default()),
        };

        Self {
            capabilities: status::capabilities(&config, backend.simulator.is_some()),
            driver: Driver::new(kernel.clone(), backend.trace.clone()),
            content: Content::new(config.typesetter(), config.display.rotate),
            thermometer,
            celsius: ROOM_CELSIUS,
            brightness: 0,
            dimming: Dimming::default(),
            shift_timer: ShiftTimer::new(config.display.shift, now),
            sleep_timer: SleepTimer::new(config.display.sleep, backend.wall_clock.clone(), now),
            last_activity: now,
            hidden_activity: None,
            config,
            backend,
            kernel,
        }
    }

    /// The output that replaces this one at a reload. It is simulated and traced if this one is.
    pub fn successor(&self, config: Config, now: Instant) -> Self {
        let mut backend = self.backend.clone();
        if backend.simulator.is_some() {
            backend.simulator = Backend::simulated(&config).simulator;
        }

        let sleep_timer = self.sleep_timer.clone();
        let sleep_timer = sleep_timer.with_schedule(config.display.sleep, now);

        // The same sensor keeps its thread, or reloads would pile threads up behind a slow read.
        let output = match &self.thermometer {
            Some(thermometer) if config.temperature.as_deref() == Some(thermometer.path()) => {
                thermometer.read_soon();
                Self {
                    celsius: self.celsius,
                    ..Self::with_thermometer(config, backend, Some(thermometer.clone()), now)
                }
            }
            _ => Self::new(config, backend, now),
        };
        Self {
            sleep_timer,
            ..output
        }
    }

    /// Checks that the panel configured by `wanted` could start once the current panel has stopped.
    pub fn probe(&self, wanted: &Config) -> port::Result<()> {
        self.driver.probe(wanted, &self.config)
    }

    pub fn simulator(&self) -> Option<&Simulator> {
        self.backend.simulator.as_ref()
    }

    pub fn is_running(&self) -> bool {
        self.driver.is_running()
    }

    /// What was sent on the bus since this was last called.
    pub fn take_traffic(&mut self) -> Traffic {
        self.driver.take_traffic()
    }

    /// Whether the glass may have changed since this was last called.
    pub fn take_glass_dirty(&mut self) -> bool {
        self.driver.take_glass_dirty()
    }

    /// What the glass shows, the way up that apps draw it.
    pub fn snapshot(&self) -> Bitmap {
        self.content.picture()
    }

    /// Whether this is the picture that a new folder has.
    pub fn is_blank(&self, picture: &Picture) -> bool {
        self.content.is_blank(picture.bytes)
    }

    pub fn folder_options(&self) -> rules::Options {
        rules::Options {
            capabilities: self.capabilities.clone(),
            settings: status::initial_settings(&self.config),
            max_fps: self.config.display.max_fps,
            typesetter: self.config.typesetter(),
        }
    }

    pub fn show(&mut self, picture: Picture) {
        match picture.text {
            Some(text) => self.content.show_drawn_text(picture.bytes, text),
            None => self.content.show(picture.bytes),
        }
    }

    /// Replaces the layers. One that is new or has changed wakes a blanked panel, if it is visible.
    pub fn show_layers(&mut self, layers: &[Layer], now: Instant) {
        if self.content.show_layers(layers) {
            self.note_activity(now);
        }

        let is_visible = !self.content.is_base_hidden();
        if let Some(changed) = self.hidden_activity.take_if(|_| is_visible) {
            self.last_activity = self.last_activity.max(changed);
        }
    }

    /// Shows the text of `on_start` or `on_exit`. Its long lines scroll from their start.
    pub fn show_message(&mut self, text: &str) {
        self.content.rewind_marquee();
        self.content.show_text(text);
    }

    /// Wakes a panel that was blanked for being idle, and restarts the timer of `blank_seconds`.
    pub fn note_activity(&mut self, now: Instant) {
        self.last_activity = now;
    }

    /// Ends a sleep, and restarts the timer of `sleep_seconds`.
    pub fn wake(&mut self, now: Instant) {
        self.sleep_timer.wake(now);
    }

    /// Counts a change of `fb` or `text` as activity, at once or when layers stop hiding it.
    pub fn note_new_picture(&mut self, now: Instant) {
        if self.content.is_base_hidden() {
            self.hidden_activity = Some(now);
        } else {
            self.note_activity(now);
        }
    }

    fn blanks_at(&self) -> Option<Instant> {
        self.config
            .display
            .blank
            .map(|idle| self.last_activity + idle)
    }

    /// How the panel rests. Of two ways at once, this is the one that is darker or harder to end.
    pub fn sleep(&self, now: Instant) -> Option<Sleep> {
        let is_blanked = self.blanks_at().is_some_and(|dark| dark <= now);

        match self.sleep_timer.mode(now) {
            Some(SleepMode::Dark) => Some(Sleep::Dark),
            _ if is_blanked => Some(Sleep::Blank),
            Some(SleepMode::Dim) => Some(Sleep::Dim),
            None => None,
        }
    }

    fn should_be_on(&self, settings: Settings, now: Instant) -> bool {
        settings.power && matches!(self.sleep(now), None | Some(Sleep::Dim))
    }

    /// Whether the glass is off, and the next `drive` will switch it on.
    pub fn is_coming_on(&self, settings: Settings, now: Instant) -> bool {
        !self.content.scene().power && self.should_be_on(settings, now)
    }

    /// The next time at which `drive` has to be called, even if no event arrives.
    pub fn due(&self, now: Instant) -> Option<Instant> {
        let blanking = self.blanks_at().filter(|&dark| dark > now);
        let falling_asleep = self.sleep_timer.sleeps_at().filter(|&time| time > now);
        let next_shift = self
            .shift_timer
            .due()
            .filter(|_| self.content.scene().power);

        [
            self.driver.due(),
            self.dimming.due(now),
            self.content.next_marquee_step(),
            next_shift,
            blanking,
            falling_asleep,
        ]
        .into_iter()
        .flatten()
        .min()
    }

    /// Checks what raises no event: the temperature, the hour, a dimmer that failed, and the devices.
    pub fn tick(&mut self, now: Instant, problems: &mut Problems) -> port::Result<()> {
        if let Some(reading) = self
            .thermometer
            .as_deref()
            .and_then(Thermometer::take_reading)
            && let Some(celsius) = problems.report_result(THERMOMETER, reading)
            && (celsius - self.celsius).abs() >= CELSIUS_HYSTERESIS
        {
            self.celsius = celsius;
        }

        let checked = self.sleep_timer.check_hours(now);
        let checked = checked.map_err(|error| format!("sleep_hours: {error}"));
        problems.report_result(TIME_ZONE, checked);

        self.dimming.tick();
        self.driver.check_devices(now)
    }

    /// Brings the panel and its backlight up to date.
    pub fn drive(
        &mut self,
        settings: Settings,
        now: Instant,
        problems: &mut Problems,
    ) -> port::Result<()> {
        self.apply(settings, now);
        self.step_marquee(now);
        self.shift(now);

        let driven = self.driver.drive(&self.config, &mut self.content, now);
        if let Some(loss) = self.driver.take_loss() {
            let warning = format!("a message to the panel had to be sent again, as {loss}");
            problems.log(LOSSES, log::Level::Warn, &warning);
        }

        self.dim(now, problems);
        driven
    }

    /// Sets the scene's controls and the backlight's brightness from the settings.
    fn apply(&mut self, settings: Settings, now: Instant) {
        let power = self.should_be_on(settings, now);
        let is_dim = self.sleep_timer.mode(now) == Some(SleepMode::Dim);

        self.brightness = if power && !is_dim {
            settings.backlight.unwrap_or(0)
        } else {
            0
        };

        let contrast = match (self.config.module.contrast(), settings.contrast) {
            (Some(contrast), Some(value)) => match contrast.dimmest() {
                Some(dimmest) if is_dim => dimmest.min(value),
                _ => contrast.compensate(value, self.celsius),
            },
            _ => 0,
        };

        let cursor = settings
            .cursor
            .filter(|&cursor| self.content.shows_cursor(cursor));

        self.content.set_controls(Controls {
            power,
            invert: settings.invert,
            contrast,
            cursor,
            backlight: self.brightness > 0,
        });
    }

    fn step_marquee(&mut self, now: Instant) {
        let is_seen = self.content.scene().power;
        let Some(cell_time) = self.config.display.marquee.filter(|_| is_seen) else {
            return self.content.pause_marquees();
        };

        let pace = Pace {
            cell_time,
            frame_period: Duration::from_secs(1) / self.config.display.max_fps,
        };
        self.content.step_marquees(now, pace);
    }

    /// Shifts the picture if that is due. A shift that falls due while the panel is off is made as
    /// it wakes, so a panel that is never on for a whole period still moves.
    fn shift(&mut self, now: Instant) {
        if self.content.scene().power && self.shift_timer.take_step(now) {
            self.content.shift();
        }
    }

    fn dim(&mut self, now: Instant, problems: &mut Problems) {
        if let Some(dimmer) = &self.config.backlight.dimmer {
            self.dimming
                .set(&*self.kernel, dimmer, self.brightness, now, problems);
        }
    }

    /// Starts the panel with the configuration's own settings, and nothing on it.
    pub fn start_blank(&mut self, now: Instant) -> port::Result<()> {
        self.apply(status::initial_settings(&self.config), now);
        self.driver.drive(&self.config, &mut self.content, now)
    }

    /// Shuts the panel and its backlight down, and releases the lines.
    pub fn switch_off(&mut self, now: Instant, problems: &mut Problems) {
        if let Err(error) = self.driver.shut_down() {
            log::error!("{error}");
        }

        self.brightness = 0;
        self.dim(now, problems);
    }

    /// Releases the lines, and leaves the scene on the panel with these settings.
    pub fn leave_showing(&mut self, settings: Settings, now: Instant, problems: &mut Problems) {
        self.apply(settings, now);
        self.dim(now, problems);

        if let Err(error) = self.driver.leave_showing(self.content.scene()) {
            log::error!("{error}");
        }
    }
}
