//! What the families with a RAM of pages have in common.

use super::{ModuleConfig, Scene};
use crate::document::{Item, Key, Result};
use crate::frame::{Bitmap, Columns};
use crate::hardware::bus::{Attempt, Bus, Register};
use crate::hardware::plan::pages::{Ram, Span};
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

/// The command that shows this line of the RAM in the top row, and wraps the rest around.
fn start_line_command(line: u8) -> u8 {
    0x40 | (line % 64)
}

/// Where the glass's top left dot lies in the chip.
#[derive(Clone, Copy)]
pub struct Origin {
    /// The RAM column of the glass's left edge.
    pub column: u8,
    /// The start line that puts the RAM's first line in the top row.
    pub line: u8,
}

/// Sends pictures to a chip that takes the commands above.
pub struct PageWriter {
    /// Commands wait here, so that all of those before a span go in one transfer.
    pub commands: Vec<u8>,
    /// The bytes that complete any command that was cut short. They may move the column address.
    padding: Vec<u8>,
    ram: Ram,
    origin: Origin,
    /// Reused buffers for a picture's dots and one message's bytes, so that a frame allocates nothing.
    columns: Columns,
    message: Vec<u8>,
}

impl PageWriter {
    pub fn new(ram: Ram, width: usize, origin: Origin, padding: Vec<u8>) -> Self {
        Self {
            commands: Vec::with_capacity(64),
            padding,
            ram,
            origin,
            columns: Columns::new(width),
            message: Vec::with_capacity(width),
        }
    }

    /// Writes all of the RAM and the start line, after whatever commands are waiting.
    pub fn repaint(&mut self, bus: &mut Bus, dots: &Bitmap) -> port::Result<()> {
        self.columns.load(dots);
        self.ram.plan_repaint(self.columns.words());
        self.send_with_start_line(bus)
    }

    /// Writes what has changed, after whatever commands are waiting.
    pub fn update(&mut self, bus: &mut Bus, dots: &Bitmap) -> port::Result<()> {
        let scroll_before = self.ram.scroll();
        self.columns.load(dots);
        self.ram.plan_update(self.columns.words());

        if self.ram.scroll() == scroll_before {
            self.send_spans(bus)
        } else {
            self.send_with_start_line(bus)
        }
    }

    /// The start line's command may be left waiting for the next `flush`.
    fn send_with_start_line(&mut self, bus: &mut Bus) -> port::Result<()> {
        let command = start_line_command(self.origin.line + self.ram.scroll());

        if self.ram.sends_start_line_last() {
            self.send_spans(bus)?;
            self.commands.push(command);
            Ok(())
        } else {
            self.commands.push(command);
            self.send_spans(bus)
        }
    }

    fn send_spans(&mut self, bus: &mut Bus) -> port::Result<()> {
        for span in self.ram.spans() {
            bus.deliver_range(span.columns.clone(), |bus, columns, attempt| {
                self.message.clear();
                if attempt == Attempt::AfterLoss {
                    self.message.extend(&self.padding);
                }
                self.message.extend(&self.commands);

                if span.sends_page_address || attempt == Attempt::AfterLoss {
                    self.message.push(page_command(span.page));
                }
                let column = self.origin.column + columns.start as u8;
                self.message.extend(column_commands(column));
                bus.write(Register::Command, &self.message)?;
                self.commands.clear();

                self.message.clear();
                self.message
                    .extend(self.ram.bytes(&Span { columns, ..*span }));
                bus.write(Register::Data, &self.message)
            })?;
        }
        Ok(())
    }

    /// Sends the commands that are waiting.
    pub fn flush(&mut self, bus: &mut Bus) -> port::Result<()> {
        bus.deliver(|bus, attempt| {
            if attempt == Attempt::AfterLoss {
                bus.write(Register::Command, &self.padding)?;
            }
            bus.write(Register::Command, &self.commands)
        })?;

        self.commands.clear();
        Ok(())
    }
}
