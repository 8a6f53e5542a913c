//! A mapping of a file that others may truncate at any moment.
//!
//! Reading the mapping then raises SIGBUS. Having the kernel copy it would be safe, but with a poll
//! in every frame period that call is a quarter of the daemon's work. So the fault is caught
//! instead.

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::fs::File;
use std::sync::atomic::{Ordering, compiler_fence};

use memmap2::{MmapOptions, MmapRaw};
use nix::libc;
use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, sigaction};

/// Where a mapping lies in memory.
#[derive(Clone, Copy)]
struct Region {
    start: *mut c_void,
    len: usize,
}

thread_local! {
    /// The mapping that this thread is reading. A fault clears it.
    static READING: Cell<Option<Region>> = const { Cell::new(None) };
}

/// The SIGBUS handler. It maps zeros over a mapping that is being read. Any other SIGBUS ends the
/// process.
extern "C" fn on_fault(signal: c_int) {
    let reading = READING.take();

    if let Some(Region { start, len }) = reading {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED;
        // SAFETY: the range is a whole mapping of our own, to which no reference exists. The call is
        // a bare system call, and so safe in a handler.
        let zeros = unsafe { libc::mmap(start, len, libc::PROT_READ, flags, -1, 0) };
        if zeros != libc::MAP_FAILED {
            return;
        }
    }

    // SAFETY: both calls are safe in a handler.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

fn catch_faults() -> nix::Result<()> {
    let handler = SigHandler::Handler(on_fault);
    let action = SigAction::new(handler, SaFlags::empty(), SigSet::empty());

    // SAFETY: the handler does only what is safe in one.
    unsafe { sigaction(Signal::SIGBUS, &action) }?;
    SigSet::from(Signal::SIGBUS).thread_unblock()
}

pub struct Mapping(MmapRaw);

impl Mapping {
    pub fn new(file: &File, len: usize) -> Option<Self> {
        catch_faults().ok()?;

        // Populating gives the file its pages: an app's store into a hole of a full tmpfs is a SIGBUS.
        let mapping = MmapOptions::new()
            .len(len)
            .populate()
            .map_raw_read_only(file);
        mapping.ok().map(Self)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether the mapping holds `known`. `None` means that the file was truncated, and the mapping
    /// cannot be used again.
    pub fn holds(&self, known: &[u8]) -> Option<bool> {
        let start = self.0.as_mut_ptr().cast();
        let len = self.0.len();

        // The fences keep the comparison within the time in which the handler knows of the mapping.
        READING.set(Some(Region { start, len }));
        compiler_fence(Ordering::SeqCst);
        // SAFETY: both ranges are `len` long, and the mapping stays readable, if need be by way of
        // the handler. No reference is made to memory that others may be writing.
        let is_same =
            len == known.len() && unsafe { libc::memcmp(start, known.as_ptr().cast(), len) } == 0;
        compiler_fence(Ordering::SeqCst);
        let reading = READING.take();

        let has_faulted = reading.is_none();
        if has_faulted { None } else { Some(is_same) }
    }
}

#[test]
fn truncating_a_file_invalidates_its_mapping() {
    use std::os::unix::fs::FileExt;

    let file = tempfile::tempfile().unwrap();
    let frame = [7; 32_768];
    let cut_frame = [[7; 5000].as_slice(), &[0; 27_768]].concat();

    for cut in [0, 5000] {
        file.write_all_at(&frame, 0).unwrap();
        let mapping = Mapping::new(&file, frame.len()).unwrap();
        assert_eq!(mapping.holds(&frame), Some(true));

        file.write_all_at(&[8], 32_767).unwrap();
        assert_eq!(mapping.holds(&frame), Some(false));

        file.set_len(cut).unwrap();
        assert_eq!(mapping.holds(&cut_frame), None);
    }
}
