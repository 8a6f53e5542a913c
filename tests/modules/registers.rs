//! `pins.access = "registers"`: our own port, on a simulated page of registers.

use std::cell::RefCell;
use std::rc::Rc;

use monofb::internals::config::Config;
use monofb::internals::hardware::port::registers::{Page, RegisterPort, check_gpios};
use monofb::internals::hardware::port::{Kernel, Port};
use monofb::internals::hardware::sim::Options;

use crate::common::{expect_contains, started};
use crate::support::bench::{Bench, text_picture};
use crate::support::*;

#[test]
fn with_writes_that_take_no_time_no_bus_breaks_a_rule_or_makes_a_call() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut wirings = every_wiring("");
    wirings.retain(|(_, toml)| parse(toml).wiring.pins.spare_line().is_some());
    assert!(wirings.len() > 10);

    for (name, toml) in wirings {
        let mut bench = started(parse(&with_registers(&toml)));
        let calls_at_start = bench.sim.history(|history| history.gpio_calls);

        for _ in 0..10 {
            let text = random_text(&mut random);
            bench.write(&text);
            bench.expect(&text_picture(&bench.config, &text));
        }
        bench.refresh();
        bench.panel.shut_down().unwrap();

        assert_eq!(bench.sim.take_violations(), [""; 0], "{name}");
        assert_eq!(
            bench.sim.history(|history| history.gpio_calls),
            calls_at_start,
            "{name}"
        );
    }
}

#[test]
fn trying_the_mapping_leaves_a_lit_panel_alone() {
    for bus in ST7565_BUSES {
        let config = parse(&with_registers(&toml(G126C, bus, "")));
        let mut bench = started(config.clone());
        bench.show(&frame(1));

        let sent = Bench::listen(&bench.sim, || {
            drop(bench.sim.open(&config.port_request()).unwrap())
        });
        assert_eq!(sent, "");
        bench.expect(&frame(1));
    }
}

/// A page whose every register reads the same, and that keeps what is written.
#[derive(Clone, Default)]
struct FixedPage {
    value: u32,
    writes: Rc<RefCell<Vec<(usize, u32)>>>,
}

impl Page for FixedPage {
    fn read(&mut self, _: usize) -> u32 {
        self.value
    }

    fn write(&mut self, register: usize, value: u32) {
        self.writes.borrow_mut().push((register, value));
    }
}

/// The port that holds A0 on GPIO24, and the reset on GPIO25.
fn holder(config: &Config) -> Box<dyn Port> {
    config
        .simulator(Options::FREE)
        .open(&config.port_request())
        .unwrap()
}

#[test]
fn a_page_of_something_else_is_refused_and_never_written() {
    const ALL_OUTPUTS: u32 = 0o1_111_111_111;
    let config = config(G126C, SPI, "");

    for (value, evidence) in [
        (0, "GPIO24 is no output"),
        (u32::MAX, "no output"),
        (ALL_OUTPUTS, "did not change"),
    ] {
        let page = FixedPage {
            value,
            ..FixedPage::default()
        };
        let opened = RegisterPort::open(
            holder(&config),
            page.clone(),
            &config.port_request(),
            vec![24, 25],
            0,
        );

        let error = opened.err().unwrap();
        assert!(error.is_permanent());
        expect_contains(&error.to_string(), evidence);
        expect_contains(&error.to_string(), "Remove pins.access");
        assert!(page.writes.borrow().is_empty());
    }
}

#[test]
fn every_write_is_masked_to_our_own_lines() {
    let page = FixedPage::default();
    let mut port =
        RegisterPort::unverified(holder(&config(G126C, SPI, "")), page.clone(), vec![24, 3]);

    port.set(u64::MAX, 0xffff_fff1).unwrap();
    port.set(0b10, u64::MAX).unwrap();
    port.set(!0b11, u64::MAX).unwrap();

    assert_eq!(
        *page.writes.borrow(),
        [(0x28, 1 << 3), (0x1c, 1 << 24), (0x1c, 1 << 3)]
    );
}

#[test]
fn the_planner_goes_by_what_the_port_takes() {
    // Two changes that lie 50 columns apart. An address takes two changes of A0 besides its messages.
    let bytes_sent = |toml: &str| {
        let pi_zero = Options {
            gpio_call: 20_000,
            ..Options::PI4
        };
        let mut bench = Bench::new(parse(toml), pi_zero);

        let mut picture = bench.config.screen().geometry().unwrap().bitmap();
        picture.set(0, 60, true);
        picture.set(50, 60, true);
        bench.show(&picture).bytes
    };

    let toml = toml(G126C, SPI, "hardware_scroll = false");
    assert_eq!(bytes_sent(&toml), 2 + 51);
    assert_eq!(bytes_sent(&with_registers(&toml)), 2 * (2 + 1));
}

#[test]
fn the_setting_is_refused_where_it_cannot_work() {
    let refusal = |toml: &str| {
        Config::parse("lcd0.toml".as_ref(), toml.as_bytes())
            .unwrap_err()
            .to_string()
    };
    let on_spi = with_registers(&toml(G126C, SPI, ""));

    expect_contains(
        &refusal(&with_registers(&toml(SSD1306, I2C, ""))),
        "no GPIO line that would gain",
    );
    expect_contains(
        &refusal(&on_spi.replace("'registers'", "'mmap'")),
        "registers",
    );

    for other_chip in ["'pinctrl-rp1'", "'ftdi-cbus'"] {
        expect_contains(
            &refusal(&on_spi.replace("\"auto\"", other_chip)),
            "a Pi Zero to 4",
        );
    }

    let too_high = refusal(&on_spi.replace("a0 = 24", "a0 = 32"));
    expect_contains(&too_high, "pins.a0");
    expect_contains(&too_high, "GPIO0 to 31, and not GPIO32");
}

#[test]
fn a_name_that_stands_for_too_high_a_line_is_refused() {
    assert!(check_gpios(&[0, 31]).is_ok());
    expect_contains(
        &check_gpios(&[0, 32]).unwrap_err().to_string(),
        "not GPIO32",
    );
}
