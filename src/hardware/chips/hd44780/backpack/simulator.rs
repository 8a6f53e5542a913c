//! The expanders as seen from I²C and from their pins, with no constant of the driver's.
//!
//! The MCPs follow the register tables of Microchip's MCP23017 datasheet, and Linux's
//! `pinctrl-mcp23s08`. Reads and interrupts are not modelled.

use super::Outputs;
use super::expander::Expander as Chip;
use crate::hardware::sim::{ChipPins, Expander};
use crate::hardware::wiring::{Pin, Wiring};

/// One port's registers, by their places.
const IODIR: usize = 0;
const IOCON: usize = 5;
const GPPU: usize = 6;
const INTF: usize = 7;
const INTCAP: usize = 8;
const GPIO: usize = 9;
const OLAT: usize = 10;
const REGISTERS: usize = 11;

const BANK: u8 = 1 << 7;
const SEQOP: u8 = 1 << 5;
/// In bank 1, port B's registers start here.
const SECOND_BANK: usize = 0x10;

/// Adafruit's plate has keys to ground on A0 to A4.
const PLATE_KEYS: u16 = 0b1_1111;

pub fn simulated(outputs: &Outputs, wiring: &Wiring) -> Box<dyn Expander> {
    let wires = outputs.wires();
    let ports = match outputs.chip {
        Chip::Pcf8574 => return Box::new(Pcf8574 { wires, latch: 0xff }),
        Chip::Mcp23008 => 1,
        Chip::Mcp23017 => 2,
    };

    let mut keys = if ports == 2 { PLATE_KEYS } else { 0 };
    for (_, output) in &wires {
        keys &= !(1 << output);
    }

    let mut mcp = Mcp {
        wires,
        lit_level: !wiring.backlight_active_low,
        keys,
        times_keys_were_driven: 0,
        ports: vec![[0; REGISTERS]; ports],
        pointer: None,
    };
    mcp.power_on();
    Box::new(mcp)
}

fn has_bit(bits: u16, place: u8) -> bool {
    (bits >> place) & 1 != 0
}

/// Its outputs are the last byte that it was sent, and all high after power-on.
struct Pcf8574 {
    wires: Vec<(Pin, u8)>,
    latch: u8,
}

impl Expander for Pcf8574 {
    fn receive(&mut self, _: &mut ChipPins, byte: u8) {
        self.latch = byte;
    }

    fn levels(&self) -> Vec<(Pin, bool)> {
        let level = |&(pin, output): &(Pin, u8)| (pin, has_bit(self.latch.into(), output));
        self.wires.iter().map(level).collect()
    }

    #[cfg(feature = "internals")]
    fn reset(&mut self) {
        self.latch = 0xff;
    }

    #[cfg(feature = "internals")]
    fn scramble(&mut self, random: &mut fastrand::Rng) {
        self.latch = random.u8(..);
    }

    #[cfg(feature = "internals")]
    fn registers(&self) -> String {
        format!(
            "latch: {:02x}",
            steady_outputs(&self.wires, self.latch.into())
        )
    }
}

/// `latch` without RS and the data lines, which rest wherever the last byte left them.
#[cfg(feature = "internals")]
fn steady_outputs(wires: &[(Pin, u8)], latch: u16) -> u16 {
    let moving = wires
        .iter()
        .filter(|(pin, _)| matches!(pin, Pin::A0 | Pin::Data(_)));
    moving.fold(latch, |latch, (_, output)| latch & !(1 << output))
}

struct Mcp {
    wires: Vec<(Pin, u8)>,
    /// The level that lights the backlight, with true for high.
    lit_level: bool,
    /// The pins that a finger can short to ground.
    keys: u16,
    times_keys_were_driven: u32,
    /// Port A first. There is one IOCON, which is kept with port A's.
    ports: Vec<[u8; REGISTERS]>,
    /// `None` until a message's first byte has set it.
    pointer: Option<u8>,
}

impl Mcp {
    fn power_on(&mut self) {
        for port in &mut self.ports {
            *port = [0; REGISTERS];
            port[IODIR] = 0xff;
        }
    }

    /// A register of both ports, with port B's in the upper byte.
    fn pair(&self, register: usize) -> u16 {
        let from_the_top = self.ports.iter().rev();
        from_the_top.fold(0, |pair, port| (pair << 8) | u16::from(port[register]))
    }

