//! Frames and layers from mixed writers, with faults, through the whole daemon on a simulated panel and clock.
//! MONOFB_SOAK_FRAMES sets how many.

#[allow(dead_code)]
#[path = "../tests/support/mod.rs"]
mod support;
#[allow(dead_code)]
mod usage;

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{FileExt, symlink};

use monofb::internals::frame::Bitmap;
use support::served::{Served, map};
use support::*;
use usage::private_kilobytes;

const DEFAULT_FRAMES: u64 = 20_000;

/// A fault comes in the middle of each run of this many frames.
const FRAMES_PER_FAULT: u64 = 200;

/// After so many frames, a timed layer comes and goes.
const FRAMES_PER_ALERT: u64 = 20;

/// More growth than this, after the first tenth of the frames, counts as a leak.
const ALLOWED_GROWTH_KILOBYTES: u64 = 128;

fn main() {
    let frames = match std::env::var("MONOFB_SOAK_FRAMES") {
        Ok(count) => count.parse().expect("a number of frames"),
        Err(_) => DEFAULT_FRAMES,
    };

    let mut served = Served::new(config(G126C, SPI, "max_fps = 1000\nrefresh_seconds = 1"));
    let pictures: Vec<_> = SCENES.into_iter().flat_map(scene).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut faults = 0;
    let mut warm = Footprint::default();

    for (count, frame) in (1..=frames).zip(pictures.iter().cycle()) {
        if count % FRAMES_PER_FAULT == FRAMES_PER_FAULT / 2 {
            let fault = pick(&Fault::ALL, &mut random);
            fault.cause(&served, &mut random).unwrap();
            recover(&mut served);
            faults += 1;
        }

        let writer = pick(&Writer::ALL, &mut random);
        writer.write(&served, frame).unwrap();
        served.pass(2);

        if count % FRAMES_PER_ALERT == 0 {
            show_alert(&mut served, frame, count);
        }

        let shown = served.sim.picture();
        assert_eq!(shown, *frame, "frame {count}: {}", served.error());

        if count == frames / 10 {
            warm = Footprint::measure();
        }
    }

    served.pass(1000);
    let end = Footprint::measure();

    println!("{frames} frames and {faults} faults, each frame checked on the simulated glass");
    println!(
        "after a tenth: {} kB of heap and stack, {} descriptors; at the end: {} kB, {} descriptors",
        warm.kilobytes, warm.descriptors, end.kilobytes, end.descriptors
    );

    assert_eq!(served.status()["state"], "running");
    assert!(end.kilobytes <= warm.kilobytes + ALLOWED_GROWTH_KILOBYTES);
    assert_eq!(end.descriptors, warm.descriptors);
}

/// Lays the frame's negative over it, under a name that is new each time, and lets that layer expire.
fn show_alert(served: &mut Served, frame: &Bitmap, count: u64) {
    let alert = frame.inverted();
    fs::write(
        served.path(&format!("layers/alert-{count}@0.02s")),
        alert.to_pbm(),
    )
    .unwrap();

    served.pass(10);
    assert_eq!(
        served.sim.picture(),
        alert,
        "alert {count}: {}",
        served.error()
    );
    served.pass(20);
}

/// What this process holds, with the daemon in it.
#[derive(Default)]
struct Footprint {
    kilobytes: u64,
    descriptors: usize,
}

impl Footprint {
    fn measure() -> Self {
        Self {
            kilobytes: private_kilobytes(std::process::id()),
            descriptors: fs::read_dir("/proc/self/fd").unwrap().count(),
        }
    }
}

/// How an app puts a frame into `fb`.
#[derive(Clone, Copy)]
enum Writer {
    Truncating,
    Mapping,
    Renaming,
    ThreeFramesAtOnce,
    Locking,
    InPlace,
}

