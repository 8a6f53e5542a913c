//! A record of the pins as a VCD file. GPIO edges carry the time at which their call returned; the
//! bits of an SPI or I²C message are laid out from the call's start at the nominal clock rate.

mod recorder;
mod waveform;

use std::cell::RefCell;
use std::fs::File;
use std::io;
use std::rc::Rc;

use super::{Direction, Nanos, Port, PortRequest, Result};
use recorder::Recorder;

/// The rate at which a message is drawn when its link's rate is not known.
const ASSUMED_LINK_HZ: u32 = 100_000;

/// One file, shared by all the ports that it wraps.
#[derive(Clone)]
pub struct Trace {
    /// `None` once the file could not be written.
    recorder: Rc<RefCell<Option<Recorder>>>,
}

impl Trace {
    pub fn new(file: File) -> Self {
        let recorder = Recorder::new(file);
        Self {
            recorder: Rc::new(RefCell::new(Some(recorder))),
        }
    }

    /// A port that does what `port` does, and records it.
    pub fn wrap(&self, mut port: Box<dyn Port>, request: &PortRequest) -> Box<dyn Port> {
        let now = port.now();
        let clock_offset = self.latest_time().saturating_sub(now);

        self.record(|recorder| {
            recorder.declare(&wire_names(request))?;
            recorder.advance_to(now + clock_offset)?;
            recorder.set_lines(&request.lines, request.all(), request.idle())
        });

        Box::new(TracedPort {
            port,
            request: request.clone(),
            trace: self.clone(),
            clock_offset,
        })
    }

    fn latest_time(&self) -> Nanos {
        self.recorder.borrow().as_ref().map_or(0, Recorder::time)
    }

    /// A trace that cannot be written ends; the panel goes on.
    fn record(&self, write: impl FnOnce(&mut Recorder) -> io::Result<()>) {
        let mut shared = self.recorder.borrow_mut();
        let Some(recorder) = shared.as_mut() else {
            return;
        };

        if let Err(error) = write(recorder) {
            log::error!("the trace ends here: {error}");
            *shared = None;
        }
    }
}

fn wire_names(request: &PortRequest) -> Vec<&str> {
    let mut names: Vec<_> = request
        .lines
        .iter()
        .map(|line| line.role.as_str())
        .collect();
    if let Some(link) = &request.link {
        names.extend(waveform::wire_names(link));
    }
    names
}

struct TracedPort {
    port: Box<dyn Port>,
    request: PortRequest,
    trace: Trace,
    /// Keeps time going forward when a new port's clock starts again.
    clock_offset: Nanos,
}

impl TracedPort {
    fn trace_time(&mut self) -> Nanos {
        self.port.now() + self.clock_offset
    }
}

impl Port for TracedPort {
    fn set(&mut self, mask: u64, bits: u64) -> Result<()> {
        self.port.set(mask, bits)?;

        let returned_at = self.trace_time();
        self.trace.record(|recorder| {
            recorder.advance_to(returned_at)?;
            recorder.set_lines(&self.request.lines, mask, bits)
        });
        Ok(())
    }

    fn write_latency(&self) -> Nanos {
        self.port.write_latency()
    }

    fn get(&mut self) -> Result<u64> {
        self.port.get()
    }

    fn set_direction(&mut self, direction: Direction) -> Result<()> {
        self.port.set_direction(direction)
    }

    fn transfer(&mut self, bytes: &[u8]) -> Result<()> {
        let started_at = self.trace_time();
        let hz = self.port.link_hz().unwrap_or(ASSUMED_LINK_HZ);
        self.port.transfer(bytes)?;

        if let Some(link) = &self.request.link {
            self.trace.record(|recorder| {
                recorder.advance_to(started_at)?;
                waveform::draw_message(recorder, link, hz, bytes)
            });
        }
        Ok(())
    }

    fn restore_link(&mut self) -> Result<()> {
        self.port.restore_link()
    }

    fn link_hz(&self) -> Option<u32> {
        self.port.link_hz()
    }

    fn now(&mut self) -> Nanos {
        self.port.now()
    }

    fn wait_until(&mut self, time: Nanos) {
        self.port.wait_until(time);
    }

    fn check(&mut self) -> Result<()> {
        self.trace.record(Recorder::flush);
        self.port.check()
    }
}
