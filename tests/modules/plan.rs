//! What an update costs, in modelled times that are the same on every machine.

use monofb::internals::commands::demo::scenes::demo;
use monofb::internals::config::Config;
use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::plan::pages::{Costs, Ram, Scrolling};

use crate::common::{sent_during, started};
use crate::support::floor::{floor, ours};
use crate::support::peer::st7565_crate;
use crate::support::*;

fn spi_floor(frames: &[Bitmap]) -> f64 {
    floor(frames, true)
}

fn parallel_floor(frames: &[Bitmap]) -> f64 {
    floor(frames, false)
}

/// The cells after the first, in the row of a table whose first cell starts with `label`.
fn documented_row<'a>(page: &'a str, label: &str) -> Vec<&'a str> {
    let start = format!("| {label}");
    let row = page
        .lines()
        .find(|line| line.starts_with(&start))
        .expect(label);

    let cells = row.trim_matches('|').split('|');
    cells.skip(1).map(str::trim).collect()
}

#[test]
fn the_scenes_cost_what_the_docs_say() {
    let page = include_str!("../../docs/performance.md");
    assert_eq!(documented_row(page, "ST7565, modelled"), SCENES);

    let expect_row = |label: &str, cost: fn(&[Bitmap]) -> f64| {
        let modelled = SCENES.map(|name| format!("{:.0}", cost(&scene(name))));
        assert_eq!(documented_row(page, label), modelled, "{label}");
    };

    expect_row("spidev: `st7565` crate", st7565_crate);
    expect_row("spidev: monofb", |frames| ours(SPI, frames));
    expect_row("spidev: floor", spi_floor);
    expect_row("8080 and 6800: monofb", |frames| ours(I8080, frames));
    expect_row("8080 and 6800: monofb", |frames| ours(M6800, frames));
    expect_row("8080 and 6800: floor", parallel_floor);
}

fn expect_near_the_floor(frames: &[Bitmap], factor: f64) {
    let on_spi = spi_floor(frames);
    let on_parallel = parallel_floor(frames);

    for (bus, floor) in [(SPI, on_spi), (I8080, on_parallel), (M6800, on_parallel)] {
        let cost = ours(bus, frames);
        assert!(cost <= factor * floor, "{bus}: {cost} against {floor}");
    }
}

#[test]
fn every_scene_is_within_a_twentieth_of_the_floor() {
    for name in SCENES {
        expect_near_the_floor(&scene(name), 1.05);
    }
}

#[test]
fn the_demo_is_within_a_tenth_of_the_floor() {
    for ticks in [0..61, 250..311] {
        let frames: Vec<_> = ticks.map(|tick| demo(128, 64, tick)).collect();
        expect_near_the_floor(&frames, 1.1);
    }
}

#[test]
fn no_scene_costs_more_than_with_the_st7565_crate() {
    for name in SCENES {
        let scrolls = ["log", "credits"].contains(&name);
        let times_cheaper = if scrolls { 7.0 } else { 1.0 };

        let our_cost = ours(SPI, &scene(name));
        let their_cost = st7565_crate(&scene(name));

        assert!(times_cheaper * our_cost <= their_cost, "{name}");
    }
}

#[test]
fn spans_are_bridged_by_the_cost_of_the_bus_and_keep_the_page_in_force() {
    let dots_at = |xs: &[usize]| Bitmap::from_fn(128, 64, |x, y| y == 20 && xs.contains(&x));
    let three_dots = dots_at(&[3, 30, 100]);
    let one_more = dots_at(&[3, 30, 100, 127]);

    // On SPI, the 26 bytes between the first two dots cost less than a new address.
    let expected_by_bus = [
        (SPI, "B2 10 03 [28] 16 04 [1]"),
        (I8080, "B2 10 03 [1] 11 0E [1] 16 04 [1]"),
    ];

    for (bus, expected) in expected_by_bus {
        let mut bench = started(config(G126C, bus, ""));

        let first = sent_during(&mut bench, |bench| bench.show(&three_dots));
        assert_eq!(first, expected);

        let second = sent_during(&mut bench, |bench| bench.show(&one_more));
        assert_eq!(second, "17 0F [1]");
    }
}

/// What is sent when noise moves up by 11 rows, and wraps around.
fn sent_for_a_scroll(config: Config) -> String {
    let before = frame(1);
    let after = Bitmap::from_fn(128, 64, |x, y| before.get(x, (y + 11) % 64));

    let mut bench = started(config);
    bench.show(&before);
    sent_during(&mut bench, |bench| bench.show(&after))
}

#[test]
fn a_scroll_takes_one_command_for_each_chip() {
    let one_chip = sent_for_a_scroll(config(G126C, SPI, "[glass]\nstart_line = 60"));
    assert_eq!(one_chip.len(), "XX".len(), "{one_chip}");

    let two_chips = sent_for_a_scroll(config(KS0108, M6800, ""));
    assert_eq!(two_chips.len(), "XX XX".len(), "{two_chips}");
}

