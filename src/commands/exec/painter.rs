//! From the device's picture to the display.

use std::sync::Arc;

use crate::capture::Mirror;
use crate::client::Display;
use crate::commands::Outcome;
use crate::commands::common::layer::remove_layer;
use crate::commands::common::options::Fitting;
use crate::commands::common::reconnecting::ReconnectingDisplay;
use crate::commands::exec::fbdev::{Device, Scanout, Showing};

pub struct Painter {
    display: ReconnectingDisplay,
    scanout: Scanout,
    mirror: Mirror,
    showing: Showing,
    /// Whether we have blanked the display, and drawn nothing since.
    is_blanked: bool,
    /// Whether we have removed our layer, and drawn nothing since.
    has_removed_layer: bool,
}

impl Painter {
    pub fn new(display: Display, device: Arc<Device>, fitting: &Fitting) -> Outcome<Self> {
        let scanout = Scanout::new(device)?;
        let target = scanout.target(display.geometry()?);

        Ok(Self {
            mirror: Mirror::new(target, None, fitting.fit, fitting.dither),
            display: ReconnectingDisplay::new(display),
            scanout,
            showing: Showing::NothingYet,
            is_blanked: false,
            has_removed_layer: false,
        })
    }

    /// The memory is sealed at its size, so this has no reason to fail. If it does, the last picture stays.
    pub fn read_picture(&mut self) {
        self.showing = self.scanout.refresh().unwrap_or(self.showing);
    }

    /// Draws what was last read, if the display does not hold it.
    pub fn paint(&mut self) {
        if self.display.needs_redrawing() {
            self.reset();
        }

        match self.showing {
            Showing::Picture => {
                self.is_blanked = false;
                if let Ok(Some(picture)) = self.mirror.poll(&mut self.scanout) {
                    self.display.draw(|display| display.show(picture));
                    self.has_removed_layer = false;
                }
            }
            Showing::Blank if !self.is_blanked => {
                self.reset();
                self.is_blanked = true;
                self.display.draw(Display::clear_panel);
                self.has_removed_layer = false;
            }
            Showing::Blank | Showing::NothingYet => {}
        }
    }

    pub fn paint_last_picture(&mut self) {
        self.display.check_soon();
        self.read_picture();
        self.paint();
    }

    /// Removes our layer, if we draw in one. Once it is gone, a file of that name is another
    /// command's until we draw again.
    pub fn remove_layer(&mut self) {
        if !self.has_removed_layer {
            remove_layer(self.display.get());
            self.has_removed_layer = true;
        }
    }

    fn reset(&mut self) {
        self.is_blanked = false;

        if let Ok(geometry) = self.display.get().geometry() {
            self.mirror.reset(self.scanout.target(geometry));
        }
    }
}