    fn is_set(&self, bit: u8) -> bool {
        self.ports[0][IOCON] & bit != 0
    }

    /// Whether the two ports' registers lie in pairs, which is bank 0.
    fn is_paired(&self) -> bool {
        self.ports.len() == 2 && !self.is_set(BANK)
    }

    /// The port and the register at an address.
    fn locate(&self, address: u8) -> Option<(usize, usize)> {
        let address = usize::from(address);
        let (port, register) = if self.is_paired() {
            (address % 2, address / 2)
        } else {
            (address / SECOND_BANK, address % SECOND_BANK)
        };

        (port < self.ports.len() && register < REGISTERS).then_some((port, register))
    }

    fn store(&mut self, port: usize, register: usize, byte: u8) {
        // An MCP23008 lacks BANK and MIRROR, and neither chip has bit 0.
        let iocon_bits = if self.ports.len() == 2 { 0xfe } else { 0x3e };

        match register {
            IOCON => self.ports[0][IOCON] = byte & iocon_bits,
            INTF | INTCAP => {}
            GPIO => self.ports[port][OLAT] = byte,
            _ => self.ports[port][register] = byte,
        }
    }

    fn address_after(&self, address: u8) -> u8 {
        let last_register = (self.ports.len() - 1, OLAT);

        match (self.is_set(SEQOP), self.is_paired()) {
            (true, true) => address ^ 1,
            (true, false) => address,
            (false, _) if self.locate(address) == Some(last_register) => 0,
            (false, _) => address.wrapping_add(1),
        }
    }

    /// `None` for an input.
    fn driven_level(&self, output: u8) -> Option<bool> {
        let is_input = has_bit(self.pair(IODIR), output);
        (!is_input).then(|| has_bit(self.pair(OLAT), output))
    }

    /// An HD44780 pulls up all of its inputs but E (Hitachi's datasheet, "pull-up MOS current").
    fn level_at(&self, pin: Pin, output: u8) -> bool {
        let is_pulled_up = pin != Pin::E || has_bit(self.pair(GPPU), output);
        self.driven_level(output).unwrap_or(is_pulled_up)
    }
}

impl Expander for Mcp {
    fn begin_message(&mut self) {
        self.pointer = None;
    }

    fn receive(&mut self, pins: &mut ChipPins, byte: u8) {
        let Some(address) = self.pointer else {
            self.pointer = Some(byte);
            return;
        };

        let inputs_before = self.pair(IODIR);
        match self.locate(address) {
            Some((port, register)) => self.store(port, register, byte),
            None => pins.violate(format_args!("the expander has no register {address:02X}")),
        }
        self.pointer = Some(self.address_after(address));

        if inputs_before & !self.pair(IODIR) & self.keys != 0 {
            self.times_keys_were_driven += 1;
            pins.violate(format_args!("the pin of a key was made an output"));
        }
    }

    fn levels(&self) -> Vec<(Pin, bool)> {
        // D0 to D3 are open, and so pulled up too.
        let mut levels: Vec<_> = (0..4).map(|bit| (Pin::Data(bit), true)).collect();
        let mut is_lit = false;

        for &(pin, output) in &self.wires {
            if pin == Pin::Backlight {
                is_lit |= self.driven_level(output) == Some(self.lit_level);
            } else {
                levels.push((pin, self.level_at(pin, output)));
            }
        }

        levels.push((Pin::Backlight, is_lit == self.lit_level));
        levels
    }

    #[cfg(feature = "internals")]
    fn reset(&mut self) {
        self.power_on();
    }

    #[cfg(feature = "internals")]
    fn scramble(&mut self, random: &mut fastrand::Rng) {
        for port in 0..self.ports.len() {
            for register in 0..REGISTERS {
                self.store(port, register, random.u8(..));
            }
        }
    }

    #[cfg(feature = "internals")]
    fn registers(&self) -> String {
        let names = [
            "IODIR", "IPOL", "GPINTEN", "DEFVAL", "INTCON", "IOCON", "GPPU",
        ];
        let mut text = String::new();

        for (register, name) in names.into_iter().enumerate() {
            text += &format!("{name}: {:04x}, ", self.pair(register));
        }
        let latch = steady_outputs(&self.wires, self.pair(OLAT));
        let driven = self.times_keys_were_driven;
        format!("{text}OLAT: {latch:04x}, keys driven: {driven}")
    }
}
