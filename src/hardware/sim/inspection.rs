//! The methods with which tests inject faults into a simulated board and inspect it.

use super::history::History;
use super::{Interface, Simulator};
use crate::hardware::bus::Register;
use crate::hardware::port::Nanos;
use crate::hardware::wiring::Pin;

impl Simulator {
    pub fn history<T>(&self, act: impl FnOnce(&mut History) -> T) -> T {
        act(&mut self.0.borrow_mut().history)
    }

    pub fn pass(&self, time: Nanos) {
        self.0.borrow_mut().pins.now += time;
    }

    pub fn registers(&self) -> String {
        let board = self.0.borrow();

        match &board.expander {
            Some(expander) => format!("{} {}", board.chip.registers(), expander.registers()),
            None => board.chip.registers(),
        }
    }

    pub fn blinks(&self) -> u64 {
        self.0.borrow().pins.blinks
    }

    /// The blinks that were more than a flicker.
    pub fn blankings(&self) -> u64 {
        self.blinks() - self.0.borrow().pins.flickers
    }

    pub fn read_strobes(&self) -> u64 {
        self.0.borrow().pins.read_strobes
    }

    pub fn is_high(&self, pin: Pin) -> bool {
        self.0.borrow().pins.is_high(pin)
    }

    pub fn brightness(&self) -> u8 {
        self.0.borrow().brightness
    }

    /// Randomises the registers and the RAM, including half-received commands and bytes.
    pub fn scramble(&self, seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut board = self.0.borrow_mut();

        // The expander goes first, since its outputs may strobe the chip.
        if let Some(expander) = &mut board.expander {
            expander.scramble(&mut random);
        }
        board.follow_fresh_expander();

        board.chip.scramble(&mut random);
        if let Interface::Serial(wire) = &mut board.interface {
            wire.protocol.framing.scramble(&mut random);
        }
    }

    /// The supply dips: RAM is lost and the chip resets itself, as does an expander.
    pub fn brown_out(&self, seed: u64) {
        self.scramble(seed);
        let mut board = self.0.borrow_mut();

        if let Some(expander) = &mut board.expander {
            expander.reset();
        }
        board.follow_fresh_expander();
        board.chip.reset();
    }

    /// Simulates noise that causes a latching edge, with this byte on the data lines.
    pub fn extra_strobe(&self, register: Register, word: u8) {
        let mut board = self.0.borrow_mut();
        let a0_was_high = board.pins.is_high(Pin::A0);

        board.pins.tie(Pin::A0, register == Register::Data);
        board.latch(word);
        board.pins.tie(Pin::A0, a0_was_high);
    }
}
