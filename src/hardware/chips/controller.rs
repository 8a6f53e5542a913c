//! A chip's driver, and what it is asked to show.

use crate::frame::Bitmap;
use crate::frame::cells::{Cell, Cursor};
use crate::hardware::bus::Bus;
use crate::hardware::port::Result;

/// The complete state that a panel should show. A driver ignores the fields that its chip does not
/// support.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Scene {
    /// A graphic panel's picture, already rotated to the orientation of the glass.
    pub dots: Bitmap,
    /// A character panel's cells, in reading order.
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

    /// Resends all registers and contents, with no visible effect on a chip that already has them.
    fn refresh(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()>;

    /// Prepares the chip for power-off.
    fn shut_down(&mut self, bus: &mut Bus) -> Result<()>;
}
