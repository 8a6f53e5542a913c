//! The `st7920` crate, on the simulator.

use std::convert::Infallible;

use embedded_hal::spi::{ErrorType, Operation, SpiDevice};
use monofb::internals::config::Config;
use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::sim::{Options, Simulator};
use monofb::internals::hardware::wiring::Pin;

use super::peer::Wire;

struct Spidev(Wire);

impl ErrorType for Spidev {
    type Error = Infallible;
}

impl SpiDevice for Spidev {
    fn transaction(&mut self, operations: &mut [Operation<u8>]) -> Result<(), Infallible> {
        for operation in operations {
            let Operation::Write(bytes) = operation else {
                panic!("the crate only writes");
            };
            self.0.send(bytes);
        }
        Ok(())
    }
}

/// A module on SPI, after the crate has started it and drawn `frame`.
pub fn drawn_by_the_crate(config: Config, frame: &Bitmap) -> Simulator {
    let has_select = config.wiring.pins.has(Pin::Cs);
    let (sim, mut wire) = Wire::board(config, Options::PI4);
    let reset = wire.to(&[Pin::Reset]);
    let select = has_select.then(|| wire.to(&[Pin::Cs]));

    let mut driver = st7920::ST7920::new(Spidev(wire.clone()), reset, select, false);
    driver.init(&mut wire).unwrap();

    for y in 0..64 {
        for x in 0..128 {
            driver.set_pixel(x, y, frame.get(x.into(), y.into()).into());
        }
    }
    driver.flush(&mut wire).unwrap();
    sim
}
