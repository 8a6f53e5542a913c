//! What the families with a RAM of pages have in common.

use super::{ModuleConfig, Scene};
use crate::document::{Item, Key, Result};
use crate::frame::{Bitmap, Columns};
use crate::hardware::bus::{Bus, Register};
use crate::hardware::plan::pages::Ram;
use crate::hardware::port;

/// Reads `height`, which is up to eight whole pages.
pub fn read_height(item: &Item) -> Result<usize> {
    let height: usize = item.integer(8..=64)?;

    if height.is_multiple_of(8) {
        Ok(height)
    } else {
        Err(item.error("use a multiple of 8."))
    }
}

/// Reads `column_offset`, for a RAM that is `spare_columns` wider than the glass.
pub fn read_column_offset(
    key: Key,
    mirror_x: Key,
    spare_columns: usize,
    config: &ModuleConfig,
) -> u8 {
    key.required(|item| {
        let spare_columns = spare_columns as u8;
        let offset: u8 = item.integer(0..=spare_columns.into())?;

        // Mirrored columns count from the RAM's other end, so the spare ones change sides.
        let is_mirrored = mirror_x.require()?.boolean()?;
        let profile_mirrors = config.profile_glass.require(mirror_x.name())?.boolean()?;
        if is_mirrored != profile_mirrors && !config.user_glass.has(key.name()) {
            Ok(spare_columns - offset)
        } else {
            Ok(offset)
        }
    })
}

/// The state that was last sent to the chip, apart from the picture.
#[derive(Clone, Copy, Default)]
pub struct SentState {
    pub power: bool,
    pub invert: bool,
    pub contrast: u8,
}

impl SentState {
    pub fn of(scene: &Scene) -> Self {
        Self {
            power: scene.power,
            invert: scene.invert,
            contrast: scene.contrast,
        }
    }
}

/// The command that sets the page address. The page does not advance by itself.
pub fn page_command(page: u8) -> u8 {
    0xb0 | page
}

/// The commands that set the column address. Each data byte then increments it.
pub fn column_commands(column: u8) -> [u8; 2] {
    [0x10 | (column >> 4), column & 0x0f]
}

/// Sends pictures to a chip that is addressed by `page_command` and `column_commands`.
pub struct PageWriter {
    /// Commands wait here, so that all of those before a span go in one transfer.
    pub commands: Vec<u8>,
    ram: Ram,
    /// The RAM column of the glass's left edge.
    column_offset: u8,
    /// Reused buffers for a picture's dots and one span's bytes, so that a frame allocates nothing.
    columns: Columns,
    data: Vec<u8>,
}

impl PageWriter {
    pub fn new(ram: Ram, width: usize, column_offset: u8) -> Self {
        Self {
            commands: Vec::with_capacity(64),
            ram,
            column_offset,
            columns: Columns::new(width),
            data: Vec::with_capacity(width),
        }
    }

    /// The RAM line that holds the glass's top row, once the plan has been sent.
    pub fn scroll(&self) -> u8 {
        self.ram.scroll()
    }

    pub fn plan_repaint(&mut self, dots: &Bitmap) {
        self.columns.load(dots);
        self.ram.plan_repaint(self.columns.words());
    }

    /// Returns whether the plan moves the start line.
    pub fn plan_update(&mut self, dots: &Bitmap) -> bool {
        let scroll_before = self.ram.scroll();

        self.columns.load(dots);
        self.ram.plan_update(self.columns.words());
        self.ram.scroll() != scroll_before
    }

    /// Sends what was last planned, after whatever commands are waiting.
    pub fn send_plan(&mut self, bus: &mut Bus) -> port::Result<()> {
        for span in self.ram.spans() {
            if span.sends_page_address {
                self.commands.push(page_command(span.page));
            }
            let column = self.column_offset + span.columns.start as u8;
            self.commands.extend(column_commands(column));
            bus.write(Register::Command, &self.commands)?;
            self.commands.clear();

            self.data.clear();
            self.data.extend(self.ram.bytes(span));
            bus.write(Register::Data, &self.data)?;
        }
        Ok(())
    }

    /// Sends the commands that are waiting.
    pub fn flush(&mut self, bus: &mut Bus) -> port::Result<()> {
        bus.write(Register::Command, &self.commands)?;
        self.commands.clear();
        Ok(())
    }
}
