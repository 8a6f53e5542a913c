//! Limits on size and memory. All are checked against headers, before a pixel is decoded.

use std::hint::black_box;

use super::Error;

pub const MIB: u64 = 1 << 20;

/// The longest regular file that is read, in bytes.
pub const MAX_FILE: u64 = 256 * MIB;
/// The longest input that is read from a pipe or a device, in bytes.
pub const MAX_STREAM: u64 = 64 * MIB;

const MAX_DECODER_MEMORY: u64 = 1024 * MIB;
/// More than the 200 million pixels of the largest phone cameras.
const MAX_PIXELS: u64 = 210_000_000;
const MAX_SIDE: u32 = 65_535;
const MAX_FRAMES: usize = 10_000;
const MAX_ANIMATION_PIXELS: u64 = 4_000_000_000;

/// An allowance for memory that does not grow with a picture's area: a decoder's tables and rows,
/// and the frames that are held while the plan is made.
const SPARE_MEMORY: u64 = 40 * MIB;

pub fn too_long(limit: u64) -> Error {
    Error::TooLarge(format!("the limit is {} MiB", limit / MIB))
}

/// The number of pixels in a picture of this size, if it is allowed.
pub fn checked_area(width: u32, height: u32) -> Result<u64, Error> {
    let area = u64::from(width) * u64::from(height);

    if area == 0 {
        return Err(Error::damaged("it has no pixels"));
    }
    if area > MAX_PIXELS || width.max(height) > MAX_SIDE {
        return Err(Error::TooLarge(format!(
            "{width}×{height} pixels, where the limit is 210 million, and {MAX_SIDE} a side"
        )));
    }
    Ok(area)
}

/// Checks the length of an animation. `pixels` is the sum over all of its frames.
pub fn check_animation(frames: usize, pixels: u64) -> Result<(), Error> {
    if frames > MAX_FRAMES || pixels > MAX_ANIMATION_PIXELS {
        return Err(Error::TooLarge(format!(
            "an animation may have {MAX_FRAMES} frames, and 4 billion pixels in all"
        )));
    }
    Ok(())
}

/// Checks that a decoder could allocate this many bytes. Decoders abort when an allocation fails,
/// so the check must come first.
pub fn check_memory(bytes: u64) -> Result<(), Error> {
    if bytes > MAX_DECODER_MEMORY {
        return Err(Error::TooLarge("it would take over 1 GiB to decode".into()));
    }

    let needed = bytes + SPARE_MEMORY;
    if !can_allocate(needed) || available_memory().is_some_and(|available| bytes > available) {
        return Err(Error::TooLarge(format!(
            "decoding it takes {} MiB of memory, and less is free",
            needed.div_ceil(MIB)
        )));
    }
    Ok(())
}

/// Tries an allocation, to detect a limit on the address space. The memory is not touched, so the
/// trial costs nothing.
fn can_allocate(bytes: u64) -> bool {
    let mut trial = Vec::<u8>::new();
    let is_granted = trial.try_reserve_exact(bytes as usize).is_ok();

    // The compiler may remove an allocation that is never used, and assume that it succeeded.
    black_box(&trial);
    is_granted
}

/// The free memory and swap, in bytes. Linux overcommits, so an allocation can succeed and the
/// process still be killed when it uses the memory.
fn available_memory() -> Option<u64> {
    let report = std::fs::read_to_string("/proc/meminfo").ok()?;

    let bytes_of = |field: &str| -> Option<u64> {
        let value = report.lines().find_map(|line| line.strip_prefix(field))?;
        let kibibytes: u64 = value.split_whitespace().next()?.parse().ok()?;
        Some(kibibytes * 1024)
    };
    Some(bytes_of("MemAvailable:")? + bytes_of("SwapFree:")?)
}
