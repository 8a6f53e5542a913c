//! `demo`: the real daemon on a simulated panel, and an ordinary client that draws for it.

pub mod scenes;

use std::fs::Permissions;
use std::io::{self, IsTerminal};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use image::{ExtendedColorType, Rgb, RgbImage};
use tempfile::TempDir;

use super::common::output::{print, save_png};
use super::common::pacer::Pacer;
use super::common::signals::cannot_catch;
use super::common::starter::starter;
use super::common::terminal::{self, Palette, Terminal};
use super::common::values::parse_seconds;
use super::dashboard::file::Dashboard;
use super::dashboard::machine::Root;
use super::dashboard::pages::Pages;
use super::{Failure, Outcome};
use crate::client::Display;
use crate::config::OnExit;
use crate::daemon::{self, Backend, Daemon, Signals};
use crate::folder::{self, Status};
use crate::frame::{Bitmap, Screen, Size};

const DISPLAY_NAME: &str = "demo";

const FRAME_PERIOD: Duration = Duration::from_millis(33);
const TICKS_PER_SECOND: u32 = 30;

/// Each round begins with this many frames of the real dashboard, and goes on with the animation.
const DASHBOARD_TICKS: u32 = 6 * TICKS_PER_SECOND;
const ROUND_TICKS: u32 = DASHBOARD_TICKS + scenes::LOOP_TICKS;
/// The frame of each round at which the alert breaks in.
const ALERT_TICK: u32 = 3 * TICKS_PER_SECOND;
/// Without a terminal, the demo plays this many frames of the animation, so that its figures mean
/// something, and ends on the dashboard.
const UNWATCHED_TICKS: u32 = 15;
const ALERT_SECONDS: u32 = 2;

// For the cost of a whole frame, which is each page or row with its address.
const PAGE_HEIGHT: usize = 8;
const PAGE_ADDRESS_BYTES: usize = 3;
const ROW_ADDRESS_BYTES: usize = 1;

// For the picture that `--png` saves.
const PIXELS_PER_DOT: u32 = 5;
const MARGIN_DOTS: u32 = 3;

/// Run the whole pipeline on a simulated panel, drawn in the terminal
#[derive(Args)]
pub struct Options {
    /// A profile's name, as `monofb panels` lists them
    #[arg(long, default_value = "focuslcds-g126c")]
    panel: String,

    /// End after this long [default: at q or Ctrl-C, or at once without a terminal]
    #[arg(long, value_parser = parse_seconds)]
    seconds: Option<f64>,

    /// Save the last picture on the simulated glass
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,
}

pub fn run(options: Options) -> Outcome {
    let signals = Signals::catch().map_err(cannot_catch)?;

    // The last picture has to outlast the daemon, and only changes may count as traffic.
    let mut config = starter(&options.panel)?;
    config.display.on_exit = OnExit::Keep;
    config.display.refresh = None;

    // The daemon makes its root writable by everyone, so the root lies inside the private folder.
    let folder = private_folder()?;
    let root = folder.path().join("monofb");

    let backend = Backend::simulated(&config);
    let daemon = Daemon::start(&root, DISPLAY_NAME, config, backend, Instant::now())?;
    let display = Display::at(&root, Some(DISPLAY_NAME))?;
    let initial = display.status.clone();

    serve_during(daemon, &signals, || {
        play(display, &root, options.seconds, &signals)
    })?;
    show_result(&root, &initial, options.png.as_deref())
}

fn private_folder() -> Outcome<TempDir> {
    let mut builder = tempfile::Builder::new();
    builder.prefix("monofb-demo-");
    builder.permissions(Permissions::from_mode(0o700));

    builder
        .tempdir_in("/dev/shm")
        .or_else(|_| builder.tempdir())
        .map_err(|error| Failure::unwritable(&std::env::temp_dir(), error))
}