#[test]
fn a_scroll_rewrites_every_page_with_hardware_scroll_off() {
    let sent = sent_for_a_scroll(config(G126C, SPI, "hardware_scroll = false"));

    // Runs of 120 bytes or more, since a byte at either end may happen to stay the same.
    let whole_pages = sent.matches("[12").count();
    assert_eq!(whole_pages, 8, "{sent}");
}

/// A chip before an update, for finding the cheapest one by trying them all.
struct BruteForce {
    /// A word for each column.
    ram: Vec<u64>,
    start_line: u8,
    page_in_force: u8,
    costs: Costs,
}

impl BruteForce {
    fn least_cost(&self, frame: &[u64]) -> u32 {
        let costs = (0..64).map(|start_line| self.cost_from(start_line, frame));
        let cheapest = costs.min().unwrap();
        let unmoved = self.cost_from(self.start_line, frame);

        if 2 * cheapest <= unmoved {
            cheapest
        } else {
            unmoved
        }
    }

    fn cost_from(&self, start_line: u8, frame: &[u64]) -> u32 {
        let wanted = as_stored(frame, start_line);
        let spans_cost = (0..8).map(|page| self.page_cost(page, &wanted)).sum();

        if start_line == self.start_line {
            spans_cost
        } else {
            with_start_line_command(spans_cost, self.costs)
        }
    }

    /// Tries every set of columns that covers the page's changes. A set has a bit for each column.
    fn page_cost(&self, page: u8, wanted: &[u64]) -> u32 {
        let byte_of = |column: u64| column.to_le_bytes()[usize::from(page)];
        let changed: u32 = (0..wanted.len())
            .filter(|&x| byte_of(self.ram[x]) != byte_of(wanted[x]))
            .map(|x| 1 << x)
            .sum();

        let least = (0..1 << wanted.len())
            .filter(|sent| sent & changed == changed)
            .map(|sent| self.columns_cost(sent))
            .min()
            .unwrap();

        let changes_page = changed != 0 && page != self.page_in_force;
        least + u32::from(changes_page) * self.costs.byte
    }

    fn columns_cost(&self, sent: u32) -> u32 {
        let span_starts = sent & !(sent << 1);
        sent.count_ones() * self.costs.byte + span_starts.count_ones() * self.costs.address
    }
}

/// The RAM that shows `frame` from this start line.
fn as_stored(frame: &[u64], start_line: u8) -> Vec<u64> {
    frame
        .iter()
        .map(|column| column.rotate_left(start_line.into()))
        .collect()
}

fn with_start_line_command(spans_cost: u32, costs: Costs) -> u32 {
    if spans_cost == 0 {
        costs.byte + costs.lone_command
    } else {
        costs.byte + spans_cost
    }
}

fn planned_cost(ram: &Ram, start_line_before: u8, costs: Costs) -> u32 {
    let mut spans_cost = 0;
    for span in ram.spans() {
        let bytes = span.columns.len() as u32 + u32::from(span.sends_page_address);
        spans_cost += costs.address + bytes * costs.byte;
    }

    if ram.scroll() == start_line_before {
        spans_cost
    } else {
        with_start_line_command(spans_cost, costs)
    }
}

/// Scrolls the frame more often than not, and flips two dots in a third of its columns.
fn change_at_random(frame: &mut [u64], random: &mut fastrand::Rng) {
    let scroll = random.u32(..3) * random.u32(..32);

    for column in frame {
        let flipped_dots: u64 = if random.u8(..3) == 2 { 0b101 } else { 0 };
        let row = random.u32(..60);
        *column = column.rotate_left(scroll) ^ (flipped_dots << row);
    }
}

#[test]
fn the_planner_matches_brute_force() {
    // Few enough columns that every set of them can be tried.
    const WIDTH: usize = 7;

    let mut random = fastrand::Rng::with_seed(5);

    for _ in 0..40 {
        let costs = Costs {
            byte: random.u32(1..4),
            address: random.u32(1..12),
            lone_command: random.u32(..6),
        };
        let mut frame = [0; WIDTH];
        let mut ram = Ram::new(WIDTH, 64, costs, Scrolling::ByStartLine);
        ram.plan_repaint(&frame);
        // A repaint ends on the last page.
        let mut page_in_force = 7;

        for _ in 0..6 {
            let start_line = ram.scroll();
            let brute_force = BruteForce {
                ram: as_stored(&frame, start_line),
                start_line,
                page_in_force,
                costs,
            };

            change_at_random(&mut frame, &mut random);
            ram.plan_update(&frame);

            let planned = planned_cost(&ram, start_line, costs);
            assert_eq!(planned, brute_force.least_cost(&frame));

            if let Some(span) = ram.spans().last() {
                page_in_force = span.page;
            }
        }
    }
}
