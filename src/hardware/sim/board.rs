//! The wires between the kernel's calls and a chip, with their faults.

use std::collections::BTreeMap;

use nix::errno::Errno;

use super::chip_pins::{ChipPins, Levels};
use super::history::{History, Received};
use super::{ChipModel, Expander, Fault, Interface, Model, Options};
use crate::hardware::port::{Direction, Error, LineId, Link, Nanos, Result};
use crate::hardware::wiring::{Pin, Wiring};

/// What requesting the lines takes. Even the quickest process takes far longer to start than any setup
/// or hold time.
const REQUEST_TIME: Nanos = 100_000;
/// Eight bits and an acknowledge.
const I2C_CLOCKS_PER_BYTE: u64 = 9;

pub struct Board {
    pub chip: Box<dyn ChipModel>,
    pub pins: ChipPins,
    pub options: Options,
    pub history: History,
    /// The dimmer's brightness, in percent.
    pub brightness: u8,
    pub interface: Interface,
    reset_time: Nanos,
    pub expander: Option<Box<dyn Expander>>,
    /// Whether the expander's outputs are still as power-on or noise left them, and E has not been low
    /// since.
    expander_is_fresh: bool,
    wires: BTreeMap<Pin, LineId>,
    /// The levels that the host has set, and whether its data lines drive them.
    host_levels: Levels,
    direction: Direction,
}

impl Board {
    pub fn new(model: Model, wiring: &Wiring, options: Options) -> Self {
        let wires = wiring
            .pins
            .lines
            .iter()
            .map(|(&pin, line)| (pin, line.id.clone()));
        let mut board = Self {
            chip: model.chip,
            pins: ChipPins::default(),
            options,
            history: History::default(),
            brightness: 0,
            interface: model.interface,
            reset_time: model.reset_time,
            expander: model.expander,
            expander_is_fresh: true,
            wires: wires.collect(),
            host_levels: Levels::default(),
            direction: Direction::Output,
        };

        board.power_on();
        board
    }

    fn power_on(&mut self) {
        self.chip
            .power_on(&mut fastrand::Rng::with_seed(self.options.seed));

        // These are pulled up or tied high.
        for pin in [Pin::Rd, Pin::Wr, Pin::Reset] {
            self.pins.tie(pin, true);
        }

        // A chip select that is wired starts out idle, and one that is not is tied active.
        let is_selected = !self.wires.contains_key(&Pin::Cs);
        let is_high = is_selected == self.interface.is_selected_by_high();
        self.pins.tie(Pin::Cs, is_high);

        if let Some(Fault::Stuck { pin, high } | Fault::Open { pin, high }) = self.options.fault {
            self.pins.tie(pin, high);
        }
        self.follow_fresh_expander();
    }

    /// Gives the pins the levels of an expander whose state the host has not chosen.
    pub fn follow_fresh_expander(&mut self) {
        if let Some(expander) = &self.expander {
            self.drive_floating(expander.levels());
            self.expander_is_fresh = true;
        }
    }

    /// The pin that a GPIO line is wired to.
    pub fn pin_on(&self, line: &LineId) -> Option<Pin> {
        let (&pin, _) = self.wires.iter().find(|(_, id)| *id == line)?;
        Some(pin)
    }

    pub fn check_present(&self) -> Result<()> {
        if self.history.unplugged {
            return Err(Error::call("using the simulated device", Errno::ENODEV));
        }
        Ok(())
    }

    /// One call, with its edges halfway through. A call that fails may have had its effect or not.
    fn call(&mut self, cost: Nanos, act: impl FnOnce(&mut Self)) -> Result<()> {
        self.check_present()?;
        let fails = self.history.call_fails();
        let has_effect = !fails || self.options.seed.is_multiple_of(2);

        self.pins.begin_call();
        self.pins.now += cost / 2;
        if has_effect {
            act(self);
        }
        self.pins.now += cost - cost / 2;

        if fails {
            return Err(Error::call("a simulated call", Errno::EIO));
        }
        Ok(())
    }

    /// Takes the lines as outputs, at these levels.
    pub fn request(&mut self, levels: Vec<(Pin, bool)>) -> Result<()> {
        self.direction = Direction::Output;
        self.call(REQUEST_TIME, |board| board.drive_floating(levels))
    }

    /// One GPIO call, which switches these lines in this order.
    pub fn set(&mut self, levels: impl IntoIterator<Item = (Pin, bool)>) -> Result<()> {
        self.history.gpio_calls += 1;
        self.call(self.options.gpio_call, |board| board.drive_all(levels))
    }

