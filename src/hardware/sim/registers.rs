//! A Pi's page of GPIO registers, from BCM2835 ARM Peripherals, section 6.1.

use std::cell::RefCell;
use std::rc::Rc;

use super::board::Board;
use crate::hardware::port::registers::Page;
use crate::hardware::wiring::Pin;

const GPSET0: usize = 0x1c;
const GPCLR0: usize = 0x28;
const GPLEV0: usize = 0x34;
/// The function select registers of GPIO0 to 39.
const GPFSEL: [usize; 4] = [0x00, 0x04, 0x08, 0x0c];

pub struct SimulatedPage {
    pub board: Rc<RefCell<Board>>,
    /// The lines that have been claimed, each with the pin that it is wired to.
    pub outputs: Vec<(u32, Pin)>,
}

impl Page for SimulatedPage {
    fn read(&mut self, register: usize) -> u32 {
        let mut board = self.board.borrow_mut();

        if register == GPLEV0 {
            // Writes take no time, and reach the pins at once. The read that follows is what waits.
            board.pins.now += board.options.register_update;

            let high = self
                .outputs
                .iter()
                .filter(|&&(_, pin)| board.drives_high(pin));
            return high.map(|(gpio, _)| 1 << gpio).sum();
        }

        let here = self
            .outputs
            .iter()
            .filter(|(gpio, _)| GPFSEL[*gpio as usize / 10] == register);
        here.map(|(gpio, _)| 1 << (gpio % 10 * 3)).sum()
    }

    fn write(&mut self, register: usize, value: u32) {
        let mut board = self.board.borrow_mut();
        let chosen = self
            .outputs
            .iter()
            .filter(|(gpio, _)| value >> gpio & 1 != 0);

        let is_ours = chosen.clone().count() == value.count_ones() as usize;
        if !is_ours || ![GPSET0, GPCLR0].contains(&register) {
            let what =
                format_args!("{value:#x} in the register at {register:#x} is not ours to write");
            return board.pins.violate(what);
        }
        board.write_register(chosen.map(|&(_, pin)| (pin, register == GPSET0)));
    }
}
