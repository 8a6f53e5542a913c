//! The values that templates name. Each is read at most once in an update, and only if it is asked for.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Instant;

use minijinja::Value;

use super::content::plain_text;
use super::machine::address::{self, Entry};
use super::machine::cpu::Cpu;
use super::machine::temperature::Temperature;
use super::machine::traffic::Traffic;
use super::machine::{Root, disk, memory, system, wifi};
use super::own_values::{OwnValue, ValueSpec};
use super::worker::{PATIENCE, Worker};

pub const NAMES: [&str; 11] = [
    "host", "ip", "cpu", "mem", "disk", "wifi", "temp", "load", "uptime", "rx", "tx",
];

/// The figures that are counted from one update to the next.
pub const RATES: [&str; 3] = ["cpu", "rx", "tx"];

/// The most file systems that are watched. A template could ask for a new one at each update.
const MAX_DISKS: usize = 16;

struct Disk {
    worker: Worker<Option<u8>>,
    percent: Option<u8>,
    /// Whether this update has asked for a reading.
    is_requested: bool,
}

#[derive(Default)]
pub struct Figures {
    pub own_values: Vec<OwnValue>,
    root: Root,
    cpu: Cpu,
    temperature: Temperature,
    traffic: Traffic,
    disks: HashMap<PathBuf, Disk>,

    /// What has been read in this update.
    readings: HashMap<&'static str, Value>,
    addresses: Option<Vec<Entry>>,
}

fn or_undefined(figure: Option<impl Into<Value>>) -> Value {
    figure.map_or(Value::UNDEFINED, Into::into)
}

impl Figures {
    pub fn new(own_values: &[ValueSpec], root: Root) -> Self {
        Self {
            own_values: own_values.iter().cloned().map(OwnValue::new).collect(),
            root,
            ..Self::default()
        }
    }

    pub fn begin_update(&mut self) {
        self.readings.clear();
        self.addresses = None;

        for disk in self.disks.values_mut() {
            disk.is_requested = false;
        }
    }

    /// `None` if no value has this name. The user's own hides a built-in one of the same name.
    pub fn get(&mut self, name: &str) -> Option<Value> {
        if let Some(own) = self.own_values.iter().find(|own| own.spec.name == name) {
            return Some(own.value.clone());
        }

        let name = NAMES.into_iter().find(|known| *known == name)?;
        if !self.readings.contains_key(name) {
            let value = self.read(name);
            self.readings.insert(name, value);
        }
        self.readings.get(name).cloned()
    }

    fn read(&mut self, name: &str) -> Value {
        let root = &self.root;

        match name {
            "host" => or_undefined(system::host(root).as_deref().map(plain_text)),
            "ip" => or_undefined(self.main_address().map(|(_, address)| address)),
            "cpu" => or_undefined(self.cpu.read(root)),
            "mem" => or_undefined(memory::read(root)),
            "disk" => self.disk_of(root.0.clone()),
            "wifi" => or_undefined(wifi::read(root)),
            "temp" => or_undefined(self.temperature.read(root)),
            "load" => or_undefined(system::load(root)),
            "uptime" => or_undefined(system::uptime(root)),
            _ => {
                let [rx, tx] = self.read_traffic();
                self.readings
                    .extend([("rx", rx.clone()), ("tx", tx.clone())]);
                if name == "rx" { rx } else { tx }
            }
        }
    }

    /// The name of the main interface, and its address.
    fn main_address(&mut self) -> Option<(String, String)> {
        let entries = self.addresses.get_or_insert_with(address::live_entries);
        let (interface, address) = address::main(&self.root, entries)?;
        Some((interface, address.to_string()))
    }

    fn read_traffic(&mut self) -> [Value; 2] {
        let rates = self
            .main_address()
            .and_then(|(interface, _)| self.traffic.read(&self.root, &interface, Instant::now()));
        [0, 1].map(|way| or_undefined(rates.map(|rates| rates[way])))
    }

    pub fn ip_of(&mut self, name: &str) -> Value {
        let entries = self.addresses.get_or_insert_with(address::live_entries);
        let address = address::of(&self.root, entries, name);
        or_undefined(address.map(|address| address.to_string()))
    }

    pub fn disk_of(&mut self, path: PathBuf) -> Value {
        if !self.disks.contains_key(&path) && self.disks.len() < MAX_DISKS {
            let threads_path = path.clone();
            if let Ok(worker) = Worker::start(move || disk::read(&threads_path)) {
                self.disks.insert(
                    path.clone(),
                    Disk {
                        worker,
                        percent: None,
                        is_requested: false,
                    },
                );
            }
        }

        let Some(Disk {
            worker,
            percent,
            is_requested,
        }) = self.disks.get_mut(&path)
        else {
            return Value::UNDEFINED;
        };
        if !std::mem::replace(is_requested, true) {
            worker.request();
        }
        match worker.take(PATIENCE) {
            Some(reading) => *percent = reading,
            None if worker.is_overdue() => *percent = None,
            None => {}
        }
        or_undefined(*percent)
    }
}
