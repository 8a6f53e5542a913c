//! The local time of day, which follows a clock that is set and a zone that is changed.
//!
//! The zone's file is read here. jiff's own search lists every zone on the disk, keeps that list in
//! memory, and notices a change only after minutes.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;
use std::{env, fs, io};

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

const SYSTEM_ZONE: &str = "/etc/localtime";
const ZONE_FOLDER: &str = "/usr/share/zoneinfo";

/// Metadata that differs once a file has been replaced or changed.
type FileVersion = (u64, i64, i64);

#[derive(Debug, thiserror::Error)]
pub enum ZoneError {
    #[error("TZ={0} names no time zone. Use a name from {ZONE_FOLDER}, such as Europe/Berlin.")]
    Unknown(String),
    #[error("{} cannot be read as a time zone: {why}. Set the zone again.", path.display())]
    Unreadable { path: PathBuf, why: String },
}

#[derive(Clone)]
pub struct WallClock {
    timestamp_at: Arc<dyn Fn(Instant) -> Timestamp + Send + Sync>,
    /// The variable `TZ`: a zone's name, its file, or a POSIX rule. `None` is the system's zone.
    tz: Option<String>,
    /// The zone as it was last read, and the version of its file then, if it had one.
    cached: Option<(Option<FileVersion>, TimeZone)>,
}

impl Default for WallClock {
    /// The machine's own clock and zone.
    fn default() -> Self {
        Self::new(|_| Timestamp::now(), env::var("TZ").ok().as_deref())
    }
}

impl WallClock {
    /// `timestamp_at` is given the present instant of the daemon's loop.
    pub fn new(
        timestamp_at: impl Fn(Instant) -> Timestamp + Send + Sync + 'static,
        tz: Option<&str>,
    ) -> Self {
        Self {
            timestamp_at: Arc::new(timestamp_at),
            tz: tz.map(|tz| tz.trim_start_matches(':').to_owned()),
            cached: None,
        }
    }

    /// The time in the zone that `update_zone` last found, or else in UTC.
    pub fn local_time(&self, now: Instant) -> ZonedDateTime {
        let zone = self
            .cached
            .as_ref()
            .map_or(TimeZone::UTC, |(_, zone)| zone.clone());
        ZonedDateTime::new((self.timestamp_at)(now), zone)
    }

    /// The minutes since local midnight.
    pub fn minute_of_day(&self, now: Instant) -> u16 {
        let time = self.local_time(now);
        time.hour() as u16 * 60 + time.minute() as u16
    }

    /// Reads the zone again if its file has changed. After an error, the zone stays as it was.
    pub fn update_zone(&mut self) -> Result<(), ZoneError> {
        // An absolute path replaces the folder.
        let path = Path::new(ZONE_FOLDER).join(self.tz.as_deref().unwrap_or(SYSTEM_ZONE));
        let file = fs::metadata(&path).ok().filter(fs::Metadata::is_file);
        let version = file.map(|file| (file.ino(), file.ctime(), file.ctime_nsec()));

        if matches!(&self.cached, Some((cached, _)) if *cached == version) {
            return Ok(());
        }

        let zone = match (version, self.tz.as_deref()) {
            (Some(_), _) => read_zone(&path).map_err(|error| ZoneError::Unreadable {
                path,
                why: error.to_string(),
            })?,
            (None, None | Some("" | "UTC")) => TimeZone::UTC,
            (None, Some(rule)) => {
                TimeZone::posix(rule).map_err(|_| ZoneError::Unknown(rule.into()))?
            }
        };
        self.cached = Some((version, zone));
        Ok(())
    }
}

fn read_zone(path: &Path) -> io::Result<TimeZone> {
    TimeZone::tzif("Local", &fs::read(path)?).map_err(io::Error::other)
}
