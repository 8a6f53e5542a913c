//! A chip's driver, and what it is asked to show.

use crate::frame::Bitmap;
use crate::frame::cells::{Cell, Cursor};
use crate::hardware::bus::Bus;
use crate::hardware::port::Result;

/// All that a panel should show. Each chip takes the parts that it has.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Scene {
    /// A graphic panel's picture, the way up that its glass has it.
    pub dots: Bitmap,
    /// A character panel's, in reading order.
    pub cells: Vec<Cell>,
    pub cursor: Option<Cursor>,
    pub power: bool,
    pub invert: bool,
    pub contrast: u8,
    pub backlight: bool,
}

/// A chip's commands, start-up, sleep and refresh. It does not know how bytes travel.
pub trait Controller {
    /// Takes the chip from any state, power-on included, to the scene.
    fn start(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()>;

    /// Sends what differs from the last scene.
    fn update(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()>;

    /// Sends everything again, without disturbing a chip that is right.
    fn refresh(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()>;

    /// Readies the chip for the loss of its supply.
    fn shut_down(&mut self, bus: &mut Bus) -> Result<()>;
}
