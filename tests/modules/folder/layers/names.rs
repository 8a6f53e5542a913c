use std::time::Duration;

use monofb::internals::folder::{LayerName, LayerNameError};

use crate::support::*;

fn name(file: &str) -> LayerName {
    file.parse().unwrap()
}

#[test]
fn a_name_gives_the_area_and_the_time() {
    let screen = config(G126C, SPI, "").screen();

    for (file, bare, area, millis) in [
        ("clock", "clock", "128x64+0+0", None),
        ("urgent@3s", "urgent", "128x64+0+0", Some(3000)),
        ("tür auf@.25s", "tür auf", "128x64+0+0", Some(250)),
        ("a@16x8+112+56", "a", "16x8+112+56", None),
        ("-a.pbm@16x8+1+2@1.5s", "-a.pbm", "16x8+1+2", Some(1500)),
        ("a@500ms", "a", "128x64+0+0", Some(500)),
        ("a@2m", "a", "128x64+0+0", Some(120_000)),
        ("a@1.5h", "a", "128x64+0+0", Some(5_400_000)),
        ("A@3S", "A", "128x64+0+0", Some(3000)),
        ("a@20X8+0+0@70MS", "a", "20x8+0+0", Some(70)),
    ] {
        let name = name(file);

        assert_eq!(name.name(), bare);
        assert_eq!(name.area_on(&screen).unwrap().to_string(), area);
        assert_eq!(name.lifetime(), millis.map(Duration::from_millis));
    }
}

#[test]
fn a_wrong_name_is_told_what_is_wrong_with_it() {
    use LayerNameError::*;

    let too_long = "n".repeat(101);
    let wrong: [(LayerNameError, &[&str]); 4] = [
        (Invalid, &["", ".a", "@3s", "a/b", "a\nb", &too_long]),
        (EmptyArea, &["a@0x8+0+0", "a@8x0+0+0"]),
        (Lifetime, &["a@0s", "a@0ms", "a@1000000001s", "a@300000h"]),
        (
            Malformed,
            &[
                "a@",
                "a@3",
                "a@s",
                "a@-1s",
                "a@1e3s",
                "a@infs",
                "a@3us",
                "a@1m30s",
                "a@1.2.3s",
                "a@8x8",
                "a@+8x8+0+0",
                "a@8x8-1+0",
                "a@8x8+0+0+0",
                "a@99999x8+0+0",
                "a@3s@8x8+0+0",
                "a@8x8+0+0@3s@3s",
            ],
        ),
    ];

    for (error, files) in wrong {
        for file in files {
            assert_eq!(file.parse::<LayerName>(), Err(error.clone()), "{file:?}");
        }
    }
}

#[test]
fn an_area_has_to_lie_wholly_on_the_panel() {
    let screen = config(C202B, I2C, "").screen();

    assert!(name("a@5x1+15+1").area_on(&screen).is_ok());
    for file in ["a@5x1+16+0", "a@1x1+0+2", "a@21x1+0+0", "a@1x2+0+1"] {
        let error = name(file).area_on(&screen).unwrap_err().to_string();
        assert!(
            error.contains("past the panel's 20×2 characters"),
            "{error}"
        );
    }
}

#[test]
fn layers_sort_by_the_bytes_before_the_at_sign() {
    let sorted = ["10", "9", "Z", "a", "a@3s", "a-b", "a1@3s", "b", "é"].map(name);

    assert!(sorted.is_sorted());
}
