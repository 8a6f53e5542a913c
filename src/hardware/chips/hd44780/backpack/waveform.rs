//! A 4-bit 6800 bus, played out as states of an expander's outputs, many to an I²C message.
//!
//! At I²C's speeds one state outlasts every setup time and pulse width. A command's time is filled
//! with repeated states, reckoned at the adapter's rate, so a whole update goes in a few messages.
//! An adapter with a length limit gets more of them, which only makes some states last longer.

use super::Outputs;
use crate::hardware::bus::{Level, NO_WAIT, Register, Split, Waveform, Wires};
use crate::hardware::plan::pages::Costs;
use crate::hardware::port::{Nanos, Result};
use crate::hardware::wiring::Wiring;

/// Eight bits and an acknowledge.
const CLOCKS_PER_BYTE: u64 = 9;
/// An adapter whose rate is not known is taken to run at ten times what a PCF8574 is made for.
const MAX_HZ: u32 = 1_000_000;

/// A wait that needs more states than this ends the message, and is left to the clock.
const MAX_PADDING: u64 = 8;
/// A message ends at the first wait after it has reached this length.
const LONG_MESSAGE: usize = 256;

pub struct Backpack {
    outputs: Outputs,
    /// The minimum time that one state of the outputs lasts.
    state_time: Nanos,
    /// The longest that a spurious strobe can keep the chip busy.
    slowest_command: Nanos,
    backlight: Level,
    /// The state that the outputs were last given, if any has been.
    last_state: Option<u16>,
    /// The states that wait to be sent.
    message: Vec<u8>,
    /// The next message may not start before this.
    busy_until: Nanos,
}

fn mask_of(outputs: impl IntoIterator<Item = u8>) -> u16 {
    outputs
        .into_iter()
        .fold(0, |mask, output| mask | (1 << output))
}

impl Backpack {
    pub fn new(
        outputs: Outputs,
        wiring: &Wiring,
        link_hz: Option<u32>,
        slowest_command: Nanos,
    ) -> Self {
        let hz = u64::from(link_hz.unwrap_or(MAX_HZ));
        let clocks_per_state = CLOCKS_PER_BYTE * u64::from(outputs.chip.ports());
        let dark = if wiring.backlight_active_low {
            Level::High
        } else {
            Level::Low
        };

        Self {
            outputs,
            state_time: (clocks_per_state * 1_000_000_000 / hz).max(1),
            slowest_command,
            backlight: dark,
            last_state: None,
            message: Vec::with_capacity(2 * LONG_MESSAGE),
            busy_until: 0,
        }
    }

    fn push(&mut self, state: u16) {
        self.outputs.chip.append(&mut self.message, state);
        self.last_state = Some(state);
    }

    /// `state`, with the backlight as it should be.
    fn with_backlight(&self, state: u16) -> u16 {
        let mask = mask_of(self.outputs.backlight.iter().copied());
        (state & !mask) | self.backlight.of(mask.into()) as u16
    }

    /// The state between two strobes, in which E is low.
    fn resting_state(&self) -> u16 {
        self.with_backlight(self.last_state.unwrap_or(0))
    }

    /// R/W stays low throughout.
    fn push_nibble(&mut self, register: Register, nibble: u8) {
        let rs_mask: u16 = 1 << self.outputs.rs;
        let rs = register.level(rs_mask.into()) as u16;

        let mut levels = self.with_backlight(rs);
        for (bit, output) in self.outputs.data.into_iter().enumerate() {
            levels |= u16::from((nibble >> bit) & 1) << output;
        }

        // RS has to settle before E rises. The data lines need only settle before E falls.
        if self.last_state.is_none_or(|last| last & rs_mask != rs) {
            self.push(levels);
        }
        self.push(levels | (1 << self.outputs.e));
        self.push(levels);
    }

