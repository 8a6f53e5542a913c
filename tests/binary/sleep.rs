//! `sleep_hours`, by the machine's own clock and the variable `TZ`.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::support::process::{Place, Running, eventually};
use crate::support::*;

#[test]
fn the_hours_are_those_of_the_zone_in_tz() {
    // These four hours lie around the present time in a zone that is nine hours ahead of UTC.
    let hour = TimeZone::UTC.to_datetime(Timestamp::now()).hour() + 9;
    let keys = format!("sleep_hours = '{}-{}'", (hour - 2) % 24, (hour + 2) % 24);

    for (tz, sleep) in [("JST-9", Some("dark")), ("UTC", None)] {
        let place = Place::new();
        place.save("lcd0.toml", toml(SSD1306, I2C, &keys));

        let mut command = place.monofb(&["run", "lcd0.toml", "--simulate"]);
        let _daemon = Running::new(command.env("TZ", tz).env("RUST_LOG", "off"));
        eventually("a running daemon", || place.status()["state"] == "running");

        place.ok(&["text", "hello"]);
        let is_dark = place.snapshot().raster().iter().all(|&byte| byte == 0);
        assert_eq!(is_dark, sleep.is_some(), "{tz}");
        assert_eq!(place.status()["sleep"].as_str(), sleep, "{tz}");
        assert_eq!(place.ok(&["status"]).contains("dark"), is_dark, "{tz}");
    }
}