    /// One write to a GPIO register. It is no call, and cannot fail.
    pub fn write_register(&mut self, levels: impl IntoIterator<Item = (Pin, bool)>) {
        self.pins.begin_call();
        self.drive_all(levels);
    }

    pub fn drives_high(&self, pin: Pin) -> bool {
        self.host_levels.is_high(pin)
    }

    pub fn set_direction(&mut self, direction: Direction) -> Result<()> {
        self.direction = direction;

        let data_pins = self.wires.keys().filter(|pin| matches!(pin, Pin::Data(_)));
        let levels: Vec<_> = data_pins
            .map(|&pin| (pin, self.host_levels.is_high(pin)))
            .collect();
        self.set(levels)
    }

    /// The chip's pin that the host's wire for `pin` reaches.
    fn connected_pin(&self, pin: Pin) -> Option<Pin> {
        match self.options.fault {
            Some(Fault::Dead) => None,
            Some(Fault::Stuck { pin: faulty, .. } | Fault::Open { pin: faulty, .. })
                if faulty == pin =>
            {
                None
            }
            Some(Fault::Swapped(one, other)) if one == pin => Some(other),
            Some(Fault::Swapped(one, other)) if other == pin => Some(one),
            _ => Some(pin),
        }
    }

    fn drive_floating(&mut self, levels: Vec<(Pin, bool)>) {
        self.pins.floating = true;
        self.drive_all(levels);
        self.pins.floating = false;
    }

    fn drive_all(&mut self, levels: impl IntoIterator<Item = (Pin, bool)>) {
        for (pin, high) in levels {
            self.drive(pin, high);
        }
    }

    fn drive(&mut self, pin: Pin, high: bool) {
        self.host_levels.set(pin, high);
        let on_the_wire = match (pin, self.direction) {
            (Pin::Data(_), Direction::Input { pull_up }) => pull_up,
            _ => high,
        };

        if let Some(connected_pin) = self.connected_pin(pin)
            && self.pins.is_high(connected_pin) != on_the_wire
        {
            self.switch(connected_pin, on_the_wire);
        }

        let chip_drives = matches!(&self.interface, Interface::Parallel(bus) if bus.is_driving());
        if chip_drives && self.direction == Direction::Output {
            self.pins.violate(format_args!(
                "the chip and the host both drive the data lines"
            ));
        }
    }

    /// Whether one of the host's data lines reads high.
    pub fn sense(&mut self, pin: Pin) -> bool {
        let output = match &self.interface {
            Interface::Parallel(bus) => bus.sample(&mut self.pins),
            Interface::Serial(_) | Interface::I2c(_) => None,
        };

        match (self.options.fault, self.connected_pin(pin), output) {
            (Some(Fault::Stuck { pin: faulty, high }), ..) if faulty == pin => high,
            (_, Some(Pin::Data(bit)), Some(byte)) => (byte >> bit) & 1 != 0,
            _ => self.direction == Direction::Input { pull_up: true },
        }
    }

    /// An edge at one of the chip's pins.
    fn switch(&mut self, pin: Pin, high: bool) {
        if pin == Pin::Reset && high {
            self.pins.check_steady("reset pulse", pin, self.reset_time);
        } else if pin == Pin::Reset {
            self.pins.blinks += 1;
            self.chip.reset();
        }
        self.pins.switch(pin, high);

        let latched = match &mut self.interface {
            Interface::Parallel(bus) => bus.edge(pin, &mut self.pins, &mut *self.chip),
            Interface::Serial(wire) => wire.edge(pin, &mut self.pins).map(u8::from),
            Interface::I2c(_) => None,
        };
        if let Some(word) = latched {
            self.latch(word);
        }
    }

    /// Handles a latching edge. It latches a byte on a parallel bus or I²C, and the value's lowest bit
    /// on a serial bus.
    pub fn latch(&mut self, word: u8) {
        if self.history.strobe_is_lost() {
            return;
        }

        let byte = match &mut self.interface {
            Interface::Parallel(_) | Interface::I2c(_) => Some(Received::by_a0(&self.pins, word)),
            Interface::Serial(wire) => wire.protocol.framing.shift(&self.pins, word & 1 != 0),
        };
        if let Some(byte) = byte
            && !self.history.byte_is_lost()
        {
            self.deliver(byte);
        }
    }

