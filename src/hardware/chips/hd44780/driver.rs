//! Start-up, updates and refresh.

use std::ops::Range;

use super::commands::{Command, Sender};
use super::glass::Glass;
use crate::frame::cells::{Cell, Cursor};
use crate::hardware::bus::{Attempt, Bus};
use crate::hardware::chips::{Controller, Scene};
use crate::hardware::plan::cells::{Memory, Write};
use crate::hardware::port::Result;

const GLYPH_ROWS: u8 = 8;

/// One byte for a chip.
#[derive(Clone, Copy)]
enum Step {
    Command(Command),
    Data(u8),
}

struct QueuedStep {
    step: Step,
    /// The section's `counter` before the step, from which sending can resume after a loss.
    counter: Option<Command>,
}

/// One chip and its rows: all of the glass, or half of it.
struct Section {
    memory: Memory,
    /// Each cell's address, in reading order.
    addresses: Vec<u8>,
    /// The index of the chip's first cell among all cells of the module.
    first_cell: usize,
    columns: usize,
    /// The command that would put the chip's address counter where it is, if that is known.
    counter: Option<Command>,
    /// The `DisplayControl` command in force, if that is known.
    control: Option<Command>,
    queue: Vec<QueuedStep>,
}

impl Section {
    fn new(glass: &Glass, chip: usize) -> Self {
        let addresses = glass.addresses();

        Self {
            memory: Memory::new(&addresses),
            first_cell: chip * addresses.len(),
            addresses,
            columns: glass.grid.columns,
            counter: None,
            control: None,
            queue: Vec::new(),
        }
    }

    fn push(&mut self, step: Step) {
        let counter = self.counter;
        self.queue.push(QueuedStep { step, counter });
    }

    fn command(&mut self, command: Command) {
        self.push(Step::Command(command));
    }

    fn seek(&mut self, address: Command) {
        if self.counter != Some(address) {
            self.command(address);
            self.counter = Some(address);
        }
    }

    fn set_control(&mut self, control: Command) {
        if self.control != Some(control) {
            self.command(control);
            self.control = Some(control);
        }
    }

    fn write(&mut self, write: Write) {
        match write {
            Write::Cell { address, code } => {
                self.seek(Command::DdramAddress(address));
                self.push(Step::Data(code));
                self.counter = Some(Command::DdramAddress(address + 1));
            }
            Write::Glyph { slot, glyph } => {
                for (address, row) in (GLYPH_ROWS * slot..).zip(glyph) {
                    self.seek(Command::CgramAddress(address));
                    self.push(Step::Data(row));
                    self.counter = Some(Command::CgramAddress(address + 1));
                }
            }
        }
    }

    fn own_cells<'a>(&self, scene: &'a Scene) -> &'a [Cell] {
        &scene.cells[self.first_cell..][..self.addresses.len()]
    }

    /// The address of the cell under the cursor, or `None` if that is in the other chip's rows.
    fn address_under(&self, cursor: Cursor) -> Option<u8> {
        let place = cursor.row * self.columns + cursor.column;
        let own_place = place.checked_sub(self.first_cell)?;
        self.addresses.get(own_place).copied()
    }

    /// The chip has no cursor apart from its address counter, so this comes after all writes.
    fn switch_on(&mut self, cursor: Option<Cursor>) {
        let mut control = Command::WITHOUT_CURSOR;

        if let Some(cursor) = cursor
            && let Some(address) = self.address_under(cursor)
        {
            self.seek(Command::DdramAddress(address));
            control = Command::DisplayControl {
                on: true,
                underline: !cursor.blink,
                blink: cursor.blink,
            };
        }
        self.set_control(control);
    }

    fn shows_cursor(&self) -> bool {
        matches!(self.control, Some(Command::DisplayControl { underline, blink, .. }) if underline || blink)
    }

    /// The display goes off before the cells change, and comes on after. So does the cursor, which
    /// would otherwise be dragged over each cell that is written.
    fn show(&mut self, writes: Vec<Write>, scene: &Scene) {
        if !scene.power {
            self.set_control(Command::OFF);
        } else if self.shows_cursor() && !writes.is_empty() {
            self.set_control(Command::WITHOUT_CURSOR);
        }

        for write in writes {
            self.write(write);
        }
        if scene.power {
            self.switch_on(scene.cursor);
        }
    }

    fn queue_changes(&mut self, scene: &Scene) {
        let writes = self.memory.update(self.own_cells(scene));
        self.show(writes, scene);
    }

    /// `ClearDisplay` would blink, so `ReturnHome` undoes a shift and every cell is written over.
    fn queue_everything(&mut self, scene: &Scene) {
        if self.shows_cursor() {
            self.command(Command::WITHOUT_CURSOR);
        }

        self.command(Command::EntryModeSet);
        self.command(Command::ReturnHome);
        self.counter = None;
        self.control = None;

        let mut writes = self.memory.repaint();
        writes.extend(self.memory.update(self.own_cells(scene)));
        self.show(writes, scene);
    }
}

pub struct Driver {
    sender: Sender,
    /// From the top.
    sections: Vec<Section>,
}

impl Driver {
    pub fn new(glass: &Glass, sender: Sender) -> Self {
        let sections = (0..glass.chips()).map(|chip| Section::new(glass, chip));

        Self {
            sender,
            sections: sections.collect(),
        }
    }

    /// The chips take turns, so that each is written while the other is busy.
    fn send_turns(&self, bus: &mut Bus, turns: Range<usize>) -> Result<()> {
        for turn in turns {
            for (chip, section) in self.sections.iter().enumerate() {
                bus.select(chip);

                match section.queue.get(turn).map(|queued| queued.step) {
                    Some(Step::Command(command)) => self.sender.command(bus, command)?,
                    Some(Step::Data(byte)) => self.sender.data(bus, byte)?,
                    None => {}
                }
            }
        }
        bus.finish()
    }

    /// Brings each chip back into step, with its address counter where this turn needs it.
    fn resume_at(&self, bus: &mut Bus, turn: usize) -> Result<()> {
        self.sender.resynchronise(bus)?;

        for (chip, section) in self.sections.iter().enumerate() {
            let queued = section.queue.get(turn);

            if let Some(address) = queued.map_or(section.counter, |queued| queued.counter) {
                bus.select(chip);
                self.sender.command(bus, address)?;
            }
        }
        Ok(())
    }

    fn flush(&mut self, bus: &mut Bus) -> Result<()> {
        let lengths = self.sections.iter().map(|section| section.queue.len());

        bus.deliver_range(0..lengths.max().unwrap_or(0), |bus, turns, attempt| {
            if attempt == Attempt::AfterLoss {
                self.resume_at(bus, turns.start)?;
            }
            self.send_turns(bus, turns)
        })?;

        for section in &mut self.sections {
            section.queue.clear();
        }
        Ok(())
    }
}

impl Controller for Driver {
    fn start(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        self.sender.synchronise_after_power_on(bus)?;

        for section in &mut self.sections {
            section.set_control(Command::OFF);
            section.command(Command::ClearDisplay);
            section.command(Command::EntryModeSet);
        }
        self.update(bus, scene)
    }

    fn update(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        for section in &mut self.sections {
            section.queue_changes(scene);
        }
        self.flush(bus)
    }

    fn refresh(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        self.sender.synchronise(bus)?;

        for section in &mut self.sections {
            section.queue_everything(scene);
        }
        self.flush(bus)
    }

    fn shut_down(&mut self, bus: &mut Bus) -> Result<()> {
        for section in &mut self.sections {
            section.set_control(Command::OFF);
        }
        self.flush(bus)
    }
}
