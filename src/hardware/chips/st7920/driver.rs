//! Start-up, updates and refresh. Between them, the chip is left in the extended set.
//!
//! The graphic RAM is rows of 16 words, and a word is 16 dots with the leftmost in its top bit (page 15).
//! The chip drives only 32 rows, so glass of 128×64 is a strip of 256×32 that is cut in two:
//!
//! ```text
//!          ┌──────────────────────────┐
//!   row 0  │ word 0    …     word 7   │
//!     ⋮    │                          │
//!   row 31 │                          │
//!          ├──────────────────────────┤
//!   row 0  │ word 8    …     word 15  │
//!     ⋮    │                          │
//!   row 31 │                          │
//!          └──────────────────────────┘
//! ```

use super::commands::{Command, InstructionSet, Sender};
use super::glass::{DRIVEN_ROWS, Glass, WORD_DOTS};
use crate::hardware::bus::{Attempt, Bus};
use crate::hardware::chips::{Controller, Scene};
use crate::hardware::plan::words::Ram;
use crate::hardware::port::Result;

/// The two lines of the text RAM that are shown, over the graphics (page 11).
const SHOWN_TEXT_WORDS: usize = 32;
const TWO_SPACES: u16 = 0x2020;

/// Of the four lines that can be reversed, the last two are never shown (page 23).
const HIDDEN_LINE: u8 = 3;

#[derive(Clone, Copy)]
enum Paint {
    Changes,
    Everything,
}

pub struct Driver {
    sender: Sender,
    ram: Ram,
    /// The scene's picture, as the RAM should hold it.
    frame: Vec<u16>,
    /// How many rows of the glass lie side by side in one of the RAM.
    folds: usize,
    is_on: bool,
}

impl Driver {
    pub fn new(glass: &Glass, sender: Sender) -> Self {
        let folds = glass.height.div_ceil(DRIVEN_ROWS);
        let rows = glass.height / folds;
        let words_per_row = folds * glass.width / WORD_DOTS;

        Self {
            sender,
            ram: Ram::new(rows, words_per_row),
            frame: vec![0; rows * words_per_row],
            folds,
            is_on: false,
        }
    }

    fn load(&mut self, scene: &Scene) {
        // The chip can reverse only one line at a time, so the picture is inverted in software.
        let flipped_bits = if scene.invert { u16::MAX } else { 0 };
        let glass_words = scene.dots.width() / WORD_DOTS;

        for (y, dots) in scene.dots.raster().chunks(2 * glass_words).enumerate() {
            let row = y % DRIVEN_ROWS;
            let fold = y / DRIVEN_ROWS;
            let words = &mut self.frame[(row * self.folds + fold) * glass_words..];

            for (word, &bytes) in words.iter_mut().zip(dots.as_chunks().0) {
                *word = u16::from_be_bytes(bytes) ^ flipped_bits;
            }
        }
    }

    /// The display goes off before the picture changes, and comes on after.
    fn show(&mut self, bus: &mut Bus, scene: &Scene, paint: Paint) -> Result<()> {
        if !scene.power {
            self.switch(bus, false)?;
        }

        self.load(scene);
        match paint {
            Paint::Changes => self.ram.plan_update(&self.frame),
            Paint::Everything => self.ram.plan_repaint(&self.frame),
        }

        let sender = self.sender;
        bus.deliver_range(0..self.ram.planned_words(), |bus, piece, attempt| {
            if attempt == Attempt::AfterLoss {
                sender.synchronise(bus, self.is_on)?;
                self.restore_extended(bus)?;
            }

            for span in self.ram.spans_of(piece) {
                sender.command(bus, Command::VerticalAddress(span.row as u8))?;
                sender.command(bus, Command::HorizontalAddress(span.words.start as u8))?;
                for &word in self.ram.words(&span) {
                    sender.word(bus, word)?;
                }
            }
            bus.finish()
        })?;

        self.switch(bus, scene.power)
    }

    /// Switches both the display and the graphics, since the datasheet does not say whether switching
    /// the display off also blanks the graphics. The graphics are never on while the display is off,
    /// which is reported to leave a DC voltage on the glass.
    fn switch(&mut self, bus: &mut Bus, on: bool) -> Result<()> {
        if self.is_on == on {
            return Ok(());
        }
        self.is_on = on;

        let sender = self.sender;
        bus.deliver(|bus, attempt| {
            if attempt == Attempt::AfterLoss {
                sender.synchronise(bus, false)?;
                sender.function(bus, InstructionSet::Extended, false)?;
            }
            if !on {
                sender.function(bus, InstructionSet::Extended, false)?;
            }

            sender.function(bus, InstructionSet::Basic, false)?;
            sender.command(bus, Command::DisplayControl(on))?;
            sender.function(bus, InstructionSet::Extended, false)?;

            if on {
                sender.function(bus, InstructionSet::Extended, true)?;
            }
            bus.finish()
        })
    }

    /// Starting in the basic set, restores the registers of the extended set.
    fn restore_extended(&self, bus: &mut Bus) -> Result<()> {
        let sender = self.sender;

        // The first changes the set, and the second the graphics, should they be wrong.
        sender.function(bus, InstructionSet::Extended, self.is_on)?;
        sender.function(bus, InstructionSet::Extended, self.is_on)?;

        sender.command(bus, Command::ScrollSelect(true))?;
        sender.command(bus, Command::ScrollAddress(0))?;
        sender.command(bus, Command::ScrollSelect(false))?;

        // A reversal can only be toggled, and we cannot know whether there is one. But just one line
        // has it, so it is moved out of sight.
        sender.command(bus, Command::Reverse(HIDDEN_LINE))
    }
}

impl Controller for Driver {
    fn start(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        self.is_on = false;

        bus.deliver(|bus, _| {
            self.sender.start_up(bus)?;

            // With no reset line, a shift outlasts the start-up.
            self.sender.command(bus, Command::ReturnHome)?;
            self.restore_extended(bus)?;
            bus.finish()
        })?;
        self.show(bus, scene, Paint::Everything)
    }

    fn update(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        self.show(bus, scene, Paint::Changes)
    }

    fn refresh(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        let sender = self.sender;

        // The datasheet does not say what the glass shows during a `DisplayClear`, so the text is written over.
        bus.deliver_range(0..SHOWN_TEXT_WORDS, |bus, words, attempt| {
            if words.start == 0 || attempt == Attempt::AfterLoss {
                sender.synchronise(bus, self.is_on)?;
                sender.command(bus, Command::DisplayControl(self.is_on))?;
                sender.command(bus, Command::EntryModeSet { upwards: true })?;
                sender.command(bus, Command::ReturnHome)?;
            }

            sender.command(bus, Command::DdramAddress(words.start as u8))?;
            for _ in words.clone() {
                sender.word(bus, TWO_SPACES)?;
            }

            if words.end == SHOWN_TEXT_WORDS {
                self.restore_extended(bus)?;
            }
            bus.finish()
        })?;
        self.show(bus, scene, Paint::Everything)
    }

    fn shut_down(&mut self, bus: &mut Bus) -> Result<()> {
        self.switch(bus, false)
    }
}
