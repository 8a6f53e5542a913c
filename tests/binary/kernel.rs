//! The real binary on a real kernel, in QEMU. scripts/rig has the guest, and MONOFB_RIG names the
//! folder that it was built in. The kernel's record of the pins is played into the simulator.

mod adapters;
mod dashboard;
mod guest;
mod pi;
mod pi_zero;
mod record;
mod setup;

use std::collections::BTreeSet;

use monofb::internals::config::Config;
use monofb::internals::frame::font::Font;
use monofb::internals::frame::{Bitmap, Rect, Screen};
use monofb::internals::hardware::port::{Kernel, LineId, Link, PortRequest};
use monofb::internals::hardware::sim::{Options, Simulator};
use monofb::internals::hardware::wiring::Pin;

use crate::support::bench::text_picture;
use crate::support::process::{CARGO_BINARY, EXAMPLES};
use crate::support::*;
use guest::{Guest, Init, built, package};
use record::Event;

/// The width of the guest's screen, in pixels.
const SCREEN_WIDTH: usize = 640;

const TEXT: &str = "Tank 3 €\n21.5°C\nPump é\nrunning";

/// What a guest draws: the text on a character panel, and noise of its size on any other.
fn expected_picture(config: &Config) -> Bitmap {
    match config.screen() {
        Screen::Cells(_) => text_picture(config, TEXT),
        Screen::Dots { geometry, .. } => noise(geometry.width, geometry.height, 1),
    }
}

/// Gives a guest these configurations, with a frame beside each graphic one.
fn save_wirings(guest: &Guest, wirings: &[(String, String)]) {
    for (name, toml) in wirings {
        guest.save(&format!("configs/{name}.toml"), toml);

        let config = parse(toml);
        if let Some(geometry) = config.screen().geometry() {
            let frame = geometry.encode(&expected_picture(&config));
            guest.save(&format!("configs/{name}.frame"), frame);
        }
    }
}

/// What a module would show, had it been on the wires that the file `name` records.
fn replay(guest: &Guest, name: &str, config: &Config) -> Bitmap {
    replay_into_simulator(guest, name, config).picture()
}

fn replay_into_simulator(guest: &Guest, name: &str, config: &Config) -> Simulator {
    replay_and_watch(guest, name, config, |_| {})
}

/// Calls `watch` after each event of the record.
fn replay_and_watch(
    guest: &Guest,
    name: &str,
    config: &Config,
    mut watch: impl FnMut(&Simulator),
) -> Simulator {
    let request = config.port_request();

    // The rig does not tell its rate. A backpack must then be safe at 1 MHz, which no OLED takes.
    let has_backpack = config
        .profile
        .bus(config.wiring.bus)
        .unwrap()
        .has_backpack();
    let sim = config.simulator(Options {
        i2c_hz: if has_backpack { 1_000_000 } else { 400_000 },
        ..Options::FREE
    });
    let mut port = sim.open(&request).unwrap();

    let mut time = 0;
    for record in record::parse_all(&guest.read(name)) {
        sim.pass(record.time - time);
        time = record.time;

        match &record.event {
            Event::Set { mask, levels } => {
                let mask = port_bits(&request, *mask);
                let levels = port_bits(&request, *levels);
                port.set(mask, levels).unwrap();
            }
            Event::BecameOutput { line, high } => {
                let bit = port_bits(&request, 1 << line);
                let idles_high = request.idle() & bit != 0;
                assert_ne!(bit, 0, "{name}: {record:?}");
                assert_eq!(*high, idles_high, "{name}: {record:?}");
            }
            Event::Spi(transfer) => {
                assert_eq!(transfer.device, "spi0.0", "{name}");
                assert_eq!(transfer.mode, 0, "{name}");
                let link = Link::Spi {
                    device: "/dev/spidev0.0".into(),
                    speed_hz: transfer.hz,
                };
                assert_eq!(Some(link), request.link, "{name}");
                assert_eq!(transfer.bits_per_word, 8, "{name}");
                port.transfer(&transfer.sent).unwrap();
            }
            Event::I2c { sent } if config.wiring.bus == I2C => port.transfer(sent).unwrap(),

            // In the service's guest, the I²C messages are another display's.
            Event::I2c { .. } | Event::Housekeeping => {}
            Event::BecameInput { line } => panic!("{name}: line {line} became an input"),
            Event::Other(text) => panic!("{name}: {text}"),
        }
        watch(&sim);
    }

    assert_eq!(sim.take_violations(), [""; 0], "{name}");
    sim
}