/// Runs the daemon on this thread, until the client has ended on another.
fn serve_during(
    daemon: Daemon,
    signals: &Signals,
    client: impl FnOnce() -> Outcome + Send,
) -> Outcome {
    std::thread::scope(|scope| {
        let client_thread = scope.spawn(|| {
            let outcome = client();
            // The daemon ends only on a signal.
            _ = signal_hook::low_level::raise(signal_hook::consts::SIGTERM);
            outcome
        });

        daemon::serve(daemon, None, signals);
        client_thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn play(mut display: Display, root: &Path, seconds: Option<f64>, signals: &Signals) -> Outcome {
    let mut terminal = Terminal::open()?;
    let length = seconds.map_or(Duration::MAX, Duration::from_secs_f64);
    let ticks = match (&terminal, seconds) {
        (None, None) => ROUND_TICKS - UNWATCHED_TICKS..=ROUND_TICKS,
        _ => 0..=u32::MAX,
    };

    let mut dashboard = Pages::new(Dashboard::default(), &display, Root::default())?;
    dashboard.prepare(Duration::ZERO);

    let initial = display.status.clone();
    let palette = Palette::of(&initial.screen);
    let started_at = Instant::now();
    let mut pacer = Pacer::new();

    for tick in ticks.map(|tick| tick % ROUND_TICKS) {
        if signals.any() || terminal.as_ref().is_some_and(Terminal::asks_to_quit) {
            break;
        }

        match tick.checked_sub(DASHBOARD_TICKS) {
            Some(tick) => draw_frame(&mut display, tick)?,
            None => draw_dashboard(&mut display, &mut dashboard, tick)?,
        }
        if tick == ALERT_TICK {
            raise_alert(&display)?;
        }
        pacer.wait(FRAME_PERIOD);

        if let Some(terminal) = &mut terminal {
            let mut caption = caption(&display.reopen()?.status, &initial);
            caption.push("q ends the demo.".into());
            terminal.show(&read_glass(root)?, palette, &caption)?;
        }

        if started_at.elapsed() >= length {
            break;
        }
    }
    Ok(())
}

fn draw_dashboard(display: &mut Display, dashboard: &mut Pages, tick: u32) -> Outcome {
    let now = Instant::now();

    if tick.is_multiple_of(TICKS_PER_SECOND) {
        dashboard.update(now);
    }
    Ok(dashboard.picture(now).show_on(display)?)
}

fn draw_frame(display: &mut Display, tick: u32) -> Outcome {
    match &display.status.screen {
        Screen::Dots { geometry, .. } => {
            display.show(&scenes::demo(geometry.width, geometry.height, tick))?;
        }
        Screen::Cells(grid) => display.set_text(&scenes::demo_text(grid, tick))?,
    }
    Ok(())
}

/// Writes a layer once, as a second program would. The daemon takes it away again.
fn raise_alert(display: &Display) -> Outcome {
    let area = scenes::alert_area(&display.screen);
    let name = format!("alert@{area}@{ALERT_SECONDS}s");
    let name = name.parse().map_err(Failure::new)?;
    let mut layer = display.reopen()?.into_layer(name)?;

    match &display.screen {
        Screen::Dots { .. } => layer.show(&scenes::alert(area.width, area.height))?,
        Screen::Cells(grid) => layer.set_text(&scenes::alert_text(grid))?,
    }
    Ok(())
}

/// Prints the figures, with the last picture if no terminal has shown it.
fn show_result(root: &Path, initial: &Status, png: Option<&Path>) -> Outcome {
    let picture = read_glass(root)?;
    let display = Display::at(root, Some(DISPLAY_NAME))?;
    let caption = caption(&display.status, initial);

    if let Some(path) = png {
        save_enlarged(path, &picture, Palette::of(&initial.screen))?;
    }

    if io::stdout().is_terminal() {
        print(caption.join("\n") + "\n")
    } else {
        print(terminal::plain(&picture, &caption))
    }
}

fn read_glass(root: &Path) -> Outcome<Bitmap> {
    let path = root.join(DISPLAY_NAME).join(folder::GLASS);

    std::fs::read(path)
        .ok()
        .and_then(|pbm| Bitmap::from_pbm(&pbm))
        .ok_or_else(|| Failure::new("the demo's folder was removed while it ran."))
}

/// `initial` is the status before the first frame.
fn caption(status: &Status, initial: &Status) -> Vec<String> {
    let Status { panel, frames, .. } = status;

    let sent = status.bus_bytes.saturating_sub(initial.bus_bytes);
    let as_whole_frames = whole_frame_bytes(&status.screen) as u64 * frames;
    let saved = as_whole_frames.saturating_sub(sent);
    let percent = (100 * saved).checked_div(as_whole_frames).unwrap_or(0);

    vec![
        format!("{panel}, simulated: this picture is decoded from the pins."),
        format!(
            "{frames} frames took {sent} bytes on the bus, {percent} % saved against whole frames."
        ),
    ]
}

fn whole_frame_bytes(screen: &Screen) -> usize {
    match screen {
        Screen::Dots { geometry, .. } => {
            let pages = geometry.height / PAGE_HEIGHT;
            pages * (geometry.width + PAGE_ADDRESS_BYTES)
        }
        Screen::Cells(grid) => grid.rows * (grid.columns + ROW_ADDRESS_BYTES),
    }
}

/// The glass enlarged, in its colours, with the gaps between its dots.
fn save_enlarged(path: &Path, picture: &Bitmap, palette: Palette) -> Outcome {
    let enlarge = |dots: usize| (dots as u32 + 2 * MARGIN_DOTS) * PIXELS_PER_DOT;
    let width = enlarge(picture.width());
    let height = enlarge(picture.height());
    let image = RgbImage::from_fn(width, height, |x, y| enlarged_pixel(picture, palette, x, y));

    let size = Size {
        width: width as usize,
        height: height as usize,
    };
    save_png(path, &image, size, ExtendedColorType::Rgb8)
}

fn enlarged_pixel(picture: &Bitmap, palette: Palette, x: u32, y: u32) -> Rgb<u8> {
    let dot = palette.dot.rgb;
    let background = palette.background.rgb;

    // The left and top margins wrap round to far outside the picture, where no dot is on.
    let to_dot = |pixel: u32| (pixel / PIXELS_PER_DOT).wrapping_sub(MARGIN_DOTS) as usize;
    if !picture.get(to_dot(x), to_dot(y)) {
        return Rgb(background);
    }

    let is_gap = x.is_multiple_of(PIXELS_PER_DOT) || y.is_multiple_of(PIXELS_PER_DOT);
    if is_gap {
        Rgb(std::array::from_fn(|channel| {
            dot[channel].midpoint(background[channel])
        }))
    } else {
        Rgb(dot)
    }
}
