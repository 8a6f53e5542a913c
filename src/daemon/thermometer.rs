//! A temperature from sysfs. It is read by a thread, since a 1-Wire sensor takes most of a second.

use std::fs::File;
use std::io::{self, Read};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::Duration;

const PERIOD: Duration = Duration::from_secs(5);
const MAX_BYTES: u64 = 64;
const PLAUSIBLE_CELSIUS: RangeInclusive<f64> = -60.0..=125.0;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot read {}: {source}. Check temperature.file.", path.display())]
    Unreadable { path: PathBuf, source: io::Error },
    #[error("{} does not hold a temperature in thousandths of a degree. Check temperature.file.", .0.display())]
    NoTemperature(PathBuf),
    #[error("no file matches {}. Check the sensor, its overlay and temperature.file.", .0.display())]
    NoMatch(PathBuf),
    #[error("{} and {} both match temperature.file. Name one of them.", .0.display(), .1.display())]
    SeveralMatches(PathBuf, PathBuf),
}

/// The one file that `pattern` names. A `*` in it stands for a part of a name that varies.
fn find_sensor(pattern: &Path) -> Result<PathBuf, Error> {
    let text = pattern.to_string_lossy();
    if !text.contains('*') || pattern.exists() {
        return Ok(pattern.into());
    }

    let literal_parts: Vec<_> = text.split('*').map(glob::Pattern::escape).collect();
    let no_match = || Error::NoMatch(pattern.into());
    let mut matches = glob::glob(&literal_parts.join("*"))
        .map_err(|_| no_match())?
        .flatten();

    let first = matches.next().ok_or_else(no_match)?;
    match matches.next() {
        Some(second) => Err(Error::SeveralMatches(first, second)),
        None => Ok(first),
    }
}

pub fn read_celsius(pattern: &Path) -> Result<f64, Error> {
    let path = &find_sensor(pattern)?;

    let mut text = String::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES).read_to_string(&mut text))
        .map_err(|source| Error::Unreadable {
            path: path.into(),
            source,
        })?;

    let celsius = text
        .trim()
        .parse::<i32>()
        .map(|thousandths| f64::from(thousandths) / 1000.0);
    match celsius {
        Ok(celsius) if PLAUSIBLE_CELSIUS.contains(&celsius) => Ok(celsius),
        _ => Err(Error::NoTemperature(path.into())),
    }
}

pub struct Thermometer(Receiver<Result<f64, Error>>);

impl Thermometer {
    /// The thread ends when the thermometer is dropped.
    pub fn start(path: PathBuf) -> io::Result<Self> {
        let (sender, receiver) = sync_channel(1);

        std::thread::Builder::new()
            .name("thermometer".into())
            .spawn(move || {
                while sender.send(read_celsius(&path)).is_ok() {
                    std::thread::sleep(PERIOD);
                }
            })?;
        Ok(Self(receiver))
    }

    /// A reading that has come since this was last called.
    pub fn take_reading(&self) -> Option<Result<f64, Error>> {
        self.0.try_recv().ok()
    }
}
