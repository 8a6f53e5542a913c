//! Modelled bus time for monofb, other crates and the floor, and measured planning time.

#[allow(dead_code)]
#[path = "../tests/support/mod.rs"]
mod support;

use std::hint::black_box;
use std::time::Instant;

use monofb::internals::daemon::Content;
use monofb::internals::frame::{Bitmap, Columns};
use monofb::internals::hardware::bus::Traffic;
use monofb::internals::hardware::plan::pages::{Costs, Ram, Scrolling};
use monofb::internals::hardware::sim::Options;
use ssd1306::size::DisplaySize128x64;
use support::bench::Bench;
use support::floor::{floor, i2c_floor, ours};
use support::*;

/// What spidev costs in the model of docs/performance.md, in nanoseconds.
const SPI_COSTS: Costs = Costs {
    byte: 1000,
    address: 35_400,
    lone_command: 16_700,
};

/// How many frames are timed for each median.
const PLANNED_FRAMES: usize = 6000;

/// The frames of each of `SCENES`.
type Scenes = [Vec<Bitmap>; SCENES.len()];

fn main() {
    let scenes = SCENES.map(scene);

    print_modelled_times(&scenes);
    print_i2c_bytes(&scenes);
    print_whole_frames();
    print_planning_times(&scenes);
}

/// Begins a table that has a column for each scene.
fn print_heading(title: &str) {
    println!();
    println!("| {title} | {} |", SCENES.join(" | "));
    println!("|{}", " --- |".repeat(1 + SCENES.len()));
}

fn print_row(scenes: &Scenes, name: &str, figure: impl Fn(&[Bitmap]) -> f64) {
    let cells: Vec<_> = scenes
        .iter()
        .map(|frames| format!("{:.0}", figure(frames)))
        .collect();
    println!("| {name} | {} |", cells.join(" | "));
}

fn print_modelled_times(scenes: &Scenes) {
    print_heading("ST7565, modelled µs a frame");

    print_row(scenes, "spidev: `st7565` crate", peer::st7565_crate);
    print_row(scenes, "spidev: monofb", |frames| ours(SPI, frames));
    print_row(scenes, "spidev: floor", |frames| floor(frames, true));

    print_row(scenes, "8080: monofb", |frames| ours(I8080, frames));
    print_row(scenes, "6800: monofb", |frames| ours(M6800, frames));
    print_row(scenes, "8080 and 6800: floor", |frames| {
        floor(frames, false)
    });
}

fn print_i2c_bytes(scenes: &Scenes) {
    print_heading("128×64 OLED, I²C bytes a frame");

    print_row(scenes, "`sh1106` crate", oled_peers::sh1106_crate);
    print_row(scenes, "`ssd1306` crate", |frames| {
        oled_peers::ssd1306_crate(SSD1306, DisplaySize128x64, frames)
    });
    print_row(scenes, "monofb", |frames| oled_peers::ours(SSD1306, frames));
    print_row(scenes, "floor in page mode", i2c_floor);
}

fn print_whole_frames() {
    println!();
    println!("| a whole frame | bytes | calls | simulated ms |");
    println!("| --- | --- | --- | --- |");

    for bus in ST7565_BUSES {
        print_whole_frame(&format!("ST7565, {bus}"), &toml(G126C, bus, ""));
    }
    print_whole_frame("SSD1306, I²C at 100 kHz", &toml(SSD1306, I2C, ""));
    print_whole_frame("KS0108", &toml(KS0108, M6800, ""));
    for bus in [SPI, SERIAL] {
        print_whole_frame(&format!("ST7920, {bus}"), &toml(ST7920, bus, ""));
    }
    print_whole_frame("ST7920, 8 bits", &eight_bits(&toml(ST7920, M6800, "")));
    print_whole_frame("ST7920, 4 bits", &toml(ST7920, M6800, ""));
    print_whole_frame("20×2, 8 bits", &eight_bits(&toml(C202B, M6800, "")));
    print_whole_frame("20×2, 4 bits", &toml(C202B, M6800, ""));
    print_whole_frame("20×2, backpack at 100 kHz", &toml(C202B, I2C, ""));
    print_whole_frame("20×2, MCP23008 at 100 kHz", &backpack_toml("mcp23008", ""));
    print_whole_frame("20×2, MCP23017 at 100 kHz", &backpack_toml("mcp23017", ""));

    let forty_by_four = toml(FORTY_BY_FOUR, M6800, "");
    print_whole_frame("40×4, 8 bits", &eight_bits(&forty_by_four));
    print_whole_frame("40×4, 4 bits", &forty_by_four);
}

fn print_whole_frame(name: &str, toml: &str) {
    let mut bench = Bench::new(parse(toml), Options::PI4);

    let mut traffic = Traffic::default();
    let nanos = bench.time(|bench| {
        traffic = bench.fill();
        traffic
    });

    let millis = nanos as f64 / 1e6;
    println!(
        "| {name} | {} | {} | {millis:.2} |",
        traffic.bytes, traffic.calls
    );
}

fn print_planning_times(scenes: &Scenes) {
    print_heading("converting and planning, measured µs");

    for format in ["mono", "mono-pages", "gray8", "rgb565", "xrgb8888"] {
        let name = format!("`{format}`");
        print_row(scenes, &name, |frames| planning_micros(format, frames));
    }
}

/// The median time to convert a frame from this format and plan its update.
fn planning_micros(format: &str, frames: &[Bitmap]) -> f64 {
    let config = config(G126C, SPI, &format!("format = '{format}'"));
    let geometry = config.screen().geometry().unwrap();
    let files: Vec<_> = frames.iter().map(|frame| geometry.encode(frame)).collect();

    let mut content = Content::new(config.typesetter(), config.display.rotate);
    let mut ram = Ram::new(128, 64, SPI_COSTS, Scrolling::ByStartLine);
    let mut columns = Columns::new(128);

    let mut times = Vec::with_capacity(PLANNED_FRAMES);
    for file in files.iter().cycle().take(PLANNED_FRAMES) {
        let start = Instant::now();
        content.show(black_box(file));
        columns.load(&content.scene().dots);
        ram.plan_update(columns.words());
        black_box(ram.spans());
        times.push(start.elapsed());
    }

    times.sort_unstable();
    times[times.len() / 2].as_secs_f64() * 1e6
}
