//! Start-up, updates and refresh.
//!
//! Each chip has a RAM of its own, of 64 columns and eight pages, and a start line of its own. A byte
//! is eight dots of one column, with the top one in bit 0.
//!
//! ```text
//!            first chip            second chip
//!            0              63     0              63
//!          ┌──────────────────┐  ┌──────────────────┐
//!   page 0 │ bit 0            │  │                  │
//!          │   ⋮    one byte  │  │                  │
//!          │ bit 7            │  │                  │
//!     ⋮    ├──────────────────┤  ├──────────────────┤
//!   page 7 │                  │  │                  │
//!          └──────────────────┘  └──────────────────┘
//! ```

use super::commands::Command;
use super::glass::{CHIP_COLUMNS, Glass};
use crate::frame::Columns;
use crate::hardware::bus::{Bus, Register};
use crate::hardware::chips::{Controller, Scene};
use crate::hardware::plan::pages::{Costs, Ram, Scrolling};
use crate::hardware::port::{Nanos, Result};

/// Commands and data keep a chip busy equally long, and an address is one command.
const COSTS: Costs = Costs {
    byte: 1,
    address: 1,
    lone_command: 0,
};

/// More than the bytes of the longest update of one chip.
const QUEUE_CAPACITY: usize = 16 * CHIP_COLUMNS;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Paint {
    Changes,
    Everything,
}

/// The bytes that wait for one chip.
struct Queue(Vec<(Register, u8)>);

impl Queue {
    fn command(&mut self, command: Command) {
        self.0.push((Register::Command, command.encode()));
    }

    fn data(&mut self, byte: u8) {
        self.0.push((Register::Data, byte));
    }
}

/// One chip, and its part of the glass.
struct Section {
    ram: Ram,
    /// The chip's column address, if it is known.
    column: Option<usize>,
    queue: Queue,
}

impl Section {
    fn queue_picture(&mut self, columns: &[u64], paint: Paint, glass_start_line: u8) {
        let scroll_before = self.ram.scroll();
        match paint {
            Paint::Changes => self.ram.plan_update(columns),
            Paint::Everything => {
                self.ram.plan_repaint(columns);
                self.column = None;
            }
        }

        if paint == Paint::Changes && self.ram.scroll() == scroll_before {
            return self.queue_spans();
        }

        let start_line = Command::DisplayStartLine(glass_start_line + self.ram.scroll());
        if self.ram.sends_start_line_last() {
            self.queue_spans();
            self.queue.command(start_line);
        } else {
            self.queue.command(start_line);
            self.queue_spans();
        }
    }

    fn queue_spans(&mut self) {
        for span in self.ram.spans() {
            if span.sends_page_address {
                self.queue.command(Command::XAddress(span.page));
            }
            if self.column != Some(span.columns.start) {
                self.queue
                    .command(Command::YAddress(span.columns.start as u8));
            }

            for byte in self.ram.bytes(span) {
                self.queue.data(byte);
            }
            self.column = Some(span.columns.end % CHIP_COLUMNS);
        }
    }
}

pub struct Driver {
    /// From the left.
    sections: Vec<Section>,
    columns: Columns,
    start_line: u8,
    busy_time: Nanos,
    is_on: bool,
}

impl Driver {
    pub fn new(glass: &Glass, scrolling: Scrolling) -> Self {
        let sections = glass.chip_selects.iter().map(|_| Section {
            ram: Ram::new(CHIP_COLUMNS, glass.height, COSTS, scrolling),
            column: None,
            queue: Queue(Vec::with_capacity(QUEUE_CAPACITY)),
        });

        Self {
            sections: sections.collect(),
            columns: Columns::new(glass.width),
            start_line: glass.start_line,
            busy_time: Nanos::from(glass.busy_us) * 1000,
            is_on: false,
        }
    }

    fn paint(&mut self, bus: &mut Bus, scene: &Scene, paint: Paint) -> Result<()> {
        let must_switch = paint == Paint::Everything || self.is_on != scene.power;
        self.is_on = scene.power;

        // The chip has no command to invert.
        self.columns.load(&scene.dots);
        if scene.invert {
            self.columns.invert();
        }

        // The display goes off before the picture changes, and comes on after.
        let parts = self.columns.words().chunks(CHIP_COLUMNS);
        for (section, columns) in self.sections.iter_mut().zip(parts) {
            if must_switch && !scene.power {
                section.queue.command(Command::DisplayOn(false));
            }
            section.queue_picture(columns, paint, self.start_line);
            if must_switch && scene.power {
                section.queue.command(Command::DisplayOn(true));
            }
        }
        self.flush(bus)
    }

    /// The chips take turns, so that each is written while the others are busy.
    fn flush(&mut self, bus: &mut Bus) -> Result<()> {
        let lengths = self.sections.iter().map(|section| section.queue.0.len());
        let turns = lengths.max().unwrap_or(0);

        for turn in 0..turns {
            for (chip, section) in self.sections.iter().enumerate() {
                if let Some(&(register, byte)) = section.queue.0.get(turn) {
                    bus.select(chip);
                    bus.write(register, &[byte])?;
                    bus.busy(self.busy_time)?;
                }
            }
        }

        for section in &mut self.sections {
            section.queue.0.clear();
        }
        Ok(())
    }
}

impl Controller for Driver {
    fn start(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        bus.reset()?;

        // With no reset line, the module's own reset may still be going on.
        for chip in 0..self.sections.len() {
            bus.select(chip);
            bus.await_reset()?;
        }
        self.paint(bus, scene, Paint::Everything)
    }

    fn update(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        self.paint(bus, scene, Paint::Changes)
    }

    fn refresh(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        self.paint(bus, scene, Paint::Everything)
    }

    fn shut_down(&mut self, bus: &mut Bus) -> Result<()> {
        for section in &mut self.sections {
            section.queue.command(Command::DisplayOn(false));
        }
        self.flush(bus)
    }
}
