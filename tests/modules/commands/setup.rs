//! What `setup` writes into config.txt and into a configuration.

use std::fs;
use std::path::Path;

use monofb::internals::commands::setup::boot_config::BootConfig;
use monofb::internals::commands::setup::edit::{self, Edit};
use monofb::internals::commands::setup::test_card::mirror_edits;
use monofb::internals::config::Config;
use monofb::internals::frame::{Bitmap, Rotation};
use monofb::internals::hardware::sim::Options;
use tempfile::TempDir;

use crate::support::bench::Bench;
use crate::support::process::scratch;
use crate::support::*;

fn machine(files: &[(&str, &[u8])]) -> TempDir {
    let root = scratch();

    for (name, bytes) in files {
        let path = root.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    root
}

fn switch_on_i2c(root: &Path) {
    let file = BootConfig::find(root).unwrap();
    assert!(!file.is_on(I2C));
    assert!(file.switch_on(I2C).is_ok());
    assert!(BootConfig::find(root).unwrap().is_on(I2C));
}

#[test]
fn a_bus_is_switched_on_outside_any_filter_or_overlay_and_the_old_file_is_kept() {
    let old =
        b"# caf\xe9\r\n#dtparam=i2c_arm=on\r\ndtoverlay=vc4-kms-v3d\r\n[pi4]\r\ndtparam=i2c_arm=on";
    let root = machine(&[
        ("boot/firmware/config.txt", old),
        ("boot/config.txt", b"DO NOT EDIT"),
    ]);
    let read = |name| fs::read(root.path().join(name)).unwrap();

    switch_on_i2c(root.path());
    let added = b"\r\n# Added by monofb setup\r\n[all]\r\ndtoverlay=\r\ndtparam=i2c_arm=on\r\n";
    assert_eq!(read("boot/firmware/config.txt"), [&old[..], added].concat());

    assert!(
        BootConfig::find(root.path())
            .unwrap()
            .switch_on(SPI)
            .is_ok()
    );
    assert!(read("boot/firmware/config.txt").ends_with(b"[all]\r\ndtparam=spi=on\r\n"));
    assert_eq!(read("boot/firmware/config.txt.before-monofb"), old);
    assert_eq!(read("boot/config.txt"), b"DO NOT EDIT");
}

#[test]
fn a_link_stays_and_a_system_with_a_file_for_its_user_gets_the_lines_there() {
    let root = machine(&[("boot/real.txt", b"")]);
    std::os::unix::fs::symlink("real.txt", root.path().join("boot/config.txt")).unwrap();
    switch_on_i2c(root.path());
    assert!(root.path().join("boot/config.txt").is_symlink());

    let root = machine(&[("boot/config.txt", b"include userconfig.txt\n")]);
    switch_on_i2c(root.path());
    assert_eq!(
        fs::read(root.path().join("boot/config.txt")).unwrap(),
        b"include userconfig.txt\n"
    );
}

#[test]
fn the_last_line_that_is_sure_to_apply_says_whether_a_bus_is_on() {
    for (lines, is_on) in [
        ("dtparam=i2c_arm=on", true),
        ("dtparam=audio=on,i2c_arm", true),
        ("[cm4]\n[all]\ninclude more.txt", true),
        ("dtparam=i2c_arm=on\n[pi4]\ndtparam=i2c_arm=on", true),
        ("dtparam=i2c_arm=on\n[pi4]\ndtparam=i2c_arm=off", false),
        ("dtparam=i2c_arm_baudrate=400000\ndtparam=spi=on", false),
        ("include config.txt", false),
    ] {
        let root = machine(&[
            ("boot/config.txt", lines.as_bytes()),
            ("boot/more.txt", b"dtparam=i2c=on"),
        ]);
        assert_eq!(
            BootConfig::find(root.path()).unwrap().is_on(I2C),
            is_on,
            "{lines}"
        );
    }
}

fn edited(text: &str, edits: &[Edit]) -> Option<(String, Config)> {
    edit::apply("lcd0.toml".as_ref(), text, edits)
}

#[test]
fn an_edit_keeps_the_users_other_lines_or_is_refused() {
    let head = "panel = 'ssd1306-128x64'\r\n[bus]\r\ntype = 'i2c'\r\n";
    let edits = [
        Edit::new("display", "contrast", 9),
        Edit::new("glass", "mirror_x", true),
    ];

    let (text, _) = edited(
        &format!("{head}[Display] # mine\r\n# contrast = 1\r\nContrast = 200 # bright\r\n"),
        &edits,
    )
    .unwrap();
    assert_eq!(
        text,
        format!(
            "{head}[Display] # mine\r\n# contrast = 1\r\ncontrast = 9  # bright\r\n\r\n[glass]\r\nmirror_x = true\r\n"
        )
    );

    assert!(edited(&format!("display = {{ contrast = 200 }}\n{head}"), &edits).is_none());
}

/// The simulated glass is mounted in each of the four ways, and the user says where a corner's dot is.
#[test]
fn the_corner_that_is_seen_settles_the_mirroring() {
    let inverses = [(0, Rotation::None), (90, Rotation::ThreeQuarters)];

    for (panel, (degrees, inverse)) in [G126C, SSD1306]
        .into_iter()
        .flat_map(|panel| inverses.map(|turn| (panel, turn)))
    {
        for (mirror_x, mirror_y) in [(false, false), (true, false), (false, true), (true, true)] {
            let text = toml(panel, SPI, &format!("rotate = {degrees}"));
            let module = parse(&format!(
                "{text}[glass]\nmirror_x = {mirror_x}\nmirror_y = {mirror_y}"
            ));
            let seen = |config: Config, picture: &Bitmap| {
                let mut bench = Bench::on(module.simulator(Options::FREE), config);
                bench.show(picture);
                turned(&bench.sim.picture(), inverse)
            };

            let size = module.screen().area().size();
            let corner = Bitmap::from_fn(size.width, size.height, |x, y| x < 12 && y < 12);
            let first = seen(parse(&text), &corner);
            let has_dot = |x, y| first.get(x, y);
            let (right, bottom) = (size.width - 6, size.height - 6);
            let is_right = has_dot(right, 6) || has_dot(right, bottom);
            let is_low = has_dot(6, bottom) || has_dot(right, bottom);

            let edits = mirror_edits(&parse(&text), is_right, is_low).unwrap();
            let (_, settled) = edited(&text, &edits).unwrap();
            assert_eq!(
                seen(settled, &corner),
                corner,
                "{panel} {degrees} {mirror_x} {mirror_y}"
            );
        }
    }
    assert_eq!(mirror_edits(&config(KS0108, M6800, ""), true, false), None);
}