impl Writer {
    const ALL: [Self; 6] = [
        Self::Truncating,
        Self::Mapping,
        Self::Renaming,
        Self::ThreeFramesAtOnce,
        Self::Locking,
        Self::InPlace,
    ];

    fn write(self, served: &Served, frame: &Bitmap) -> io::Result<()> {
        let fb = served.path("fb");
        let raster = frame.raster();

        match self {
            Self::Truncating => fs::write(fb, raster)?,
            Self::Mapping => map(&fb)[..raster.len()].copy_from_slice(raster),
            Self::Renaming => {
                let new = served.path("new");
                fs::write(&new, raster)?;
                fs::rename(new, fb)?;
            }
            Self::ThreeFramesAtOnce => fs::write(fb, raster.repeat(3))?,
            Self::Locking => {
                let file = File::options().write(true).open(fb)?;
                file.lock()?;
                file.write_all_at(raster, 0)?;
            }
            Self::InPlace => {
                let file = File::options().write(true).open(fb)?;
                file.write_all_at(raster, 0)?;
            }
        }
        Ok(())
    }
}

/// What goes wrong with the panel, or what another app does to the folder.
#[derive(Clone, Copy)]
enum Fault {
    ScrambledChip,
    BrownOut,
    FailingCall,
    Unplugged,
    FolderRemoved,
    PictureFileInFb,
    ShortFrame,
    LinkInPlaceOfFb,
    RandomContrast,
    RandomText,
    LayersRemoved,
    BadLayers,
    TooManyLayers,
}

impl Fault {
    const ALL: [Self; 13] = [
        Self::ScrambledChip,
        Self::BrownOut,
        Self::FailingCall,
        Self::Unplugged,
        Self::FolderRemoved,
        Self::PictureFileInFb,
        Self::ShortFrame,
        Self::LinkInPlaceOfFb,
        Self::RandomContrast,
        Self::RandomText,
        Self::LayersRemoved,
        Self::BadLayers,
        Self::TooManyLayers,
    ];

    fn cause(self, served: &Served, random: &mut fastrand::Rng) -> io::Result<()> {
        let sim = &served.sim;
        let fb = served.path("fb");

        match self {
            Self::ScrambledChip => sim.scramble(random.u64(..)),
            Self::BrownOut => sim.brown_out(random.u64(..)),
            Self::FailingCall => {
                let calls = random.u64(..20);
                sim.history(|history| history.calls_until_failure = Some(calls));
            }
            Self::Unplugged => sim.history(|history| history.unplugged = true),

            Self::FolderRemoved => fs::remove_dir_all(served.path(""))?,
            Self::PictureFileInFb => fs::write(fb, frame(1).to_pbm())?,
            Self::ShortFrame => fs::write(fb, [1; 100])?,
            Self::LinkInPlaceOfFb => {
                fs::remove_file(&fb)?;
                symlink("status", fb)?;
            }
            Self::RandomContrast => fs::write(served.path("contrast"), random.u8(..).to_string())?,
            Self::RandomText => fs::write(served.path("text"), random_text(random))?,

            Self::LayersRemoved => fs::remove_dir_all(served.path("layers"))?,
            Self::BadLayers => {
                fs::write(served.path("layers/cut@1s"), &frame(1).to_pbm()[..100])?;
                fs::write(served.path("layers/far@8x8+999+0@1s"), random_text(random))?;
                symlink("../status", served.path("layers/link@1s"))?;
            }
            Self::TooManyLayers => {
                for number in 0..70 {
                    let path = served.path(&format!("layers/many-{number}@8x8+{number}+0@1s"));
                    fs::write(path, random_text(random))?;
                }
            }
        }
        Ok(())
    }
}

/// Lets the daemon run into a fault, ends the faults that last, and gives it time to recover.
fn recover(served: &mut Served) {
    let sim = served.sim.clone();

    served.pass(1500);
    sim.history(|history| history.unplugged = false);

    served.pass(2500);
    sim.history(|history| history.calls_until_failure = None);
}
