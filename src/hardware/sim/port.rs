//! The simulator in the kernel's place.

use std::cell::RefCell;
use std::rc::Rc;

use super::Simulator;
use super::board::Board;
use super::registers::SimulatedPage;
use crate::hardware::port::registers::RegisterPort;
use crate::hardware::port::{
    Access, Dimmed, Dimmer, Direction, Error, Kernel, Line, LineId, Link, Nanos, PI_4_CALL_TIME,
    Port, PortRequest, Result, header,
};
use crate::hardware::wiring::Pin;

/// A line of the request that is wired to the module.
struct Wire {
    pin: Pin,
    /// Its bit in the port's masks.
    bit: u64,
    offset: u32,
}

struct SimulatedPort {
    board: Rc<RefCell<Board>>,
    /// In the order in which a call switches them.
    wires: Vec<Wire>,
    link: Option<Link>,
}

/// The GPIO number of each line. One that has only a name gets a number that is free.
fn gpio_numbers(request: &PortRequest) -> Vec<u32> {
    let is_taken = |&gpio: &u32| {
        request
            .lines
            .iter()
            .any(|line| line.id == LineId::Offset(gpio))
    };
    let mut free = (0..).filter(|gpio| !is_taken(gpio));

    let number = |line: &Line| match line.id {
        LineId::Offset(gpio) => gpio,
        LineId::Name(_) => free.next().unwrap_or_default(),
    };
    request.lines.iter().map(number).collect()
}

impl SimulatedPort {
    fn with_registers(self, request: &PortRequest, spare_line: usize) -> Result<Box<dyn Port>> {
        let gpios = gpio_numbers(request);

        let output = |wire: &Wire| (gpios[wire.bit.trailing_zeros() as usize], wire.pin);
        let page = SimulatedPage {
            board: self.board.clone(),
            outputs: self.wires.iter().map(output).collect(),
        };

        let port = RegisterPort::open(Box::new(self), page, request, gpios, spare_line)?;
        Ok(Box::new(port))
    }
}

impl Kernel for Simulator {
    fn open(&self, request: &PortRequest) -> Result<Box<dyn Port>> {
        header::check(request)?;

        let mut board = self.0.borrow_mut();
        let mut wires = Vec::new();
        let mut idle_levels = Vec::new();

        for (index, line) in request.lines.iter().enumerate() {
            let Some(pin) = board.pin_on(&line.id) else {
                continue;
            };
            let offset = match line.id {
                LineId::Offset(offset) => offset,
                LineId::Name(_) => u32::MAX,
            };

            wires.push(Wire {
                pin,
                bit: 1 << index,
                offset,
            });
            idle_levels.push((pin, line.idle));
        }
        board.request(idle_levels)?;
        board.history.has_foreign_spi_mode = false;

        drop(board);

        // A Pi switches the lines of a call from the lowest offset up.
        wires.sort_by_key(|wire| wire.offset);
        let port = SimulatedPort {
            board: self.0.clone(),
            wires,
            link: request.link.clone(),
        };

        match request.access {
            Access::Calls => Ok(Box::new(port)),
            Access::Registers { spare_line } => port.with_registers(request, spare_line),
        }
    }

    fn probe(&self, wanted: &PortRequest, _: Option<&PortRequest>) -> Result<()> {
        header::check(wanted)?;

        let board = self.0.borrow();
        board.check_present()?;

        let taken = &board.history.taken_lines;
        match wanted.lines.iter().find(|line| taken.contains(&line.id)) {
            Some(line) => Err(Error::Busy {
                what: line.origin.clone(),
                holder: "a simulated program".into(),
                remedy: "Use another line.".into(),
            }),
            None => Ok(()),
        }
    }

    fn dim(&self, _: &Dimmer, percent: u8) -> Result<Dimmed> {
        self.0.borrow_mut().brightness = percent;
        Ok(Dimmed::Done)
    }
}

impl Port for SimulatedPort {
    fn set(&mut self, mask: u64, bits: u64) -> Result<()> {
        let chosen = self.wires.iter().filter(|wire| mask & wire.bit != 0);
        let levels = chosen.map(|wire| (wire.pin, bits & wire.bit != 0));
        self.board.borrow_mut().set(levels)
    }

    /// Calls that take no time are for checking minimum timings. Plans are then made as for a Pi 4.
    fn write_latency(&self) -> Nanos {
        match self.board.borrow().options.gpio_call {
            0 => PI_4_CALL_TIME,
            time => time,
        }
    }

    fn get(&mut self) -> Result<u64> {
        let mut board = self.board.borrow_mut();

        // A read is a call that switches nothing.
        board.set([])?;

        let mut levels = 0;
        for wire in &self.wires {
            if matches!(wire.pin, Pin::Data(_)) && board.sense(wire.pin) {
                levels |= wire.bit;
            }
        }
        Ok(levels)
    }

    fn set_direction(&mut self, direction: Direction) -> Result<()> {
        self.board.borrow_mut().set_direction(direction)
    }

    fn transfer(&mut self, bytes: &[u8]) -> Result<()> {
        self.board.borrow_mut().transfer(self.link.as_ref(), bytes)
    }

    fn restore_link(&mut self) -> Result<()> {
        self.board.borrow_mut().history.has_foreign_spi_mode = false;
        Ok(())
    }

    fn link_hz(&self) -> Option<u32> {
        let options = self.board.borrow().options;

        match self.link.as_ref()? {
            Link::Spi { speed_hz, .. } => Some(*speed_hz),
            Link::I2c { .. } => options.i2c_hz_known.then_some(options.i2c_hz),
        }
    }

    fn now(&mut self) -> Nanos {
        self.board.borrow().pins.now
    }

    fn wait_until(&mut self, time: Nanos) {
        let pins = &mut self.board.borrow_mut().pins;
        pins.now = pins.now.max(time);
    }

    fn check(&mut self) -> Result<()> {
        self.board.borrow().check_present()
    }
}
