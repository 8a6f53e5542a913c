//! `temp`: the processor's temperature, in °C.
//!
//! The first thermal zone may be a battery's, a radio's or the board's, so a sensor is chosen by its name.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::Root;

/// Parts of the names that drivers give a processor's sensor, with the surest first.
const PROCESSOR_NAMES: &[&str] = &[
    // Intel and AMD.
    "x86_pkg_temp",
    "coretemp",
    "k10temp",
    "k8temp",
    "zenpower",
    // The zones of most device trees, such as `cpu-thermal`.
    "cpu",
    "soc",
    "package",
    // Drivers that use their own name.
    "bcm2835_thermal",
    "imx_thermal",
    "armada_thermal",
    "kirkwood_thermal",
    "sun4i_ts",
];

/// A monitor's first input is the whole package. `coretemp` lacks it on older processors, and starts with a core.
const MONITOR_INPUTS: [&str; 2] = ["temp1_input", "temp2_input"];

/// How often to look again for a sensor, whose driver may load late.
const SEARCH_PERIOD: Duration = Duration::from_secs(30);

#[derive(Default)]
pub struct Temperature {
    sensor: Option<PathBuf>,
    searched_at: Option<Instant>,
}

impl Temperature {
    pub fn read(&mut self, root: &Root) -> Option<f64> {
        if let Some(celsius) = self
            .sensor
            .as_ref()
            .and_then(|sensor| read_celsius(root, sensor))
        {
            return Some(celsius);
        }
        if self
            .searched_at
            .is_some_and(|time| time.elapsed() < SEARCH_PERIOD)
        {
            return None;
        }

        self.searched_at = Some(Instant::now());
        self.sensor = find_sensor(root);
        read_celsius(root, self.sensor.as_ref()?)
    }
}

fn find_sensor(root: &Root) -> Option<PathBuf> {
    let zones = root
        .list("sys/class/thermal")
        .into_iter()
        .map(|zone| (zone.join("type"), zone.join("temp")));
    let monitors = root
        .list("sys/class/hwmon")
        .into_iter()
        .flat_map(|chip| MONITOR_INPUTS.map(|input| (chip.join("name"), chip.join(input))));

    let ranked = zones.chain(monitors).filter_map(|(name_file, sensor)| {
        let name = root.read(name_file)?.to_lowercase();
        let rank = PROCESSOR_NAMES
            .iter()
            .position(|part| name.contains(part))?;
        read_celsius(root, &sensor).map(|_| (rank, sensor))
    });
    ranked
        .min_by_key(|&(rank, _)| rank)
        .map(|(_, sensor)| sensor)
}

/// To one decimal.
fn read_celsius(root: &Root, sensor: &Path) -> Option<f64> {
    let millidegrees: i32 = root.read(sensor)?.trim().parse().ok()?;
    Some((f64::from(millidegrees) / 100.0).round() / 10.0)
}
