//! Start-up, updates, refresh and power-down.
//!
//! The RAM is the glass: 84 columns of six pages, with a byte's top dot in bit 0.
//!
//! One byte is a column in the basic set and the glass's voltage in the extended set. So a chip that
//! misses a command could be driven past its limit. Three rules prevent that:
//!
//! 1. Each command has a selection of the chip to itself. A lost clock then loses that command, where it
//!    would otherwise move every later bit up by one, and could double the voltage's register.
//! 2. Each function set is sent twice, so that no single loss leaves the chip in the wrong set.
//! 3. No column is addressed that would be too high as a voltage. However much is lost, and whichever
//!    set the chip is in, all that it hears is safe.

use super::commands::{Command, InstructionSet, Mode};
use super::glass::Glass;
use super::{HEIGHT, WIDTH};
use crate::frame::Columns;
use crate::hardware::bus::{Attempt, Bus, Register};
use crate::hardware::chips::{Controller, Scene};
use crate::hardware::plan::pages::{Costs, Ram, Scrolling, Span};
use crate::hardware::port::{Nanos, Result};

/// How long the chip select must stay high (tWH2, page 20).
const SELECT_REST: Nanos = 100;

/// The RAM of a chip that is powered down, which draws more current with any other (page 15).
const NO_DOTS: [u64; WIDTH] = [0; WIDTH];

/// The state that is sent to the chip, apart from the picture.
#[derive(Clone, Copy, Default)]
struct SentState {
    mode: Mode,
    vop: u8,
}

impl SentState {
    fn has_power(self) -> bool {
        self.mode != Mode::Blank
    }
}

/// Sends these bytes and then deselects the chip, which resets its bit counter (page 11).
fn send_alone(bus: &mut Bus, register: Register, bytes: &[u8]) -> Result<()> {
    bus.write(register, bytes)?;
    bus.finish()?;
    bus.busy(SELECT_REST)
}

/// Every command is one byte that sets a register, and so can be repeated.
fn send(bus: &mut Bus, command: Command) -> Result<()> {
    bus.deliver(|bus, _| send_alone(bus, Register::Command, &[command.encode()]))
}

fn set_function(bus: &mut Bus, set: InstructionSet, power: bool) -> Result<()> {
    let command = Command::FunctionSet { set, power };

    send(bus, command)?;
    send(bus, command)
}

/// Switches to the extended set, sends the commands, and switches back to the basic set.
fn send_extended(bus: &mut Bus, commands: &[Command], power: bool) -> Result<()> {
    set_function(bus, InstructionSet::Extended, power)?;
    for &command in commands {
        send(bus, command)?;
    }
    set_function(bus, InstructionSet::Basic, power)
}

pub struct Driver {
    glass: Glass,
    ram: Ram,
    shown: SentState,
    /// Reused buffers for the scene's dots and one span's bytes, so that a frame allocates nothing.
    columns: Columns,
    data: Vec<u8>,
}

impl Driver {
    pub fn new(glass: Glass, costs: Costs) -> Self {
        Self {
            glass,
            ram: Ram::new(WIDTH, HEIGHT, costs, Scrolling::Never),
            shown: SentState::default(),
            columns: Columns::new(WIDTH),
            data: Vec::with_capacity(WIDTH),
        }
    }

    fn wanted(&self, scene: &Scene) -> SentState {
        let mode = match (scene.power, scene.invert) {
            (false, _) => Mode::Blank,
            (true, false) => Mode::Normal,
            (true, true) => Mode::Inverse,
        };

        SentState {
            mode,
            vop: scene.contrast.min(self.glass.voltage.max_vop),
        }
    }

    /// The registers of the extended set. The coefficient is first, as the limit of Vop depends on it.
    fn settings(&self) -> [Command; 3] {
        [
            Command::TemperatureControl(self.glass.voltage.temperature_coefficient),
            Command::BiasSystem(self.glass.bias),
            Command::Vop(self.shown.vop),
        ]
    }

    /// Writes the scene to the RAM, as an update or as a full repaint.
    fn paint(&mut self, bus: &mut Bus, scene: &Scene, plan: fn(&mut Ram, &[u64])) -> Result<()> {
        if scene.power {
            self.columns.load(&scene.dots);
            plan(&mut self.ram, self.columns.words());
        } else {
            plan(&mut self.ram, &NO_DOTS);
        }
        self.send_spans(bus)
    }

    /// Sends the planned spans. The planner's current page is ignored, since this chip advances the page
    /// by itself after the last column (page 9).
    fn send_spans(&mut self, bus: &mut Bus) -> Result<()> {
        let last_safe_column = usize::from(self.glass.voltage.max_vop);
        let mut page = None;

        for span in self.ram.spans() {
            bus.deliver_range(span.columns.clone(), |bus, mut columns, attempt| {
                columns.start = columns.start.min(last_safe_column);

                if page != Some(span.page) || attempt == Attempt::AfterLoss {
                    send(bus, Command::YAddress(span.page))?;
                    page = Some(span.page);
                }
                send(bus, Command::XAddress(columns.start as u8))?;

                self.data.clear();
                self.data.extend(self.ram.bytes(&Span { columns, ..*span }));
                send_alone(bus, Register::Data, &self.data)
            })?;
        }
        Ok(())
    }
}

impl Controller for Driver {
    /// The reset leaves the chip powered down, and it stays so until its random RAM has been written.
    fn start(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        self.shown = self.wanted(scene);

        bus.reset()?;
        send_extended(bus, &self.settings(), false)?;
        self.paint(bus, scene, Ram::plan_repaint)?;

        if scene.power {
            set_function(bus, InstructionSet::Basic, true)?;
            send(bus, Command::DisplayControl(self.shown.mode))?;
        }
        Ok(())
    }

    fn update(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        let before = self.shown;
        self.shown = self.wanted(scene);
        let SentState { mode, vop } = self.shown;

        if before.has_power() && !scene.power {
            send(bus, Command::DisplayControl(Mode::Blank))?;
        }
        if before.vop != vop {
            send_extended(bus, &[Command::Vop(vop)], before.has_power())?;
        }

        self.paint(bus, scene, Ram::plan_update)?;

        if before.has_power() != scene.power {
            set_function(bus, InstructionSet::Basic, scene.power)?;
        }
        if scene.power && before.mode != mode {
            send(bus, Command::DisplayControl(mode))?;
        }
        Ok(())
    }

    fn refresh(&mut self, bus: &mut Bus, scene: &Scene) -> Result<()> {
        self.shown = self.wanted(scene);

        send_extended(bus, &self.settings(), scene.power)?;
        self.paint(bus, scene, Ram::plan_repaint)?;
        send(bus, Command::DisplayControl(self.shown.mode))
    }

    /// Powering down grounds every line of the glass (page 15), and a reset keeps it so.
    fn shut_down(&mut self, bus: &mut Bus) -> Result<()> {
        send(bus, Command::DisplayControl(Mode::Blank))?;

        self.ram.plan_update(&NO_DOTS);
        self.send_spans(bus)?;

        set_function(bus, InstructionSet::Basic, false)?;
        bus.hold_in_reset()
    }
}
