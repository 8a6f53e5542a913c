//! The status that a configuration starts with, and its list of layers.

use std::collections::BTreeMap;

use crate::config::{self, Config};
use crate::daemon::served_folder::layers::Layer;
use crate::folder::{self, Key, ListedLayer, Settings, State, Status};
use crate::frame::Screen;

pub fn initial(config: &Config) -> Status {
    let screen = config.screen();
    let contrast = config.module.contrast();

    Status {
        version: Status::VERSION,
        state: State::Waiting,
        panel: config.profile.name.clone(),
        stride: screen.geometry().map(|geometry| geometry.stride()),
        screen,
        long_lines: Some(config.display.long_lines),
        layers: Vec::new(),
        frames: 0,
        blankings: 0,
        bus_bytes: 0,
        bus_calls: 0,
        last_error: None,
        settings: initial_settings(config),
        max_contrast: contrast.map(|contrast| contrast.safe_max()),
        sweep_contrast: contrast.map(|contrast| contrast.sweep_max()),
        contrast_scale: contrast.map(|contrast| contrast.scale()),
        lacks: lacking_files(config),
        simulated: false,
        pid: std::process::id(),
    }
}

pub fn listed(layer: &Layer) -> ListedLayer {
    ListedLayer {
        name: layer.name.name().into(),
        file: layer.name.file().into(),
        area: layer.area,
    }
}

fn initial_settings(config: &Config) -> Settings {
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
        let why = config.profile.why_it_lacks("backlight");
        lack(Key::Backlight.file(), why.unwrap_or(config::NO_BACKLIGHT));
    }
    lacks
}
