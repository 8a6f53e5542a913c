//! `monofb setup` on a fresh system with systemd, as tests/guest/setup.sh runs it.

use super::dashboard::is_default_page;
use super::guest::{Guest, Init, package};
use super::replay;
use crate::support::*;

#[test]
#[ignore = "needs the guest of scripts/rig, and scripts/build-deb.sh"]
fn two_commands_light_an_oled_and_an_st7565_and_both_return_after_a_reboot() {
    let guest = Guest::new("setup", "");
    guest.copy(&package("amd64"), "monofb.deb");
    guest.copy_script("setup.pre.sh", "pre.sh");
    guest.run(Init::Systemd, "VGA");

    for (panel, profile, bus) in [("oled", SSD1306, I2C), ("st7565", "lm6059", SPI)] {
        let config = guest.read_config(&format!("{panel}.toml"));
        assert_eq!(config.profile.name, profile);
        assert_eq!(config.wiring.bus, bus);

        for record in [
            format!("{panel}.record"),
            format!("{panel}-rebooted.record"),
        ] {
            let glass = replay(&guest, &record, &config);
            assert!(is_default_page(&glass), "{record}: {glass:?}");
        }
    }
}
