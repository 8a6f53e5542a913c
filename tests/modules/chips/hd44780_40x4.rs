//! The 40×4: two HD44780s that share all but their enable lines.

use hd44780_driver::bus::DataBus;
use hd44780_driver::{CursorBlink, HD44780};
use monofb::internals::config::Config;
use monofb::internals::frame::Screen;
use monofb::internals::frame::cells::Cursor;
use monofb::internals::hardware::sim::Options;
use monofb::internals::hardware::wiring::Pin;

use super::sent_at_start;
use crate::common::{expect_contains, sent_during, started};
use crate::support::bench::{Bench, text_picture};
use crate::support::peer::Wire;
use crate::support::served::Served;
use crate::support::*;

fn on_eight_lines(more: &str) -> Config {
    parse(&eight_bits(&toml(FORTY_BY_FOUR, M6800, more)))
}

fn on_both_widths() -> [Config; 2] {
    [config(FORTY_BY_FOUR, M6800, ""), on_eight_lines("")]
}

#[test]
fn both_chips_start_by_instruction_in_turn() {
    assert_eq!(
        sent_at_start(on_eight_lines("")),
        "38 38 38 38 38 38 38 38 08 08 01 01 06 06 0C 0C"
    );
}

#[test]
fn a_half_that_has_not_changed_is_sent_nothing() {
    let mut bench = started(on_eight_lines(""));
    bench.write("one\ntwo\nthree\nfour");

    let last_row = sent_during(&mut bench, |bench| bench.write("one\ntwo\nthree\nfoul"));
    assert_eq!(last_row, "C3 [1]");
}

#[test]
fn it_follows_random_texts_without_a_blink() {
    let mut random = fastrand::Rng::with_seed(3);

    for config in on_both_widths() {
        let mut bench = started(config);

        for _ in 0..60 {
            let lines = [(); 4].map(|()| random_text(&mut random).replace('\n', ""));
            let text = lines.join("\n");

            bench.write(&text);
            bench.expect(&text_picture(&bench.config, &text));
            assert_eq!(bench.write(&text).calls, 0);
        }
        assert_eq!(bench.sim.blinks(), 0);
    }
}

#[test]
fn sixteen_glyphs_show_at_once() {
    let mut served = Served::new(config(FORTY_BY_FOUR, M6800, ""));
    let [upper, lower] = ["àáâãåèéê", "ëìíîïòóô"];

    served.put("text", format!("{upper}\n\n{lower}"));
    let glass = served.sim.picture();

    // Each row is as it would be alone. Rows are 9 dots apart.
    for (row, top) in [(upper, 0), (lower, 18)] {
        let alone = text_picture(&served.config, row);
        let is_alike = |x| (0..8).all(|y| glass.get(x, top + y) == alone.get(x, y));
        assert!((0..glass.width()).all(is_alike), "{row}");
    }

    let status = served.status();
    assert_eq!([&status["columns"], &status["rows"]], [40, 4]);
    assert_eq!(status["lower_half_from"], 2);
}

#[test]
fn there_is_one_cursor_wherever_it_goes() {
    let mut bench = started(config(FORTY_BY_FOUR, M6800, ""));
    let Screen::Cells(grid) = bench.config.screen() else {
        unreachable!()
    };

    for (step, row) in [0, 3, 2, 1, 2, 0].into_iter().enumerate() {
        let cursor = Some(Cursor {
            column: 39 - step,
            row,
            blink: step % 2 == 0,
        });
        bench.content.scene_mut().cursor = cursor;
        bench.write(&format!("é{step}\n\n{}", step / 2));

        let expected = grid.picture(&bench.content.scene().cells, cursor);
        bench.expect(&expected);
        bench.refresh();
        bench.expect(&expected);
    }
    assert_eq!(bench.sim.blinks(), 0);
}

#[test]
fn one_half_is_written_while_the_other_is_busy() {
    let time_to_fill = |panel, rows| {
        let mut bench = Bench::new(config(panel, M6800, ""), Options::PI4);
        let text = vec!["x".repeat(40); rows].join("\n");

        let time = bench.time(|bench| bench.write(&text));
        bench.expect(&text_picture(&bench.config, &text));
        time as f64
    };

    let ratio = time_to_fill(FORTY_BY_FOUR, 4) / time_to_fill("hd44780-40x2", 2);
    assert!(ratio < 1.02, "{ratio}");
}

