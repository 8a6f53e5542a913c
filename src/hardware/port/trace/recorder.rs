//! Named wires, and the changes of their levels, written as VCD.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter};

use vcd::{IdCode, TimescaleUnit, Value};

use crate::hardware::port::{Line, Nanos};

pub struct Recorder {
    vcd: vcd::Writer<BufWriter<File>>,
    wires: BTreeMap<String, Wire>,
    time: Nanos,
}

struct Wire {
    id: IdCode,
    value: Value,
}

impl Recorder {
    pub fn new(file: File) -> Self {
        Self {
            vcd: vcd::Writer::new(BufWriter::new(file)),
            wires: BTreeMap::new(),
            time: 0,
        }
    }

    /// A VCD names its wires once, at the top, so the first call decides them.
    pub fn declare(&mut self, names: &[&str]) -> io::Result<()> {
        if !self.wires.is_empty() {
            return Ok(());
        }

        self.vcd.timescale(1, TimescaleUnit::NS)?;
        self.vcd.add_module("monofb")?;

        for &name in names {
            let wire = Wire {
                id: self.vcd.add_wire(1, name)?,
                value: Value::X,
            };
            self.wires.insert(name.into(), wire);
        }

        self.vcd.upscope()?;
        self.vcd.enddefinitions()?;
        self.vcd.timestamp(0)
    }

    pub fn time(&self) -> Nanos {
        self.time
    }

    /// Always moves on by at least a nanosecond, so that changes keep their order.
    pub fn advance_to(&mut self, time: Nanos) -> io::Result<()> {
        self.time = time.max(self.time + 1);
        self.vcd.timestamp(self.time)
    }

    /// Writes nothing if the wire has this level already, or was not declared.
    pub fn set_wire(&mut self, name: &str, level: bool) -> io::Result<()> {
        let Some(wire) = self.wires.get_mut(name) else {
            return Ok(());
        };

        let value = Value::from(level);
        if wire.value == value {
            return Ok(());
        }

        wire.value = value;
        self.vcd.change_scalar(wire.id, value)
    }

    pub fn set_lines(&mut self, lines: &[Line], mask: u64, bits: u64) -> io::Result<()> {
        for (index, line) in lines.iter().enumerate() {
            let bit = 1 << index;
            if mask & bit != 0 {
                self.set_wire(&line.role, bits & bit != 0)?;
            }
        }
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.vcd.flush()
    }
}
