//! The armhf package's binary on QEMU's Raspberry Pi Zero, an ARMv6, with the Pi's own I²C driver.

use monofb::internals::frame::Rect;
use monofb::internals::frame::font::Font;

use super::dashboard::is_default_page;
use super::guest::Guest;
use super::replay_and_watch;
use crate::support::*;

#[test]
#[ignore = "needs the Pi Zero of scripts/rig, and scripts/build-deb.sh armhf"]
fn the_package_sets_up_and_lights_an_ssd1306_on_an_emulated_pi_zero() {
    let guest = Guest::new("pi0", "");
    guest.add_packaged_binary("armhf", "monofb");
    guest.save("frame.pbm", frame(1).to_pbm());
    guest.run_on_pi_zero();

    let config = parse(&toml(SSD1306, I2C, ""));
    let mut has_shown_dashboard = false;
    let sim = replay_and_watch(&guest, "i2c.record", &config, |sim| {
        has_shown_dashboard = has_shown_dashboard || is_default_page(&sim.picture());
    });
    assert!(has_shown_dashboard);

    // tests/guest/pi0.sh ends with the frame, and then these words in a layer.
    let mut expected = frame(1);
    let words = Font::Normal.render("21.5°C", 60, 10);
    expected.paste(&words, Rect::all_of(words.size()));
    assert_eq!(sim.picture(), expected);
}
