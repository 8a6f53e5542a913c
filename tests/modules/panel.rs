//! The whole way from a frame to the pins.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::wiring::BusKind;

use crate::common::started;
use crate::support::*;

/// The system's allocator, with a count for each thread, so that other tests do not disturb it.
struct Counting;

thread_local! {
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
}

// SAFETY: every call is handed on unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the pointer came from `System`, above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// How often this thread allocates while a started panel is shown a sample of the scenes,
/// in each of the places that a picture is shifted to.
fn allocations(panel: &str, bus: BusKind, format: &str) -> u64 {
    let mut bench = started(config(panel, bus, &format!("format = '{format}'")));
    let geometry = bench.config.screen().geometry().unwrap();
    let pictures = SCENES.into_iter().flat_map(scene).step_by(9);
    let cut_to_size = |picture: Bitmap| {
        Bitmap::from_fn(geometry.width, geometry.height, |x, y| picture.get(x, y))
    };
    let frames: Vec<_> = pictures
        .map(|picture| geometry.encode(&cut_to_size(picture)))
        .collect();

    let before = ALLOCATIONS.get();
    for frame in &frames {
        bench.content.show(frame);
        bench.update();
        bench.content.shift();
        bench.update();
    }
    ALLOCATIONS.get() - before
}

#[test]
fn a_frame_reaches_the_pins_without_an_allocation() {
    assert_eq!(allocations(G126C, SPI, "mono"), 0);
    assert_eq!(allocations(G126C, SERIAL, "mono-pages"), 0);
    assert_eq!(allocations(G126C, I8080, "gray8"), 0);
    assert_eq!(allocations(G126C, M6800, "xrgb8888"), 0);
    assert_eq!(allocations(KS0108, M6800, "rgb565"), 0);
    assert_eq!(allocations(NOKIA, SPI, "mono"), 0);
    for bus in [SPI, SERIAL, M6800] {
        assert_eq!(allocations(ST7920, bus, "mono"), 0);
    }
}
