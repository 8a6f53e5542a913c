//! The armhf package's binary on QEMU's Raspberry Pi Zero, an ARMv6, with the Pi's own I²C driver.

use monofb::internals::frame::Rect;
use monofb::internals::frame::font::Font;

use super::guest::Guest;
use super::replay;
use crate::support::*;

#[test]
#[ignore = "needs the Pi Zero of scripts/rig, and scripts/build-deb.sh armhf"]
fn the_package_lights_an_ssd1306_on_an_emulated_pi_zero() {
    let guest = Guest::new("pi0", "");
    guest.add_packaged_binary("armhf", "monofb");
    guest.save("frame.pbm", frame(1).to_pbm());
    guest.run_on_pi_zero();

    // tests/guest/pi0.sh shows the frame, and then these words in a layer.
    let mut expected = frame(1);
    let words = Font::Normal.render("21.5°C", 60, 10);
    expected.paste(&words, Rect::all_of(words.size()));

    let config = parse(&toml(SSD1306, I2C, ""));
    assert_eq!(replay(&guest, "i2c.record", &config), expected);
}
