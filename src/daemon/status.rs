//! The two things that the `status` file is made from: the panel's capabilities, and the daemon's state.

use std::collections::BTreeMap;

use crate::config::{self, Config};
use crate::daemon::served_folder::layers::Layer;
use crate::folder::{
    self, Capabilities, Key, ListedLayer, Settings, Sleep, State, Status, TextSettings,
};
use crate::frame::Screen;
use crate::hardware::bus::Traffic;

/// The part of the status that changes while the daemon runs.
pub struct DaemonState {
    pub run_state: State,
    pub settings: Settings,
    pub layers: Vec<ListedLayer>,
    pub sleep: Option<Sleep>,
    pub last_error: Option<String>,
    pub counters: Counters,
}

/// The totals that count on through a reload.
#[derive(Clone, Copy, Default)]
pub struct Counters {
    pub frames: u64,
    pub blankings: u64,
    pub traffic: Traffic,
}

impl DaemonState {
    /// The state after a start or a reload, before the panel has been started.
    pub fn new(config: &Config, counters: Counters) -> Self {
        Self {
            run_state: State::Waiting,
            settings: initial_settings(config),
            layers: Vec::new(),
            sleep: None,
            last_error: None,
            counters,
        }
    }
}

pub fn assemble(capabilities: Capabilities, state: &DaemonState) -> Status {
    let geometry = capabilities.screen.geometry();

    Status {
        version: Status::VERSION,
        pid: std::process::id(),

        panel: capabilities.panel,
        screen: capabilities.screen,
        stride: geometry.map(|geometry| geometry.stride()),
        text: capabilities.text,
        max_contrast: capabilities.max_contrast,
        sweep_contrast: capabilities.sweep_contrast,
        contrast_scale: capabilities.contrast_scale,
        lacks: capabilities.lacks,
        simulated: capabilities.simulated,

        state: state.run_state,
        settings: state.settings,
        layers: state.layers.clone(),
        sleep: state.sleep,
        last_error: state.last_error.clone(),
        frames: state.counters.frames,
        blankings: state.counters.blankings,
        bus_bytes: state.counters.traffic.bytes,
        bus_calls: state.counters.traffic.calls,
    }
}

pub fn capabilities(config: &Config, simulated: bool) -> Capabilities {
    let contrast = config.module.contrast();

    Capabilities {
        panel: config.profile.name.clone(),
        screen: config.screen(),
        text: TextSettings::of(&config.typesetter()),
        max_contrast: contrast.map(|contrast| contrast.safe_max()),
        sweep_contrast: contrast.map(|contrast| contrast.sweep_max()),
        contrast_scale: contrast.map(|contrast| contrast.register_max()),
        lacks: lacking_files(config),
        simulated,
    }
}

pub fn listed(layer: &Layer) -> ListedLayer {
    ListedLayer {
        name: layer.name.name().into(),
        file: layer.name.file().into(),
        area: layer.area,
    }
}

pub fn initial_settings(config: &Config) -> Settings {
    Settings {
        contrast: config.contrast(),
        backlight: config
            .backlight
            .is_wired
            .then_some(config.display.backlight),
        power: true,
        invert: config.display.invert,
        cursor: None,
    }
}

/// The files that the panel does not have, each with the reason.
fn lacking_files(config: &Config) -> BTreeMap<String, String> {
    let mut lacks = BTreeMap::new();
    let mut lack = |file: &str, why: &str| lacks.insert(file.to_owned(), why.to_owned());

    match config.screen() {
        Screen::Dots { .. } => {
            lack(Key::Cursor.file(), "only character panels have a cursor");
        }
        Screen::Cells(_) => {
            lack(
                folder::FB,
                "a character panel has no framebuffer: write to `text`",
            );
            lack(Key::Invert.file(), config::NO_INVERT);
        }
    }

    if config.module.contrast().is_none() {
        lack(Key::Contrast.file(), config::NO_CONTRAST);
    }
    if !config.backlight.is_wired {
        let why = config.profile.why_unsupported("backlight");
        lack(Key::Backlight.file(), why.unwrap_or(config::NO_BACKLIGHT));
    }
    lacks
}
