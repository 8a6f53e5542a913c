//! What other programs can do to the folder.

use std::fs::{self, File};
use std::io::Write;
use std::os::fd::BorrowedFd;
use std::os::unix::fs::{MetadataExt, symlink};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use monofb::internals::daemon::{Backend, Clock, Daemon, Wake};
use nix::sys::stat::Mode;

use crate::common::{expect_contains, graphic};
use crate::support::served::{overflow_events, scratch};
use crate::support::*;

/// A clock that never sleeps. It has the real time, since the writers that are debounced run in
/// real time.
struct BusyClock;

impl Clock for BusyClock {
    fn now(&self) -> Instant {
        Instant::now()
    }

    fn wait(&mut self, _: &[BorrowedFd], _: Instant) -> Wake {
        Wake::Readable
    }
}

#[test]
fn writers_in_a_tight_loop_never_show_a_frame_that_nobody_wrote() {
    let mut served = graphic("max_fps = 1000");
    let frames = [1, 2, 3].map(frame);
    let path = served.path("fb");
    let stop = AtomicBool::new(false);

    let mut shown = vec![served.sim.picture()];
    std::thread::scope(|scope| {
        for frame in &frames {
            scope.spawn(|| {
                while !stop.load(Ordering::Relaxed) {
                    fs::write(&path, frame.raster()).unwrap();
                }
            });
        }

        // This only keeps a failure from hanging. An emulator on a busy machine needs over a minute.
        let deadline = Instant::now() + Duration::from_secs(300);
        while shown.len() <= 100 && Instant::now() < deadline {
            served.daemon.turn(&mut BusyClock);
            shown.push(served.sim.picture());
            shown.dedup();
        }
        stop.store(true, Ordering::Relaxed);
    });

    assert_eq!(shown[1..].len(), 100, "the glass goes on changing");
    assert!(shown[1..].iter().all(|picture| frames.contains(picture)));

    served.now = Instant::now();
    served.put("fb", frame(4).raster());
    served.expect(&frame(4));
}

const MIB: usize = 1 << 20;

#[test]
fn an_endless_stream_is_freed_as_it_comes() {
    for name in ["fb", "text", "contrast", "cursor"] {
        let mut served = graphic("max_fps = 1");
        let mut stream = File::create(served.path(name)).unwrap();

        for _ in 0..8 {
            stream.write_all(&vec![0x55; 2 * MIB]).unwrap();
            served.pass(1);

            let bytes_in_memory = stream.metadata().unwrap().blocks() * 512;
            assert!(bytes_in_memory <= MIB as u64, "{name}");
        }

        drop(stream);
        served.pass(3000);

        // This panel has no cursor, so that file is gone.
        let len = served.path(name).metadata().map_or(0, |file| file.len());
        assert!(len <= 1024, "{name}");
    }
}

#[test]
fn a_picture_file_or_a_huge_text_leaves_the_picture() {
    struct Mistake {
        file: &'static str,
        bytes: Vec<u8>,
        remedy: &'static str,
    }

    let mistakes = [
        Mistake {
            file: "fb",
            bytes: frame(2).to_pbm(),
            remedy: "monofb show",
        },
        Mistake {
            file: "fb",
            bytes: b"\x89PNG\r\n\x1a\n short".to_vec(),
            remedy: "monofb show",
        },
        Mistake {
            file: "text",
            bytes: vec![b'x'; MIB + 1],
            remedy: "1048576 bytes",
        },
    ];
    let mut served = graphic("");
    served.put("fb", frame(1).raster());

    for mistake in mistakes {
        served.put(mistake.file, mistake.bytes);
        served.pass(2000);

        served.expect(&frame(1));
        expect_contains(&served.error(), mistake.remedy);
        assert_eq!(served.read("fb"), frame(1).raster());
    }

    // A text of just the limit is shown, as far as it fits.
    served.put("text", "y\n".repeat(MIB / 2));
    served.expect_text(&"y\n".repeat(6));
}

#[derive(Clone, Copy, Debug)]
enum Mishap {
    FilesDeleted,
    StatusOverwritten,
    FolderDeleted,
    RootDeleted,
    FolderReplaced,
}

impl Mishap {
    const ALL: [Self; 5] = [
        Self::FilesDeleted,
        Self::StatusOverwritten,
        Self::FolderDeleted,
        Self::RootDeleted,
        Self::FolderReplaced,
    ];

    fn cause(self, root: &Path, folder: &Path) {
        match self {
            Self::FilesDeleted => {
                for name in ["fb", "status", "invert", "glass.pbm"] {
                    fs::remove_file(folder.join(name)).unwrap();
                }
            }
            Self::StatusOverwritten => fs::write(folder.join("status"), "not JSON").unwrap(),
            Self::FolderDeleted => fs::remove_dir_all(folder).unwrap(),
            Self::RootDeleted => fs::remove_dir_all(root).unwrap(),
            Self::FolderReplaced => {
                fs::rename(folder, root.join("elsewhere")).unwrap();
                fs::create_dir(folder).unwrap();
            }
        }
    }
}

