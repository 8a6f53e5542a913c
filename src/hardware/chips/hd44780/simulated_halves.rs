//! A simulated module with two chips, which share all but their enable lines.

use crate::frame::Bitmap;
use crate::hardware::sim::{ChipModel, ChipPins};

/// The dots between two rows of cells.
const ROW_GAP: usize = 1;

/// The upper chip, and the lower.
pub struct Halves(pub [Box<dyn ChipModel>; 2]);

impl Halves {
    fn strobed(&mut self, pins: &ChipPins) -> &mut dyn ChipModel {
        &mut *self.0[usize::from(pins.is_second_strobe)]
    }
}

impl ChipModel for Halves {
    fn begin_write(&mut self, pins: &mut ChipPins) {
        self.strobed(pins).begin_write(pins);
    }

    fn write(&mut self, pins: &mut ChipPins, byte: u8) {
        self.strobed(pins).write(pins, byte);
    }

    fn read(&mut self, pins: &mut ChipPins) -> Option<u8> {
        self.strobed(pins).read(pins)
    }

    fn reset(&mut self) {
        for chip in &mut self.0 {
            chip.reset();
        }
    }

    fn scramble(&mut self, random: &mut fastrand::Rng) {
        for chip in &mut self.0 {
            chip.scramble(random);
        }
    }

    fn power_on(&mut self, random: &mut fastrand::Rng) {
        for chip in &mut self.0 {
            chip.power_on(random);
        }
    }

    fn picture(&self) -> Bitmap {
        let [upper, lower] = self.0.each_ref().map(|chip| chip.picture());
        let lower_top = upper.height() + ROW_GAP;

        Bitmap::from_fn(upper.width(), lower_top + lower.height(), |x, y| {
            match y.checked_sub(lower_top) {
                Some(y) => lower.get(x, y),
                None => y < upper.height() && upper.get(x, y),
            }
        })
    }

    #[cfg(feature = "internals")]
    fn registers(&self) -> String {
        self.0.each_ref().map(|chip| chip.registers()).join(", ")
    }
}
