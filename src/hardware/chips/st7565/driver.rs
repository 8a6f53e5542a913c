//! Start-up, updates, refresh and sleep.
//!
//! The RAM is 132 columns of eight pages. A byte is eight dots of one column, with the top one in bit 0.
//! The glass shows a window of it:
//!
//! ```text
//!            0    column_offset                  131
//!          ┌──────┬─────────────────────────┬──────┐
//!   page 0 │      │ bit 0                   │      │ ◄─ the start line, which can be any of the
//!          │      │   ⋮     one byte        │      │    64, is shown in the top row. The lines
//!          │      │ bit 7                   │      │    above it come in at the bottom.
//!          ├──────┼─────────────────────────┼──────┤
//!     ⋮    │      │◄──────── width ────────►│      │
//!          ├──────┼─────────────────────────┼──────┤
//!   page 7 │      │                         │      │
//!          └──────┴─────────────────────────┴──────┘
//! ```

use super::commands::{BOOSTER, Command, FOLLOWER, REGULATOR};
use super::glass::Glass;
use super::{Variant, booster};
use crate::hardware::bus::Bus;
use crate::hardware::chips::paged::{Origin, PageWriter, SentState};
use crate::hardware::chips::{Controller, Scene};
use crate::hardware::plan::pages::{Costs, Ram, Scrolling};
use crate::hardware::port::{Nanos, Result};

/// "Power save" is these two together, and it ends in the reverse order (Sitronix's ST7565S datasheet,
/// figure 28).
const SLEEP: [Command; 2] = [Command::DisplayOn(false), Command::AllPointsOn(true)];
const WAKE: [Command; 2] = [Command::AllPointsOn(false), Command::DisplayOn(true)];

const FULL_POWER: u8 = BOOSTER | REGULATOR | FOLLOWER;

/// No command has more than one argument. As an argument, 0 is the lowest volume or booster ratio, where
/// a NOP could pass the glass's limit. As a command it sets a column, which every span sets again.
const PADDING: [u8; 1] = [0];

pub struct Driver {
    variant: Variant,
    glass: Glass,
    pages: PageWriter,
    shown: SentState,
}

impl Driver {
    pub fn new(variant: Variant, glass: &Glass, costs: Costs, scrolling: Scrolling) -> Self {
        let ram = Ram::new(glass.width, glass.height, costs, scrolling);
        let origin = Origin {
            column: glass.column_offset,
            line: glass.start_line,
        };

        Self {
            variant,
            glass: glass.clone(),
            pages: PageWriter::new(ram, glass.width, origin, PADDING.into()),
            shown: SentState::default(),
        }
    }

    fn queue(&mut self, commands: &[Command]) {
        for command in commands {
            command.encode(&mut self.pages.commands);
        }
    }

    fn volume(&self, scene: &Scene) -> Command {
        Command::ElectronicVolume(scene.contrast.min(self.glass.regulator.max_volume))
    }

    fn reset(&mut self, bus: &mut Bus) -> Result<()> {
        if bus.has_reset_line() {
            return bus.reset();
        }

        self.queue(&[Command::Nop, Command::Reset]);
        self.pages.flush(bus)?;
        bus.await_reset()?;

        // The command, unlike the pin, leaves the display on.
        self.queue(&[Command::DisplayOn(false)]);
        Ok(())
    }

    /// Every register but those of power and the display's state, in the order of Sitronix's start-up.
    fn queue_registers(&mut self, scene: &Scene) {
        match self.variant {
            Variant::R => self.queue(&[Command::SleepModeOff]),
            Variant::S => self.queue(&[Command::StaticIndicatorOff]),
            Variant::P | Variant::St7567 | Variant::Uc1701 => {}
        }

        self.queue(&[
            Command::LcdBias(self.glass.bias),
            Command::AdcSelect(self.glass.mirror_x),
            Command::CommonOutputMode(!self.glass.mirror_y),
        ]);

        if self.variant.has_booster_command() {
            let times = self
                .glass
                .regulator
                .booster
                .unwrap_or(booster::DEFAULT_MULTIPLIER);
            self.queue(&[Command::BoosterRatio(times)]);
        }
        self.queue(&[
            Command::ResistorRatio(self.glass.regulator.ratio),
            self.volume(scene),
        ]);
    }

    /// Some modules need the parts of the supply started one by one.
    fn power_up(&mut self, bus: &mut Bus) -> Result<()> {
        let pause = Nanos::from(self.glass.power_step_ms) * 1_000_000;
        let steps: &[u8] = match pause {
            0 => &[FULL_POWER],
            _ => &[BOOSTER, BOOSTER | REGULATOR, FULL_POWER],
        };

        for &parts in steps {
            self.queue(&[Command::PowerControl(parts)]);
            self.pages.flush(bus)?;
            bus.busy(pause)?;
        }
        Ok(())
    }

    /// The RAM is written before the display comes on, so that its random contents never show.
    fn repaint(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        self.queue(&[Command::DisplayReverse(scene.invert)]);
        self.pages.repaint(bus, &scene.dots)?;

        self.queue(if scene.power { &WAKE } else { &SLEEP });
        self.shown = SentState::of(scene);
        self.pages.flush(bus)
    }
}

impl Controller for Driver {
    fn start(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        self.reset(bus)?;
        self.queue_registers(scene);
        self.power_up(bus)?;
        self.repaint(bus, scene)
    }

    fn update(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        let before = self.shown;
        self.shown = SentState::of(scene);

        if before.power && !scene.power {
            self.queue(&SLEEP);
        }
        if before.contrast != scene.contrast {
            self.queue(&[self.volume(scene)]);
        }
        if before.invert != scene.invert {
            self.queue(&[Command::DisplayReverse(scene.invert)]);
        }

        self.pages.update(bus, &scene.dots)?;

        if scene.power && !before.power {
            if self.variant == Variant::R {
                self.queue(&[Command::SleepModeOff]);
            }
            self.queue(&WAKE);
        }
        self.pages.flush(bus)
    }

    fn refresh(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        // Noise may have begun a two-byte command, or the read-modify-write mode.
        self.queue(&[Command::Nop, Command::EndReadModifyWrite]);

        self.queue_registers(scene);
        self.queue(&[Command::PowerControl(FULL_POWER)]);
        self.repaint(bus, scene)
    }

    /// Sleep and then reset let the glass's voltages drain before the supply goes.
    fn shut_down(&mut self, bus: &mut Bus) -> Result<()> {
        self.queue(&SLEEP);
        self.pages.flush(bus)?;
        bus.finish()?;
        bus.hold_in_reset()
    }
}
