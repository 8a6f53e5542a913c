//! A module's controller, on its bus.

use crate::config::Config;
use crate::hardware::bus::{Bus, Traffic};
use crate::hardware::chips::{Controller, Scene};
use crate::hardware::plan::pages::Scrolling;
use crate::hardware::port::{Error, Port, Result};

/// A controller and its bus. What the bus loses is sent again, so an error means that the device is
/// silent or gone. The state of both is then unknown: drop the panel and make another.
pub struct Panel {
    bus: Bus,
    controller: Box<dyn Controller>,
}

impl Panel {
    /// `port` was opened with the configuration's own request.
    pub fn new(port: Box<dyn Port>, config: &Config) -> Self {
        let bus = config.bus_on(port);
        let scrolling = if config.display.hardware_scroll {
            Scrolling::ByStartLine
        } else {
            Scrolling::Never
        };

        let controller = config.module.controller(bus.costs(), scrolling);
        Self { bus, controller }
    }

    pub fn start(&mut self, scene: &Scene) -> Result<()> {
        self.controller.start(&mut self.bus, scene)?;
        self.finish(scene)
    }

    pub fn update(&mut self, scene: &Scene) -> Result<()> {
        self.controller.update(&mut self.bus, scene)?;
        self.finish(scene)
    }

    pub fn refresh(&mut self, scene: &Scene) -> Result<()> {
        self.bus.restore_link()?;
        self.controller.refresh(&mut self.bus, scene)?;
        self.finish(scene)
    }

    pub fn shut_down(&mut self) -> Result<()> {
        self.controller.shut_down(&mut self.bus)?;
        self.bus.finish()?;
        self.bus.set_backlight(false)
    }

    fn finish(&mut self, scene: &Scene) -> Result<()> {
        self.bus.finish()?;
        self.bus.set_backlight(scene.backlight)
    }

    /// Fails if a device has gone.
    pub fn check(&mut self) -> Result<()> {
        self.bus.check()
    }

    /// The error of the latest call that had to be repeated, since this was last called.
    pub fn take_loss(&mut self) -> Option<Error> {
        self.bus.take_loss()
    }

    pub fn take_traffic(&mut self) -> Traffic {
        self.bus.take_traffic()
    }
}
