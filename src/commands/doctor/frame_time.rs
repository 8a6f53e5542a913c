//! Whether GPIO calls keep a panel from its frame rate, as the simulator models it.

use crate::config::Config;
use crate::daemon::{Content, Panel};
use crate::frame::Screen;
use crate::hardware::chips::Scene;
use crate::hardware::port::{Access, Board, Kernel, Nanos, PI_4_CALL_TIME};
use crate::hardware::sim::Options;

const NANOS_PER_MILLISECOND: f64 = 1e6;

/// The time of a GPIO call that costs almost nothing. Given 0, the driver would plan its frames for
/// a Pi 4's calls.
const NEXT_TO_NO_TIME: Nanos = 1;

/// Suggests `pins.access = "registers"` where a whole frame takes longer than its period, and mostly
/// for the calls. `board` is `None` if the chip is not there to be measured.
pub fn advice(config: &Config, board: Option<Board>) -> Option<String> {
    let pins = &config.wiring.pins;
    let (call_time, source) = match board {
        Some(board) if board.has_known_registers => (board.call_time, "measured here"),
        None if pins.chip.is_pi_header() && pins.chip.may_have_known_registers() => {
            (PI_4_CALL_TIME, "as on a Pi 4")
        }
        _ => return None,
    };
    if pins.access != Access::Calls || pins.spare_line().is_none() {
        return None;
    }

    let max_fps = config.display.max_fps;
    let period = 1_000_000_000 / Nanos::from(max_fps);
    let with_calls = whole_frame_time(config, call_time)?;
    let without = whole_frame_time(config, NEXT_TO_NO_TIME)?;

    // Much of a frame's time may be the chip's own, or the wire's.
    let would_gain = 4 * without < 3 * with_calls;
    (with_calls > period && would_gain).then(|| {
        format!(
            "a whole frame would take {:.0} ms, and max_fps = {max_fps} allows {:.0}. That is modelled, \
             at {:.1} µs a GPIO call, {source}. On a Pi Zero to 4, pins.access = \"registers\" saves \
             those calls.",
            with_calls as f64 / NANOS_PER_MILLISECOND,
            period as f64 / NANOS_PER_MILLISECOND,
            call_time as f64 / 1000.0
        )
    })
}

/// The time to change every dot or cell.
fn whole_frame_time(config: &Config, gpio_call: Nanos) -> Option<Nanos> {
    let simulator = config.simulator(Options {
        gpio_call,
        ..Options::PI4
    });
    let mut panel = Panel::new(simulator.open(&config.port_request()).ok()?, config);
    let [blank, full] = blank_and_full(config);

    panel.start(&blank).ok()?;
    let start = simulator.now();
    panel.update(&full).ok()?;
    Some(simulator.now() - start)
}

fn blank_and_full(config: &Config) -> [Scene; 2] {
    let mut content = Content::new(config.typesetter(), config.display.rotate);
    content.scene_mut().power = true;
    let blank = content.scene().clone();

    match config.screen() {
        Screen::Dots { .. } => content.scene_mut().dots = blank.dots.inverted(),
        Screen::Cells(grid) => {
            let row = "x".repeat(grid.columns) + "\n";
            content.show_text(&row.repeat(grid.rows));
        }
    }
    [blank, content.scene().clone()]
}
