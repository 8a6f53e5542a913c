//! What the guest's kernel saw on its pins and buses. scripts/rig/lcdrig.c writes it, a line for
//! each event.

use monofb::internals::hardware::port::Nanos;

#[derive(Debug)]
pub struct Record {
    pub time: Nanos,
    pub event: Event,
}

/// Lines are counted as the GPIO chip counts them, and bit N of a mask is its line N.
#[derive(Debug)]
pub enum Event {
    /// The lines in `mask` were driven to `levels`.
    Set {
        mask: u64,
        levels: u64,
    },
    BecameOutput {
        line: u32,
        high: bool,
    },
    BecameInput {
        line: u32,
    },
    Spi(SpiTransfer),
    I2c {
        sent: Vec<u8>,
    },
    /// A line was requested or freed, spidev moved its own chip select, a device was plugged in, or a
    /// message reached no chip.
    Housekeeping,
    /// Anything else, as it was written.
    Other(String),
}

#[derive(Debug)]
pub struct SpiTransfer {
    pub device: String,
    pub mode: u8,
    pub hz: u32,
    pub bits_per_word: u8,
    pub sent: Vec<u8>,
}

pub fn parse_all(file: &[u8]) -> Vec<Record> {
    let text = str::from_utf8(file).unwrap();
    text.lines().map(Record::parse).collect()
}

impl Record {
    fn parse(line: &str) -> Self {
        let (time, event) = line.split_once(' ').unwrap();
        Self {
            time: time.parse().unwrap(),
            event: Event::parse(event),
        }
    }
}

impl Event {
    fn parse(text: &str) -> Self {
        let words: Vec<_> = text.split(' ').collect();

        match words[..] {
            ["set", mask, bits] => Self::Set {
                mask: hex_number(value_of("mask=", mask)),
                levels: hex_number(value_of("bits=", bits)),
            },
            ["output", line, value] => Self::BecameOutput {
                line: line.parse().unwrap(),
                high: value_of("value=", value) == "1",
            },
            ["input", line] => Self::BecameInput {
                line: line.parse().unwrap(),
            },
            ["spi", device, mode, hz, bits, _len, tx] => Self::Spi(SpiTransfer {
                device: device.into(),
                mode: value_of("mode=", mode).parse().unwrap(),
                hz: value_of("hz=", hz).parse().unwrap(),
                bits_per_word: value_of("bits=", bits).parse().unwrap(),
                sent: hex_bytes(value_of("tx=", tx)),
            }),
            ["i2c", tx] => Self::I2c {
                sent: hex_bytes(value_of("tx=", tx)),
            },
            ["request" | "free" | "cs" | "plug" | "lost", ..] => Self::Housekeeping,
            _ => Self::Other(text.into()),
        }
    }
}

fn value_of<'a>(label: &str, word: &'a str) -> &'a str {
    word.strip_prefix(label)
        .unwrap_or_else(|| panic!("no {label:?} in {word:?}"))
}

fn hex_number(digits: &str) -> u64 {
    u64::from_str_radix(digits, 16).unwrap()
}

fn hex_bytes(digits: &str) -> Vec<u8> {
    (0..digits.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap())
        .collect()
}
