//! A temperature from sysfs. It is read by a thread, since a 1-Wire sensor takes most of a second.

use std::fs::File;
use std::io::{self, Read};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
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

pub struct Thermometer {
    path: PathBuf,
    readings: Receiver<Result<f64, Error>>,
    /// Ends the thread's pause. Dropping it ends the thread.
    waker: SyncSender<()>,
}

impl Thermometer {
    /// The thread ends when the thermometer is dropped, once any read in progress has returned.
    pub fn start(path: PathBuf) -> io::Result<Self> {
        let (sender, readings) = sync_channel(1);
        let (waker, wake_ups) = sync_channel(1);
        let thread_path = path.clone();

        std::thread::Builder::new()
            .name("thermometer".into())
            .spawn(move || read_periodically(&thread_path, PERIOD, &sender, &wake_ups))?;

        Ok(Self {
            path,
            readings,
            waker,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Has the next reading made without waiting for the end of the period.
    pub fn read_soon(&self) {
        _ = self.waker.try_send(());
    }

    /// A reading that has come since this was last called.
    pub fn take_reading(&self) -> Option<Result<f64, Error>> {
        self.readings.try_recv().ok()
    }
}

fn read_periodically(
    path: &Path,
    period: Duration,
    readings: &SyncSender<Result<f64, Error>>,
    wake_ups: &Receiver<()>,
) {
    while readings.send(read_celsius(path)).is_ok() {
        if wake_ups.recv_timeout(period) == Err(RecvTimeoutError::Disconnected) {
            return;
        }
    }
}

#[test]
fn the_pause_ends_at_a_wake_up_and_the_thread_ends_with_its_waker() {
    let (sender, readings) = sync_channel(1);
    let (waker, wake_ups) = sync_channel(1);
    let hour = Duration::from_secs(3600);
    std::thread::spawn(move || read_periodically("/dev/null".as_ref(), hour, &sender, &wake_ups));
    let next_reading = || readings.recv_timeout(Duration::from_secs(30)).map(drop);

    assert_eq!(next_reading(), Ok(()));
    waker.send(()).unwrap();
    assert_eq!(next_reading(), Ok(()));

    drop(waker);
    assert_eq!(next_reading(), Err(RecvTimeoutError::Disconnected));
}