    fn deliver(&mut self, byte: Received) {
        if !self.pins.is_high(Pin::Reset) {
            self.pins.violate(format_args!("a write during reset"));
            return;
        }
        self.pins
            .check_steady("reset time", Pin::Reset, self.reset_time);

        if let Some(received) = &mut self.history.received {
            received.push(byte);
        }

        // A chip with no A0 pin has the same signal inside.
        self.pins.tie(Pin::A0, matches!(byte, Received::Data(_)));
        let (Received::Command(value) | Received::Data(value)) = byte;
        self.chip.write(&mut self.pins, value);

        if let Some(columns) = self.pins.jumped_columns.take()
            && let Some(jumps) = &mut self.history.jumps
        {
            jumps.push((columns, self.chip.picture()));
        }
    }

    pub fn transfer(&mut self, link: Option<&Link>, bytes: &[u8]) -> Result<()> {
        self.history.link_calls += 1;

        if let Some((max_bytes, refusal)) = self.options.message_limit
            && bytes.len() > max_bytes
        {
            return Err(Error::call("a simulated transfer", refusal));
        }
        self.history.link_bytes += bytes.len() as u64;

        let loss = self.history.message_loss.as_mut();
        let cut_at = loss.and_then(|loss| loss(bytes.len()));
        let bytes = &bytes[..cut_at.unwrap_or(bytes.len())];

        self.call(self.options.link_call, |board| match link {
            Some(Link::Spi { speed_hz, .. }) => board.spi_message(*speed_hz, bytes),
            Some(Link::I2c { .. }) if board.expander.is_some() => board.i2c_message(bytes),
            Some(Link::I2c { .. }) => board.i2c_message_to_the_chip(bytes),
            None => {}
        })?;

        match cut_at {
            Some(_) => Err(Error::call("a simulated message", Errno::EIO)),
            None => Ok(()),
        }
    }

    fn spi_message(&mut self, hz: u32, bytes: &[u8]) {
        match &self.interface {
            Interface::Serial(wire) if wire.is_selected(&self.pins) => {
                wire.begin_message(&mut self.pins, hz)
            }
            Interface::Serial(wire) => return wire.edge_while_deselected(&mut self.pins),
            _ => return,
        }

        // Each bit comes at its own time, as the chip may be busy with the byte before.
        let began = self.pins.now;
        let shift = u8::from(self.history.has_foreign_spi_mode);
        let bits = bytes
            .iter()
            .map(|byte| byte >> shift)
            .flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit));
        for (clocks, bit) in (1..).zip(bits) {
            self.pins.now = began + clocks * 1_000_000_000 / Nanos::from(hz);
            self.latch(bit);
        }

        // A select that is active low and has no line is spidev's, which ends with the message.
        let is_on_chip_enable =
            !self.wires.contains_key(&Pin::Cs) && !self.interface.is_selected_by_high();
        if let Interface::Serial(wire) = &mut self.interface {
            wire.end_message(&self.pins);
            if is_on_chip_enable {
                wire.protocol.framing.deselect();
            }
        }
    }

    fn i2c_byte_time(&self) -> Nanos {
        I2C_CLOCKS_PER_BYTE * 1_000_000_000 / u64::from(self.options.i2c_hz)
    }

    fn i2c_message_to_the_chip(&mut self, bytes: &[u8]) {
        if let Interface::I2c(port) = &mut self.interface {
            port.begin_message(&mut self.pins, self.options.i2c_hz);
        }

        // The address comes first.
        self.pins.now += self.i2c_byte_time();

        for &byte in bytes {
            self.pins.now += self.i2c_byte_time();

            if let Interface::I2c(port) = &mut self.interface
                && let Some(byte) = port.receive(&mut self.pins, byte)
            {
                self.latch(byte);
            }
        }
    }

    fn i2c_message(&mut self, bytes: &[u8]) {
        let byte_time = self.i2c_byte_time();

        // The address comes first.
        self.pins.now += byte_time;

        if let Some(expander) = &mut self.expander {
            expander.begin_message();
        }

        for &byte in bytes {
            let Some(expander) = &mut self.expander else {
                return;
            };
            expander.receive(&mut self.pins, byte);
            let levels = expander.levels();

            // The outputs of one byte switch together, as the lines of one call do.
            self.pins.now += byte_time;
            self.pins.begin_call();
            if self.expander_is_fresh {
                self.drive_floating(levels);
                self.expander_is_fresh = self.pins.is_high(Pin::E);
            } else {
                self.drive_all(levels);
            }
        }
    }
}
