//! Bad settings, and the complaints about them in `status`.

use std::fs::{self, File};
use std::io::Write;

use crate::common::{expect_contains, graphic};
use crate::support::served::Served;
use crate::support::*;

struct BadSetting {
    file: &'static str,
    bytes: &'static [u8],
    complaint: &'static str,
}

const BAD_SETTINGS: [BadSetting; 8] = [
    BadSetting {
        file: "contrast",
        bytes: b"62",
        complaint: "absolute maximum",
    },
    BadSetting {
        file: "contrast",
        bytes: b"-1",
        complaint: "0 to 61",
    },
    BadSetting {
        file: "contrast",
        bytes: b"",
        complaint: "0 to 61",
    },
    BadSetting {
        file: "contrast",
        bytes: b"1\n2",
        complaint: "0 to 61",
    },
    BadSetting {
        file: "power",
        bytes: b"\x1b[2J\"\xff\0",
        complaint: "on or off",
    },
    BadSetting {
        file: "invert",
        bytes: &[b'1'; 100_000],
        complaint: "4096 bytes",
    },
    BadSetting {
        file: "backlight",
        bytes: b"50",
        complaint: "no backlight",
    },
    BadSetting {
        file: "cursor",
        bytes: b"off",
        complaint: "character panels",
    },
];

#[test]
fn a_bad_setting_changes_nothing_and_is_reported() {
    let good_contrast = "\u{feff} 12\r\n";
    let mut served = graphic("[glass]\nratio = 7");
    served.put("contrast", good_contrast);
    let registers = served.sim.registers();
    expect_contains(&registers, "volume: 12");

    for bad in BAD_SETTINGS {
        served.put(bad.file, bad.bytes);

        let error = served.error();
        expect_contains(&error, bad.complaint);
        assert!(!error.contains(char::is_control), "{error:?}");
        assert_eq!(served.sim.registers(), registers);
    }

    assert_eq!(served.read("contrast"), good_contrast.as_bytes());
    assert!(!served.path("cursor").exists());
}

#[test]
fn a_panel_with_no_contrast_says_so_and_still_takes_a_good_setting() {
    let mut served = Served::new(config(KS0108, M6800, ""));

    served.put("contrast", "30");
    expect_contains(&served.error(), "potentiometer");

    served.put("power", "maybe");
    served.put("power", "OFF");
    assert!(!served.error().contains("maybe"));
    assert_eq!(served.status()["settings"]["power"], false);
}

#[test]
fn a_complaint_goes_only_with_a_later_good_write_once_its_writer_is_done() {
    let mut served = graphic("");

    fs::write(served.path("text"), "earlier").unwrap();
    served.put("power", "maybe");
    assert!(served.error().contains("maybe"));

    fs::write(served.path("power"), "perhaps").unwrap();
    served.put("text", "later");
    assert_eq!(served.error(), "");

    served.put("power", "possibly");
    served.put("fb", [0xff; 100]);
    assert_eq!(served.error(), "");

    let mut writer = File::create(served.path("invert")).unwrap();
    writer.write_all(b"sideways").unwrap();
    served.pass(200);
    served.put("text", "later still");
    assert!(served.error().contains("sideways"));

    drop(writer);
    served.pass(200);
    assert_eq!(served.error(), "");
}