    fn flush(&mut self, wires: &mut Wires) -> Result<()> {
        if self.message.is_empty() {
            return Ok(());
        }

        // RS rests low, so that a command can follow at once should the next message be lost.
        let rs_mask = 1 << self.outputs.rs;
        if let Some(last) = self.last_state.filter(|last| last & rs_mask != 0) {
            self.push(last & !rs_mask);
        }

        let chip = self.outputs.chip;

        // An MCP's address auto-increment is turned off before every stream, not just at a refresh.
        // A supply dip turns it back on, and the states would then spill into the direction register
        // and make outputs of the pins that have keys on them.
        for message in chip.disable_auto_increment() {
            wires.retry(|wires| wires.transfer(message, self.busy_until))?;
        }

        let split = Split {
            header: chip.address_of_outputs(),
            unit: chip.ports().into(),
        };
        wires.stream(split, &self.message, self.busy_until)?;
        self.message.clear();
        Ok(())
    }

    /// Sends one state in a message of its own. It holds no strobe, and so can be repeated.
    fn send_state(&mut self, wires: &mut Wires, state: u16) -> Result<()> {
        self.flush(wires)?;
        self.push(state);
        wires.retry(|wires| self.flush(wires))
    }
}

impl Waveform for Backpack {
    /// The cell planner does not use these costs. An address takes as long as a cell.
    fn costs(&self, _: u32) -> Costs {
        Costs {
            byte: 1,
            address: 1,
            lone_command: 0,
        }
    }

    fn write(&mut self, _: &mut Wires, register: Register, bytes: &[u8]) -> Result<()> {
        for byte in bytes {
            self.push_nibble(register, byte >> 4);
            self.push_nibble(register, byte & 0x0f);
        }
        Ok(())
    }

    fn strobe(&mut self, _: &mut Wires, command: u8) -> Result<()> {
        self.push_nibble(Register::Command, command >> 4);
        Ok(())
    }

    fn busy(&mut self, wires: &mut Wires, time: Nanos) -> Result<()> {
        // The state that raises E again takes one state's time by itself.
        let padding = time.div_ceil(self.state_time).saturating_sub(1);
        let can_pad = padding <= MAX_PADDING && self.message.len() < LONG_MESSAGE;

        if can_pad && let Some(last) = self.last_state {
            for _ in 0..padding {
                self.push(last);
            }
        } else {
            self.flush(wires)?;
            self.busy_until = self.busy_until.max(wires.after(time));
        }
        Ok(())
    }

    fn finish(&mut self, wires: &mut Wires) -> Result<()> {
        self.flush(wires)
    }

    /// The message may have been cut after a slow command, or with E high. Lowering E and RS together
    /// could then turn data into any command. So the next state is the strobe of the first command,
    /// which puts its own nibble on the lines before E falls.
    fn recover(&mut self, wires: &mut Wires) -> Result<()> {
        self.message.clear();
        self.last_state = Some(self.with_backlight(0));
        self.busy_until = self.busy_until.max(wires.after(self.slowest_command));
        Ok(())
    }

    /// Sets the output levels before the directions, so that a pin has the right level as soon as it
    /// becomes an output.
    fn restore(&mut self, wires: &mut Wires) -> Result<()> {
        self.send_state(wires, self.resting_state())?;

        let wired = mask_of(self.outputs.wires().into_iter().map(|(_, output)| output));
        for message in self.outputs.chip.settings(wired) {
            wires.retry(|wires| wires.transfer(&message, NO_WAIT))?;
        }

        // If E was high, as it is on a PCF8574 after power-on, the chip has taken that for a strobe.
        self.busy_until = wires.after(self.slowest_command);
        Ok(())
    }

    fn set_backlight(&mut self, wires: &mut Wires, level: Level) -> Result<()> {
        self.backlight = level;
        let state = self.resting_state();

        if self.last_state != Some(state) {
            self.send_state(wires, state)?;
        }
        Ok(())
    }
}
