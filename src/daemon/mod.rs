//! The daemon: it takes pictures and settings from the folder, and keeps the panel showing them.

mod content;
mod dimming;
mod driver;
mod event_loop;
mod marquee;
mod output;
mod pane;
mod panel;
mod reload;
mod serve;
pub mod served_folder;
mod shift;
mod sleep;
mod status;
mod thermometer;
mod wall_clock;

use std::path::Path;
use std::time::{Duration, Instant};

pub use content::Content;
pub use event_loop::{Clock, Wake};
pub use output::Backend;
pub use panel::Panel;
pub use serve::{Signals, serve};
pub use thermometer::read_celsius;
pub use wall_clock::WallClock;

use crate::config::{Config, OnExit};
use crate::daemon::served_folder::rules::NewPicture;
use crate::daemon::served_folder::{Access, Problems, ServedFolder, Topic};
use crate::folder::{self, Key, Settings, State};
use crate::hardware::port;
use event_loop::Throttle;
use output::Output;
use status::{Counters, DaemonState};

/// How often an idle daemon checks for changes that raise no event, and publishes its counters.
const TICK: Duration = Duration::from_millis(800);

const PANEL: Topic = Topic::new("panel", "bus");

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Folder(#[from] folder::Error),
    #[error(transparent)]
    Port(#[from] port::Error),
}

pub struct Daemon {
    folder: ServedFolder,
    output: Output,
    problems: Problems,
    state: DaemonState,
    /// The status has to be published. A change of its counters alone waits for the next tick.
    status_is_due: bool,
    /// An app has written a picture since the start, so a blank one is deliberate.
    has_had_picture: bool,
    next_tick: Instant,
    /// When the next work is due, other than a poll of `fb`.
    next_work: Instant,
    throttle: Throttle,
}

impl Daemon {
    /// Claims the folder and starts the panel. A device that is missing or failing is waited for;
    /// one that is refused, held or of the wrong kind needs the user, and is an error.
    pub fn start(
        root: &Path,
        name: &str,
        config: Config,
        backend: Backend,
        now: Instant,
    ) -> Result<Self, Error> {
        let access = Access::find(config.display.group.as_deref())?;
        let output = Output::new(config, backend, now);
        let folder = ServedFolder::claim(root, name, access, output.folder_options(), now)?;
        let counters = Counters {
            blankings: folder.blankings(),
            ..Counters::default()
        };

        let mut daemon = Self {
            state: DaemonState::new(&output.config, counters),
            folder,
            output,
            problems: Problems::default(),
            status_is_due: true,
            has_had_picture: false,
            next_tick: now + TICK,
            next_work: now,
            throttle: Throttle::new(now),
        };

        match daemon.begin(now) {
            Err(error) if error.is_permanent() => {
                daemon.state.last_error = Some(error.to_string());
                daemon.write_status(State::Stopped);
                Err(error.into())
            }
            driven => {
                daemon.report(driven);
                Ok(daemon)
            }
        }
    }

    /// Shows what the folder holds, or the text of `on_start` if no app has drawn.
    fn begin(&mut self, now: Instant) -> port::Result<()> {
        self.folder.step(now, &mut self.problems);
        self.folder.take_first_picture(now);
        self.take_layers(now);

        let picture = self.folder.picture();
        let is_unused = !self.has_had_picture && self.output.is_blank(&picture);
        match self.output.config.display.on_start.clone() {
            Some(start_message) if is_unused => self.output.show_message(&start_message),
            _ => self.output.show(picture),
        }

        let config = &self.output.config;
        let misrouted = config.backlight.routing_warning();
        for warning in config.warnings().into_iter().chain(misrouted) {
            log::warn!("{warning}");
        }
        self.warn_of_contrast();

        self.next_work = now;
        self.drive(now)
    }

    fn warn_of_contrast(&mut self) {
        if let Some(warning) = self
            .output
            .config
            .above_rating(self.state.settings.contrast)
        {
            self.problems
                .log(Topic::new("contrast", "rating"), log::Level::Warn, &warning);
        }
    }

    /// Handles the folder's queued events, and does all the work that is due.
    fn step(&mut self, now: Instant) {
        if now >= self.next_tick {
            self.tick(now);
        }

        self.folder.step(now, &mut self.problems);
        self.take_settings(now);

        // A write that waited for `max_fps` would let the glass come on with the picture before it.
        // A text is not even read during that wait, so the folder needs another step.
        if self.output.is_coming_on(self.state.settings, now) {
            self.folder.allow_frame(now);
            self.folder.step(now, &mut self.problems);
            self.take_settings(now);
        }
        self.take_updates(now);

        let driven = self.drive(now);
        self.report(driven);

        let picture = || self.output.snapshot();
        self.folder
            .answer_requests(now, picture, &mut self.problems);

        let deadlines = [self.folder.due(now), self.output.due(now)];
        self.next_work = deadlines
            .into_iter()
            .flatten()
            .fold(self.next_tick, Instant::min);
    }

    fn tick(&mut self, now: Instant) {
        self.next_tick = now + TICK;
        self.status_is_due = true;

        self.folder.tick(now, &mut self.problems);
        if let Err(error) = self.output.tick(now, &mut self.problems) {
            self.problems.report(PANEL, error);
        }
    }

    fn take_settings(&mut self, now: Instant) {
        self.state.settings = self.folder.settings();

        for key in self.folder.take_written_settings() {
            self.status_is_due = true;
            match key {
                Key::Contrast => self.warn_of_contrast(),
                Key::Power => self.take_power(now),
                Key::Backlight | Key::Invert | Key::Cursor => {}
            }
        }
    }

    fn take_power(&mut self, now: Instant) {
        self.output.note_activity(now);

        if self.state.settings.power {
            self.output.wake(now);
        }
    }

    /// Brings the newest picture and layers into the scene, if their time has come.
    fn take_updates(&mut self, now: Instant) {
        let updates = self.folder.take_updates(now);

        if updates.has_new_layers {
            let has_appeared = self.take_layers(now);
            if has_appeared {
                self.output.wake(now);
            }
        }
        if let Some(picture) = updates.picture {
            self.take_picture(picture, now);
        }
    }

    /// Returns whether a layer has appeared: one with a name that none had before.
    fn take_layers(&mut self, now: Instant) -> bool {
        let layers = self.folder.take_layers();
        self.output.show_layers(layers, now);

        let listed: Vec<_> = layers.iter().map(status::listed).collect();
        let is_known = |name| self.state.layers.iter().any(|old| old.name == name);
        let has_appeared = layers.iter().any(|layer| !is_known(layer.name.name()));

        self.status_is_due |= listed != self.state.layers;
        self.state.layers = listed;
        has_appeared
    }

    fn take_picture(&mut self, picture: NewPicture, now: Instant) {
        self.has_had_picture = true;
        if picture.changed {
            self.state.counters.frames += 1;
            self.output.note_new_picture(now);
        }
        self.output.show(self.folder.picture());
    }

    fn drive(&mut self, now: Instant) -> port::Result<()> {
        let driven = self
            .output
            .drive(self.state.settings, now, &mut self.problems);

        let sleep = self.output.sleep(now);
        self.status_is_due |= sleep != self.state.sleep;
        self.state.sleep = sleep;

        if self.output.take_glass_dirty() {
            self.publish_glass();
        }
        driven
    }

    fn publish_glass(&mut self) {
        let Some(simulator) = self.output.simulator() else {
            return;
        };

        if let Some(violation) = simulator.take_violations().first() {
            let message = format_args!("the simulated panel saw a violation: {violation}");
            self.problems
                .report(Topic::new("simulator", "pins"), message);
        }
        let glass = simulator.picture().to_pbm();
        self.folder
            .publish(folder::GLASS, glass, &mut self.problems);
    }

    /// Records whether driving the panel worked, and publishes the status if that is due.
    fn report(&mut self, driven: port::Result<()>) {
        let run_state = if self.output.is_running() {
            State::Running
        } else {
            State::Waiting
        };

        if let Err(error) = driven {
            self.problems.report(PANEL, error);
        } else if run_state == State::Running && self.problems.is_open(PANEL) {
            self.problems.resolve(PANEL);
            self.problems.log(
                Topic::new("panel", "recovery"),
                log::Level::Info,
                "the panel is running",
            );
        }

        self.update_last_error();
        if self.status_is_due || run_state != self.state.run_state {
            self.write_status(run_state);
        }
    }

    fn update_last_error(&mut self) {
        if self.state.last_error.as_deref() != self.problems.latest() {
            self.state.last_error = self.problems.latest().map(Into::into);
            self.status_is_due = true;
        }
    }

    fn write_status(&mut self, run_state: State) {
        self.state.run_state = run_state;
        self.state.counters.traffic += self.output.take_traffic();
        self.status_is_due = false;

        let status = status::assemble(self.output.capabilities.clone(), &self.state);
        if let Ok(mut json) = serde_json::to_vec(&status) {
            json.push(b'\n');
            self.folder
                .publish(folder::STATUS, json, &mut self.problems);
        }
    }

    /// Does what `on_exit` says, and releases the lines at their idle levels.
    pub fn stop(mut self, now: Instant) {
        // The last write is shown even if `max_fps` would delay it. If it is a text, the second
        // step draws it into `fb`.
        self.folder.stop_waiting(now);
        self.step(now);
        self.step(now);

        let settings = self.state.settings;
        match self.output.config.display.on_exit.clone() {
            OnExit::Off => self.output.switch_off(now, &mut self.problems),
            OnExit::Keep => self.output.leave_showing(settings, now, &mut self.problems),
            OnExit::Text(exit_message) => {
                let awake = Settings {
                    power: true,
                    cursor: None,
                    ..settings
                };
                self.output.note_activity(now);
                self.output.wake(now);
                self.output.show_layers(&[], now);
                self.output.show_message(&exit_message);
                self.output.leave_showing(awake, now, &mut self.problems);
            }
        }

        self.publish_glass();
        self.write_status(State::Stopped);
    }
}

#[cfg(feature = "internals")]
impl Daemon {
    pub fn simulator(&self) -> Option<crate::hardware::sim::Simulator> {
        self.output.simulator().cloned()
    }

    pub fn is_waiting_for_lock(&self, file: served_folder::FileId) -> bool {
        self.folder.is_waiting_for_lock(file)
    }
}
