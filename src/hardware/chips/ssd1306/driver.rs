//! Start-up, updates, refresh and sleep.
//!
//! All three chips are driven in page mode, which is all that the SH1106 has. Their RAM is then laid
//! out as an ST7565's is. It has 64 lines even where the glass has fewer rows.

use super::Variant;
use super::commands::{Command, NOP, pump_setting};
use super::glass::Glass;
use crate::hardware::bus::Bus;
use crate::hardware::chips::paged::{Origin, PageWriter, SentState};
use crate::hardware::chips::{Controller, Scene};
use crate::hardware::plan::pages::{Costs, Ram, Scrolling};
use crate::hardware::port::{Nanos, Result};

/// The time for the panel supply to rise (SH1106 page 32) or to discharge (SSD1306 page 27, SH1106 page
/// 34).
const SUPPLY_TIME: Nanos = 100_000_000;

/// The most arguments that any command of ours has.
const MAX_ARGUMENTS: usize = 2;

/// The bytes that complete a command that was cut short.
///
/// As an SSD1306's argument, a NOP would stop the pump, or start fading or zooming. The pump's own setting
/// does none of those. As a command it sets a column, which every span sets again.
fn padding(variant: Variant, glass: &Glass) -> Vec<u8> {
    let byte = match variant {
        Variant::Ssd1306 => pump_setting(glass.charge_pump),
        Variant::Ssd1309 | Variant::Sh1106 => NOP,
    };
    vec![byte; MAX_ARGUMENTS]
}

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
            line: 0,
        };

        Self {
            variant,
            glass: glass.clone(),
            pages: PageWriter::new(ram, glass.width, origin, padding(variant, glass)),
            shown: SentState::default(),
        }
    }

    fn queue(&mut self, commands: &[Command]) {
        for command in commands {
            command.encode(&mut self.pages.commands);
        }
    }

    /// Makes the chip accept commands from any state. There is no reset command, and noise or another
    /// program may have left it waiting for arguments, locked, or scrolling.
    fn queue_recovery(&mut self) {
        match self.variant {
            Variant::Ssd1306 => {
                // An SSD1315's longest command has seven arguments (page 42).
                self.queue(&[Command::Nop; 7]);
                self.queue(&[Command::DeactivateScroll]);
            }
            Variant::Ssd1309 => {
                self.queue(&[Command::Nop; 7]);
                self.queue(&[Command::ReleaseCommandLock, Command::DeactivateScroll]);
            }
            Variant::Sh1106 => self.queue(&[Command::Nop, Command::EndReadModifyWrite]),
        }
    }

    /// Every register that may be set while the display is on.
    fn queue_registers(&mut self, scene: &Scene) {
        let glass = &self.glass;
        self.queue(&[
            Command::DisplayClock(glass.clock),
            Command::MultiplexRatio(glass.height as u8),
            Command::ZeroDisplayOffset,
            Command::SegmentRemap(!glass.mirror_x),
            Command::ComOutputScanDirection(!glass.mirror_y),
            Command::ComPins(glass.com_pins),
            Command::PrechargePeriod(glass.precharge),
            Command::VcomhDeselectLevel(glass.vcom),
            Command::ContrastControl(scene.contrast),
            Command::ResumeToRamContent,
            Command::InverseDisplay(scene.invert),
        ]);

        let addressing = [Command::FullVerticalScrollArea, Command::PageAddressingMode];
        match self.variant {
            Variant::Ssd1306 => {
                self.queue(&addressing);
                // A chip without these two may take their arguments as a column, which every span sets.
                self.queue(&[Command::DisableFadeOut, Command::DisableZoomIn]);
                self.queue(&[Command::ChargePump(self.glass.charge_pump)]);
            }
            Variant::Ssd1309 => self.queue(&addressing),
            Variant::Sh1106 => self.queue(&[Command::DefaultPumpVoltage]),
        }
    }

    fn repaint(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        self.queue_registers(scene);
        self.shown = SentState::of(scene);
        self.pages.repaint(bus, &scene.dots)
    }

    fn wait_for_supply(&mut self, bus: &mut Bus) -> Result<()> {
        self.pages.flush(bus)?;
        bus.finish()?;
        bus.busy(SUPPLY_TIME)
    }
}

impl Controller for Driver {
    /// The RAM is written before the display comes on, so that its random contents never show.
    fn start(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        bus.reset()?;
        self.queue_recovery();
        self.queue(&[Command::DisplayOn(false)]);
        self.repaint(bus, scene)?;

        if self.variant == Variant::Sh1106 {
            self.queue(&[Command::DcDcOn(self.glass.charge_pump)]);
            self.wait_for_supply(bus)?;
        }

        self.queue(&[Command::DisplayOn(scene.power)]);
        self.pages.flush(bus)
    }

    fn update(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        let before = std::mem::replace(&mut self.shown, SentState::of(scene));

        if before.power && !scene.power {
            self.queue(&[Command::DisplayOn(false)]);
        }
        if before.contrast != scene.contrast {
            self.queue(&[Command::ContrastControl(scene.contrast)]);
        }
        if before.invert != scene.invert {
            self.queue(&[Command::InverseDisplay(scene.invert)]);
        }

        self.pages.update(bus, &scene.dots)?;

        if scene.power && !before.power {
            self.queue(&[Command::DisplayOn(true)]);
        }
        self.pages.flush(bus)
    }

    /// An SH1106's converter is left alone, since it can be set only with the display off.
    fn refresh(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        self.queue_recovery();
        self.repaint(bus, scene)?;

        self.queue(&[Command::DisplayOn(scene.power)]);
        self.pages.flush(bus)
    }

    /// The display goes off, then the glass's supply, and that drains before the chip's own may go.
    fn shut_down(&mut self, bus: &mut Bus) -> Result<()> {
        self.queue(&[Command::DisplayOn(false)]);

        if self.variant == Variant::Ssd1306 {
            self.queue(&[Command::ChargePump(false)]);
        }
        self.wait_for_supply(bus)
    }
}