#[test]
fn whatever_is_deleted_or_replaced_comes_back() {
    let mut served = graphic("");
    served.put("fb", frame(1).raster());
    served.put("invert", "on");

    for (seed, mishap) in (1..).zip(Mishap::ALL) {
        mishap.cause(served.root.path(), &served.path(""));
        served.pass(1000);

        let glass = frame(seed).inverted();
        assert_eq!(served.read("fb"), frame(seed).raster(), "{mishap:?}");
        assert_eq!(served.read("invert"), b"on", "{mishap:?}");
        assert_eq!(served.read("glass.pbm"), glass.to_pbm(), "{mishap:?}");
        assert_eq!(served.error(), "", "{mishap:?}");

        served.put("fb", frame(seed + 1).raster());
        served.expect(&frame(seed + 1).inverted());
    }
}

/// What is put in the place of one of the folder's files.
#[derive(Clone, Copy)]
enum Impostor {
    SymbolicLink,
    HardLink,
    Fifo,
    Folder,
}

impl Impostor {
    const ALL: [Self; 4] = [Self::SymbolicLink, Self::HardLink, Self::Fifo, Self::Folder];

    /// A link leads to `victim`.
    fn put_at(self, path: &Path, victim: &Path) {
        // A file that the panel has no use for is not there.
        _ = fs::remove_file(path);

        match self {
            Self::SymbolicLink => symlink(victim, path).unwrap(),
            Self::HardLink => fs::hard_link(victim, path).unwrap(),
            Self::Fifo => nix::unistd::mkfifo(path, Mode::S_IRWXU).unwrap(),
            Self::Folder => fs::create_dir_all(path.join("inner")).unwrap(),
        }
    }
}

/// Which daemon comes upon an impostor.
#[derive(Clone, Copy, PartialEq)]
enum FoundBy {
    RunningDaemon,
    NextDaemon,
}

fn expect_never_used(impostor: Impostor, name: &str, found_by: FoundBy) {
    let mut served = graphic("");
    served.put("fb", frame(1).raster());
    let victim = served.root.path().join("victim");
    fs::write(&victim, "off").unwrap();
    let before = victim.metadata().unwrap();

    impostor.put_at(&served.path(name), &victim);
    if found_by == FoundBy::NextDaemon {
        served = served.restart(false, config(G126C, SPI, ""));
    }
    served.pass(1000);

    // This panel has no cursor, so that file does not come back.
    if name != "cursor" {
        let restored = served.path(name).symlink_metadata().unwrap();
        assert!(restored.is_file(), "{name}");
    }
    served.put("fb", frame(2).raster());
    served.expect(&frame(2));

    let after = victim.metadata().unwrap();
    assert_eq!(fs::read(&victim).unwrap(), b"off");
    assert_eq!(after.mode(), before.mode());
    assert_eq!(after.gid(), before.gid());
    assert_eq!(after.nlink(), 1);
}

#[test]
fn a_link_fifo_or_folder_in_a_files_place_is_never_used() {
    for impostor in Impostor::ALL {
        for name in ["fb", "text", "power", "status", "glass.pbm", "cursor"] {
            expect_never_used(impostor, name, FoundBy::RunningDaemon);
            expect_never_used(impostor, name, FoundBy::NextDaemon);
        }
    }
}

#[test]
fn an_overflowing_queue_loses_no_frame() {
    let mut served = graphic("");
    overflow_events(&served.path(""));

    fs::write(served.path("invert"), "on").unwrap();
    served.put("fb", frame(1).raster());

    served.expect(&frame(1).inverted());
}

/// Why no daemon will serve a display of this name under `root`.
fn refusal(root: &Path, name: &str) -> String {
    let config = config(G126C, SPI, "");
    let backend = Backend::simulated(&config);

    let outcome = Daemon::start(root, name, config, backend, Instant::now());
    outcome.err().unwrap().to_string()
}

#[test]
fn a_folder_that_is_already_served_is_refused() {
    let served = graphic("");

    expect_contains(&refusal(served.root.path(), "lcd0"), "already served");

    assert_eq!(fs::read_dir(served.root.path()).unwrap().count(), 1);
}

#[test]
fn a_name_that_is_no_plain_file_name_is_refused() {
    let root = scratch();

    for name in ["..", ".", "../x", "a/b", "", "a\nb"] {
        expect_contains(&refusal(root.path(), name), "cannot name");
    }
}

#[test]
fn a_link_as_the_root_or_as_the_folder_is_refused() {
    let served = graphic("");
    let place = scratch();
    symlink(served.root.path(), place.path().join("link")).unwrap();

    expect_contains(&refusal(&place.path().join("link/"), "lcd1"), "not safe");
    expect_contains(&refusal(place.path(), "link"), "not safe");

    // Nothing was made where the link leads.
    assert_eq!(fs::read_dir(served.root.path()).unwrap().count(), 1);
}