#[test]
fn it_starts_from_any_state() {
    let text = "Tank 3\né\nPump\n€";

    for config in on_both_widths() {
        for seed in 0..60 {
            let sim = config.simulator(Options::FREE);
            drop(Bench::on(sim.clone(), config.clone()));
            sim.scramble(seed);

            let mut bench = Bench::on(sim, config.clone());
            bench.write(text);
            assert_eq!(bench.sim.picture(), text_picture(&config, text));
        }
    }
}

#[test]
fn the_second_enable_line_goes_with_the_second_chip() {
    let refusal = |toml: String| {
        let config = Config::parse("lcd0.toml".as_ref(), toml.as_bytes());
        config.unwrap_err().to_string()
    };
    let whole = toml(FORTY_BY_FOUR, M6800, "");

    expect_contains(&refusal(whole.replace("\ne2", "\n#")), "pins.e2 is missing");
    expect_contains(&refusal(whole.replace("40x4", "20x4")), "pins.e2 = 22");
    expect_contains(
        &refusal(toml("hd44780-20x4", I2C, "[glass]\ncolumns = 40")),
        "two chips",
    );

    let narrower = config(FORTY_BY_FOUR, M6800, "[glass]\ncolumns = 27");
    let mut bench = started(narrower);
    bench.write("a\nb\nc\nd");
    bench.expect(&text_picture(&bench.config, "a\nb\nc\nd"));
}

#[test]
fn the_simulator_keeps_each_chips_busy_time_apart() {
    let (sim, wire) = Wire::board(on_eight_lines(""), Options::PI4);
    sim.pass(50_000_000);
    wire.put(0x38);

    let strobe = |pin| {
        wire.to(&[pin]).set(true);
        wire.to(&[pin]).set(false);
    };
    strobe(Pin::E2);
    strobe(Pin::E);
    assert_eq!(sim.take_violations(), [""; 0]);

    strobe(Pin::E2);
    expect_contains(&sim.take_violations().join("\n"), "while busy");
}

#[test]
fn the_simulator_reports_a_read_of_both_chips_at_once() {
    let readable = toml(FORTY_BY_FOUR, M6800, "").replace("# rw", "rw");
    let (sim, wire) = Wire::board(parse(&readable), Options::PI4);

    wire.to(&[Pin::Rw]).set(true);
    wire.to(&[Pin::E, Pin::E2]).set(true);

    expect_contains(&sim.take_violations().join("\n"), "two chips drive");
}

fn write_two_rows(mut lcd: HD44780<impl DataBus>, rows: [&str; 2], delay: &mut Wire) {
    let invisible = hd44780_driver::Cursor::Invisible;
    lcd.set_cursor_visibility(invisible, delay).unwrap();
    lcd.set_cursor_blink(CursorBlink::Off, delay).unwrap();

    for (address, row) in [0, 0x40].into_iter().zip(rows) {
        lcd.set_cursor_pos(address, delay).unwrap();
        lcd.write_str(row, delay).unwrap();
    }
}

#[test]
fn two_of_the_hd44780_driver_crates_displays_write_to_it() {
    let upper = ["The first row runs to its 40th cell: end", "second"];
    let lower = ["third", "The last row runs to the 40th cell: end!"];

    // The crate's waits are for a chip of the nominal speed.
    let config = config(FORTY_BY_FOUR, M6800, "[glass]\noscillator_khz = 270");
    let (sim, mut wire) = Wire::board(config.clone(), Options::PI4);
    sim.pass(40_000_000);

    for (enable, rows) in [(Pin::E, upper), (Pin::E2, lower)] {
        let [rs, e] = [Pin::A0, enable].map(|pin| wire.to(&[pin]));
        let [d4, d5, d6, d7] = [4, 5, 6, 7].map(|bit| wire.to(&[Pin::Data(bit)]));
        let lcd = HD44780::new_4bit(rs, e, d4, d5, d6, d7, &mut wire).unwrap();
        write_two_rows(lcd, rows, &mut wire);
    }

    let text = [upper, lower].concat().join("\n");
    assert_eq!(sim.picture(), text_picture(&config, &text));
}