/// The kernel has a bit for each line of the chip, and a port one for each line that it requested.
fn port_bits(request: &PortRequest, chip_bits: u64) -> u64 {
    let mut bits = 0;

    for (index, line) in request.lines.iter().enumerate() {
        if let LineId::Offset(offset) = line.id
            && has_bit(chip_bits, offset)
        {
            bits |= 1 << index;
        }
    }
    bits
}

fn has_bit(bits: u64, index: u32) -> bool {
    (bits >> index) & 1 != 0
}

#[test]
#[ignore = "needs the guest of scripts/rig, and scripts/build-deb.sh"]
fn every_controller_and_bus_on_both_gpio_abis() {
    let wirings = every_wiring("on_exit = 'keep'\nrefresh_seconds = 0");

    let guest = Guest::new("buses", "");
    guest.copy_script("adapters.sh", "adapters.sh");
    save_wirings(&guest, &wirings);
    guest.add_packaged_binary("amd64", "monofb");
    guest.copy(CARGO_BINARY, "bin/monofb-dynamic");
    guest.save("frame", frame(1).raster());
    guest.save("text", TEXT);
    guest.run(Init::Quick, "VGA");

    for (name, toml) in &wirings {
        let config = parse(toml);
        let expected = expected_picture(&config);

        for abi in ["v2", "v1"] {
            let shown = replay(&guest, &format!("{name}.{abi}.record"), &config);
            assert_eq!(shown, expected, "{name} {abi}");
        }
    }

    adapters::check_records(&guest, &wirings);
    check_data_lines_are_inputs_for_each_read(&guest, "selftest-v2.record");
    check_data_lines_are_inputs_for_each_read(&guest, "selftest-v1.record");
}

/// The chip drives the data lines while /RD is low, so the self-test must have let go of all eight.
fn check_data_lines_are_inputs_for_each_read(guest: &Guest, name: &str) {
    let config = config(G126C, I8080, "");
    let LineId::Offset(rd) = config.wiring.pins.lines[&Pin::Rd].id else {
        panic!("the template gives its pins by number");
    };

    let mut inputs = BTreeSet::new();
    let mut reads = 0;
    for record in record::parse_all(&guest.read(name)) {
        match record.event {
            Event::BecameInput { line } => {
                inputs.insert(line);
            }
            Event::BecameOutput { line, .. } => {
                inputs.remove(&line);
            }
            Event::Set { mask, levels } if has_bit(mask, rd) && !has_bit(levels, rd) => {
                assert_eq!(inputs.len(), 8, "{name}");
                reads += 1;
            }
            _ => {}
        }
    }

    assert!(reads > 50, "{name}");
}

#[test]
#[ignore = "needs the guest of scripts/rig, and scripts/build-deb.sh"]
fn the_console_and_modetest_are_mirrored() {
    for gpu in ["virtio-gpu-pci", "VGA"] {
        let picture = frame(1);

        let guest = Guest::new("screens", gpu);
        guest.add_packaged_binary("amd64", "monofb");
        guest.save("lcd0.toml", toml(GLEICHMANN, SPI, ""));
        guest.save("one-bit.raw", one_bit_screen(&picture));
        guest.run(Init::Quick, gpu);

        let glass = |name: &str| Bitmap::from_pbm(&guest.read(&format!("{name}.pbm"))).unwrap();

        let console = top_left_corner(&guest.read("console.raw"));
        assert_ne!(console, Bitmap::new(128, 64));
        for name in ["console", "vfb-8", "vfb-16", "vfb-24", "vfb-32"] {
            assert_eq!(glass(name), console, "{name}");
        }

        assert_eq!(glass("vfb-1"), picture);
        check_colour_bars(&glass("bars"));
        check_colour_bars(&glass("larger"));
    }
}

#[test]
#[ignore = "needs the guest of scripts/rig, scripts/build-deb.sh, and a compiler for i686"]
fn exec_keeps_a_program_from_the_real_screen() {
    let guest = Guest::new("exec", "");
    guest.add_packaged_binary("amd64", "monofb");
    guest.add_framebuffer_programs("cc", "i686-linux-gnu-gcc");
    guest.run(Init::Quick, "VGA");
}

