//! Drivers that we did not write, on the simulator.

use std::cell::RefCell;
use std::convert::Infallible;
use std::rc::Rc;

use display_interface::{DataFormat, DisplayError, WriteOnlyDataCommand};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::Rectangle;
use monofb::internals::config::Config;
use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::port::{Kernel, Nanos, Port};
use monofb::internals::hardware::sim::{Options, Simulator};
use monofb::internals::hardware::wiring::Pin;
use st7565::types::{BoosterRatio, PowerControlMode};

use super::floor::modelled;
use super::{G126C, SPI, config};

/// Some lines of a simulated board, and its link and clock.
#[derive(Clone)]
pub struct Wire {
    port: Rc<RefCell<Box<dyn Port>>>,
    config: Rc<Config>,
    /// The lines that `set` drives.
    mask: u64,
}

impl Wire {
    /// A new board, and a wire to it that drives no line until `to` picks some.
    pub fn board(config: Config, options: Options) -> (Simulator, Self) {
        let sim = config.simulator(options);
        let port = sim.open(&config.port_request()).unwrap();

        let wire = Self {
            port: Rc::new(RefCell::new(port)),
            config: Rc::new(config),
            mask: 0,
        };
        (sim, wire)
    }

    /// A wire to these pins of the same board, which then change together.
    pub fn to(&self, pins: &[Pin]) -> Self {
        let wired = &self.config.wiring.pins;
        Self {
            mask: pins.iter().map(|&pin| wired.mask(pin)).sum(),
            ..self.clone()
        }
    }

    pub fn set(&self, high: bool) {
        let levels = if high { self.mask } else { 0 };
        self.port.borrow_mut().set(self.mask, levels).unwrap();
    }

    /// Puts a byte on the data lines, with no strobe.
    pub fn put(&self, byte: u8) {
        let mask = self.config.wiring.pins.data_mask();
        let levels = u64::from(byte) << mask.trailing_zeros();
        self.port.borrow_mut().set(mask, levels).unwrap();
    }

    /// Makes one transfer over SPI or I²C.
    pub fn send(&self, bytes: &[u8]) {
        self.port.borrow_mut().transfer(bytes).unwrap();
    }

    pub fn wait(&self, time: Nanos) {
        let mut port = self.port.borrow_mut();
        let now = port.now();
        port.wait_until(now + time);
    }

    fn send_formatted(&self, bytes: DataFormat) -> Result<(), DisplayError> {
        let DataFormat::U8(bytes) = bytes else {
            return Err(DisplayError::DataFormatNotImplemented);
        };

        self.send(bytes);
        Ok(())
    }
}

/// As display-interface-spi does it: A0, and then one transfer.
impl WriteOnlyDataCommand for Wire {
    fn send_commands(&mut self, bytes: DataFormat) -> Result<(), DisplayError> {
        self.to(&[Pin::A0]).set(false);
        self.send_formatted(bytes)
    }

    fn send_data(&mut self, bytes: DataFormat) -> Result<(), DisplayError> {
        self.to(&[Pin::A0]).set(true);
        self.send_formatted(bytes)
    }
}

impl embedded_hal::digital::ErrorType for Wire {
    type Error = Infallible;
}

impl embedded_hal::digital::OutputPin for Wire {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.set(false);
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.set(true);
        Ok(())
    }
}

impl embedded_hal::delay::DelayNs for Wire {
    fn delay_ns(&mut self, time: u32) {
        self.wait(time.into());
    }
}

impl embedded_hal_02::digital::v2::OutputPin for Wire {
    type Error = Infallible;

    fn set_low(&mut self) -> Result<(), Infallible> {
        embedded_hal::digital::OutputPin::set_low(self)
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        embedded_hal::digital::OutputPin::set_high(self)
    }
}

impl embedded_hal_02::blocking::delay::DelayUs<u16> for Wire {
    fn delay_us(&mut self, micros: u16) {
        self.wait(1000 * Nanos::from(micros));
    }
}

impl embedded_hal_02::blocking::delay::DelayMs<u8> for Wire {
    fn delay_ms(&mut self, millis: u8) {
        self.wait(1_000_000 * Nanos::from(millis));
    }
}

/// The G126C module, in the terms of the `st7565` crate.
struct G126c;

impl st7565::DisplaySpecs<128, 64, 8> for G126c {
    const FLIP_ROWS: bool = true;
    const FLIP_COLUMNS: bool = false;
    const INVERTED: bool = false;
    const BIAS_MODE_1: bool = false;
    const POWER_CONTROL: PowerControlMode = PowerControlMode {
        booster_circuit: true,
        voltage_regulator_circuit: true,
        voltage_follower_circuit: true,
    };
    const VOLTAGE_REGULATOR_RESISTOR_RATIO: u8 = 4;
    const ELECTRONIC_VOLUME: u8 = 35;
    const BOOSTER_RATIO: BoosterRatio = BoosterRatio::StepUp2x3x4x;
    const COLUMN_OFFSET: u8 = 0;
}

/// The `st7565` crate's modelled microseconds a frame. Each frame is checked on the glass.
pub fn st7565_crate(frames: &[Bitmap]) -> f64 {
    let (sim, wire) = Wire::board(config(G126C, SPI, ""), Options::PI4);
    let mut reset_pin = wire.to(&[Pin::Reset]);
    let mut delay = wire.clone();

    let mut buffer = st7565::GraphicsPageBuffer::new();
    let mut driver = st7565::ST7565::new(wire, G126c).into_graphics_mode(&mut buffer);
    driver.reset(&mut reset_pin, &mut delay).unwrap();
    driver.set_display_on(true).unwrap();

    modelled(&sim, frames, |frame| {
        driver.draw_iter(pixels(frame)).unwrap();
        driver.flush().unwrap();
    })
}

fn pixels(frame: &Bitmap) -> impl Iterator<Item = Pixel<BinaryColor>> {
    let size = Size::new(frame.width() as u32, frame.height() as u32);

    Rectangle::new(Point::zero(), size).points().map(|point| {
        let on = frame.get(point.x as usize, point.y as usize);
        Pixel(point, on.into())
    })
}
