//! Whole frames through the GPIO registers: measured against a page of plain memory, and modelled on a
//! Pi Zero.

#[allow(dead_code, unused_imports)]
#[path = "../tests/support/mod.rs"]
mod support;

use std::time::{Duration, Instant};

use monofb::internals::config::Config;
use monofb::internals::daemon::Panel;
use monofb::internals::hardware::chips::Scene;
use monofb::internals::hardware::port::registers::{MappedPage, RegisterPort};
use monofb::internals::hardware::port::{Kernel, LineId, Linux, Port, PortRequest};
use monofb::internals::hardware::sim::Options;
use support::bench::Bench;
use support::*;

/// How many frames are timed for each median.
const FRAMES: usize = 101;

/// A GPIO call as it is reported. For the registers, it is assumed that each edge also waits for one
/// tick of the 1 MHz clock, and for two readings of it that are system calls of 1 µs.
const PI_ZERO: Options = Options {
    gpio_call: 20_000,
    register_update: Options::PI4.register_update + 3_000,
    ..Options::PI4
};

fn main() {
    println!(
        "| a whole frame, ms | the datasheet's limit | measured | Pi Zero, calls | Pi Zero, registers |"
    );
    println!("| --- | --- | --- | --- | --- |");

    for bus in [I8080, M6800, SERIAL] {
        print_row(&format!("ST7565, `{bus}`"), &toml(G126C, bus, ""));
    }
    print_row("KS0108", &toml(KS0108, M6800, ""));
    print_row("20×2, 8 bits", &eight_bits(&toml(C202B, M6800, "")));
    print_row("20×2, 4 bits", &toml(C202B, M6800, ""));
}

fn print_row(name: &str, toml: &str) {
    let by_registers = parse(&with_registers(toml));

    // With writes that take no time, all that is left is the datasheet's own times.
    let limit = simulated_millis(by_registers.clone(), Options::FREE);
    let measured = measure(&by_registers).as_secs_f64() * 1e3;
    let zero_calls = simulated_millis(parse(toml), PI_ZERO);
    let zero_registers = simulated_millis(by_registers, PI_ZERO);

    println!("| {name} | {limit:.2} | {measured:.2} | {zero_calls:.1} | {zero_registers:.1} |");
}

fn simulated_millis(config: Config, options: Options) -> f64 {
    Bench::new(config, options).time(Bench::fill) as f64 / 1e6
}

/// Our own port and the real clock, with plain memory for the page.
fn plain_port(config: &Config) -> Box<dyn Port> {
    let request = config.port_request();
    let gpios = request.lines.iter().map(|line| match line.id {
        LineId::Offset(gpio) => gpio,
        LineId::Name(_) => panic!("the template gives its pins by number"),
    });

    let no_lines = PortRequest {
        lines: Vec::new(),
        ..request.clone()
    };
    let clock = Linux::default().open(&no_lines).unwrap();
    let page = MappedPage::plain_memory().unwrap();
    Box::new(RegisterPort::unverified(clock, page, gpios.collect()))
}

/// The median time for a frame in which every dot or cell changes, planning included.
fn measure(config: &Config) -> Duration {
    let mut bench = Bench::new(config.clone(), Options::FREE);
    let blank = bench.content.scene().clone();
    bench.fill();
    let scenes: [Scene; 2] = [bench.content.scene().clone(), blank];

    let mut panel = Panel::new(plain_port(config), config);
    panel.start(&scenes[1]).unwrap();

    let time_a_frame = |scene| {
        // The chip has finished with the frame before.
        std::thread::sleep(Duration::from_millis(2));

        let start = Instant::now();
        panel.update(scene).unwrap();
        start.elapsed()
    };
    let mut times: Vec<_> = scenes
        .iter()
        .cycle()
        .take(FRAMES)
        .map(time_a_frame)
        .collect();

    times.sort_unstable();
    times[FRAMES / 2]
}
