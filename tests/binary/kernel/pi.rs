//! monofb on QEMU's Raspberry Pi 3, with the Pi's own GPIO driver.

use monofb::internals::config::Config;
use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::port::{Kernel, Nanos};
use monofb::internals::hardware::sim::Options;

use super::guest::{Guest, built};
use super::{TEXT, expected_picture, port_bits, save_wirings};
use crate::support::*;

/// The emulator keeps no time, so the simulator is given more than any chip needs after each write.
const TIME_PER_WRITE: Nanos = 50_000_000;

/// What tests/guest/pi.sh writes before each configuration.
const MARK: &str = "set 0\n";

/// What a module would show after these writes to the set and clear registers.
fn replay(writes: &str, name: &str, config: &Config) -> Bitmap {
    let request = config.port_request();
    let sim = config.simulator(Options::FREE);
    let mut port = sim.open(&request).unwrap();

    for write in writes.lines() {
        let (register, digits) = write.split_once(' ').unwrap();
        let gpios = u64::from_str_radix(digits, 16).unwrap();

        let mask = port_bits(&request, gpios);
        assert_eq!(
            mask.count_ones(),
            gpios.count_ones(),
            "{name}: {write} is not ours"
        );

        let levels = if register == "set" { mask } else { 0 };
        sim.pass(TIME_PER_WRITE);
        port.set(mask, levels).unwrap();
    }

    assert_eq!(sim.take_violations(), [""; 0], "{name}");
    sim.picture()
}

#[test]
#[ignore = "needs the Pi of scripts/rig, scripts/build-deb.sh arm64, and `.ci/run build_arm`"]
fn the_gpio_registers_of_an_emulated_pi_decode_to_the_frame() {
    // The emulator has no SPI or I²C device.
    let mut wirings = every_wiring("on_exit = 'keep'\nrefresh_seconds = 0");
    wirings.retain(|(_, toml)| parse(toml).wiring.link.is_none());

    let by_registers =
        |(name, toml): &(String, String)| (format!("{name}-registers"), with_registers(toml));
    wirings.extend(wirings.iter().map(by_registers).collect::<Vec<_>>());

    // As the guest's shell lists their files.
    wirings.sort_by_key(|(name, _)| format!("{name}.toml"));

    let guest = Guest::new("pi", "");
    save_wirings(&guest, &wirings);

    // The stand-in for /dev/gpiomem is a preloaded library, which a static binary would ignore.
    guest.copy(
        &built("arm/armv7-unknown-linux-gnueabihf/debug/monofb"),
        "bin/monofb-dynamic",
    );
    guest.add_packaged_binary("arm64", "monofb");
    guest.save("text", TEXT);
    guest.run_on_pi_3();

    let pins = String::from_utf8(guest.read("pins")).unwrap();
    let runs: Vec<_> = pins.split(MARK).skip(1).collect();
    assert_eq!(runs.len(), wirings.len() + 1);

    for ((name, toml), writes) in wirings.iter().zip(runs) {
        let config = parse(toml);
        assert_eq!(
            replay(writes, name, &config),
            expected_picture(&config),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs the Pi of scripts/rig, and scripts/build-deb.sh arm64 armhf"]
fn exec_serves_64_and_32_bit_programs_on_an_emulated_pi() {
    let guest = Guest::new("pi-exec", "");
    guest.add_packaged_binary("arm64", "monofb");
    guest.add_packaged_binary("armhf", "monofb-32");
    guest.add_framebuffer_programs("aarch64-linux-gnu-gcc", "arm-linux-gnueabihf-gcc");
    guest.run_on_pi_3();
}