/// A picture as the top rows of a screen: the leftmost pixel in the lowest bit, with 1 for black.
fn one_bit_screen(picture: &Bitmap) -> Vec<u8> {
    let mut screen = Vec::new();

    for y in 0..picture.height() {
        for left in (0..SCREEN_WIDTH).step_by(8) {
            let bits = (0..8).map(|bit| u8::from(!picture.get(left + bit, y)) << bit);
            screen.push(bits.sum());
        }
    }
    screen
}

/// A panel's worth of a screen of 32 bits a pixel. The console is grey, so one colour will do.
fn top_left_corner(screen: &[u8]) -> Bitmap {
    Bitmap::from_fn(128, 64, |x, y| {
        let green = screen[4 * (SCREEN_WIDTH * y + x) + 1];
        green >= 128
    })
}

/// The seven bars of modetest's pattern are in falling order of brightness.
fn check_colour_bars(glass: &Bitmap) {
    const BARS: usize = 7;

    // A patch of 8×32 dots, clear of the bar's edges.
    let lit_dots = |bar: usize| {
        let left = bar * 128 / BARS + 4;
        let lit_in_row = |y| (left..left + 8).filter(|&x| glass.get(x, y)).count();
        (0..32).map(lit_in_row).sum::<usize>()
    };

    for bar in 1..BARS {
        assert!(lit_dots(bar - 1) > lit_dots(bar), "{glass:?}");
    }
}

#[test]
#[ignore = "needs the guest of scripts/rig, and scripts/build-deb.sh"]
fn the_package_brings_a_panel_up_under_udev_and_systemd() {
    let toml = toml(G126C, SPI, "refresh_seconds = 0");

    let guest = Guest::new("service", "");
    guest.copy(&package("amd64"), "monofb.deb");
    guest.copy_script("service.pre.sh", "pre.sh");
    guest.copy_script("service-dashboard.sh", "service-dashboard.sh");
    guest.copy(
        &format!("{EXAMPLES}/panel-app.service"),
        "panel-app.service",
    );
    guest.save("lcd0.toml", &toml);
    guest.save("frame1", frame(1).raster());
    guest.save("frame2", frame(2).raster());
    guest.run(Init::Systemd, "virtio-gpu-pci");

    let config = parse(&toml);
    assert_eq!(replay(&guest, "first.record", &config), frame(1));
    assert_eq!(
        replay(&guest, "alert.record", &config),
        bench::text_picture(&config, "DOOR OPEN")
    );
    assert_eq!(replay(&guest, "replugged.record", &config), frame(2));
    dashboard::check_records(&guest, &config);
}

/// Upgrades an earlier release's package in the guest, and returns the guest and its configuration.
fn upgrade_from(version: &str) -> (Guest, Config) {
    let earlier = format!("releases/debian/monofb_{version}_amd64.deb");

    let guest = Guest::new("upgrade", version);
    guest.copy(&built(&earlier), "earlier.deb");
    guest.copy(&package("amd64"), "monofb.deb");
    guest.copy_script("upgrade.pre.sh", "pre.sh");
    guest.save("frame", frame(1).raster());
    guest.save("badge.pbm", noise(24, 16, 2).to_pbm());
    guest.run(Init::Systemd, "VGA");

    let config = guest.read_config("before.toml");
    (guest, config)
}

#[test]
#[ignore = "needs the guest of scripts/rig, and the packages of `.ci/run packages upgrade`"]
fn release_0_1_is_upgraded_under_a_running_display() {
    let (guest, config) = upgrade_from("0.1.0");
    assert_eq!(replay(&guest, "upgraded.record", &config), frame(1));
}

#[test]
#[ignore = "needs the guest of scripts/rig, and the packages of `.ci/run packages upgrade`"]
fn release_0_2_is_upgraded_under_a_running_display_with_layers() {
    let (guest, config) = upgrade_from("0.2.0");

    // tests/guest/upgrade.sh puts up these two layers.
    let mut expected = frame(1);
    let badge = noise(24, 16, 2);
    expected.paste(&badge, Rect::at(100, 40, badge.size()));
    let note = Font::Normal.render("Hello", 60, 10);
    expected.paste(&note, Rect::all_of(note.size()));

    assert_eq!(replay(&guest, "before.record", &config), expected);
    assert_eq!(replay(&guest, "upgraded.record", &config), expected);
}
