//! The `ssd1306`, `ssd1309` and `sh1106` crates on the simulator, and what a frame costs on I²C.

use std::convert::Infallible;

use display_interface_04::{DataFormat, DisplayError, WriteOnlyDataCommand};
use embedded_hal::i2c::{ErrorType, I2c, Operation};
use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::sim::{Options, Simulator};
use monofb::internals::hardware::wiring::Pin;
use ssd1306::prelude::*;

use super::bench::Bench;
use super::peer::Wire;
use super::{I2C, SH1106, SPI, SSD1309, config, parse, toml};

impl ErrorType for Wire {
    type Error = Infallible;
}

impl I2c for Wire {
    /// Writes that follow one another are one message.
    fn transaction(&mut self, _: u8, operations: &mut [Operation]) -> Result<(), Infallible> {
        let mut message = Vec::new();
        for operation in operations {
            match operation {
                Operation::Write(bytes) => message.extend_from_slice(bytes),
                Operation::Read(_) => panic!("the simulated panel is only written"),
            }
        }

        self.send(&message);
        Ok(())
    }
}

impl embedded_hal_02::blocking::i2c::Write for Wire {
    type Error = Infallible;

    fn write(&mut self, _: u8, bytes: &[u8]) -> Result<(), Infallible> {
        self.send(bytes);
        Ok(())
    }
}

/// spidev and A0, in the terms of an older display-interface.
struct OldInterface(Wire);

impl OldInterface {
    fn send(&self, is_data: bool, bytes: DataFormat) -> Result<(), DisplayError> {
        let DataFormat::U8(bytes) = bytes else {
            return Err(DisplayError::DataFormatNotImplemented);
        };

        self.0.to(&[Pin::A0]).set(is_data);
        self.0.send(bytes);
        Ok(())
    }
}

impl WriteOnlyDataCommand for OldInterface {
    fn send_commands(&mut self, bytes: DataFormat) -> Result<(), DisplayError> {
        self.send(false, bytes)
    }

    fn send_data(&mut self, bytes: DataFormat) -> Result<(), DisplayError> {
        self.send(true, bytes)
    }
}

/// A module that has had its reset, which these crates count on.
fn board(toml: &str) -> (Simulator, Wire) {
    let (sim, wire) = Wire::board(parse(toml), Options::PI4);
    sim.brown_out(1);
    (sim, wire)
}

/// Calls `set` for each dot that differs.
fn draw_changes(before: &Bitmap, after: &Bitmap, mut set: impl FnMut(u32, u32, bool)) {
    for y in 0..after.height() {
        for x in (0..after.width()).filter(|&x| before.get(x, y) != after.get(x, y)) {
            set(x as u32, y as u32, after.get(x, y));
        }
    }
}

/// The mean bytes on the wire for a change, addresses included. Each frame is checked on the glass.
fn wire_bytes(sim: &Simulator, frames: &[Bitmap], mut show: impl FnMut(&Bitmap, &Bitmap)) -> f64 {
    let so_far = || sim.history(|seen| seen.link_bytes + seen.link_calls);

    show(&frames[0].inverted(), &frames[0]);
    let at_first = so_far();

    for pair in frames.windows(2) {
        show(&pair[0], &pair[1]);
        assert_eq!(sim.picture(), pair[1]);
    }
    assert_eq!(sim.take_violations(), [""; 0]);

    (so_far() - at_first) as f64 / (frames.len() - 1) as f64
}

pub fn ours(panel: &str, frames: &[Bitmap]) -> f64 {
    let mut bench = Bench::new(config(panel, I2C, ""), Options::FREE);
    let sim = bench.sim.clone();

    wire_bytes(&sim, frames, |_, frame| {
        bench.show(frame);
    })
}

/// The crate sends the box around the dots that were set, so it is given only those that changed.
pub fn ssd1306_crate(panel: &str, size: impl DisplaySize, frames: &[Bitmap]) -> f64 {
    let (sim, wire) = board(&toml(panel, I2C, ""));
    let interface = ssd1306::I2CDisplayInterface::new(wire);

    let mut driver = ssd1306::Ssd1306::new(interface, size, DisplayRotation::Rotate0)
        .into_buffered_graphics_mode();
    driver.init().unwrap();

    wire_bytes(&sim, frames, |before, after| {
        draw_changes(before, after, |x, y, on| driver.set_pixel(x, y, on));
        driver.flush().unwrap();
    })
}

pub fn sh1106_crate(frames: &[Bitmap]) -> f64 {
    let (sim, wire) = board(&toml(SH1106, I2C, ""));

    let mut driver: sh1106::mode::GraphicsMode<_> = sh1106::Builder::new().connect_i2c(wire).into();
    driver.init().unwrap();

    wire_bytes(&sim, frames, |before, after| {
        draw_changes(before, after, |x, y, on| driver.set_pixel(x, y, on.into()));
        driver.flush().unwrap();
    })
}

/// On spidev.
pub fn ssd1309_crate(frames: &[Bitmap]) -> f64 {
    let (sim, wire) = board(&toml(SSD1309, SPI, ""));

    let connected = ssd1309::Builder::new().connect(OldInterface(wire));
    let mut driver: ssd1309::mode::GraphicsMode<_> = connected.into();
    driver.init().unwrap();

    wire_bytes(&sim, frames, |before, after| {
        draw_changes(before, after, |x, y, on| driver.set_pixel(x, y, on.into()));
        driver.flush().unwrap();
    })
}
