//! The exact cost of an update from each of the 64 start lines.
//!
//! Planning 64 updates one by one would take longer than sending a frame. So the work is arranged for
//! the compiler to turn into vector code.
//!
//! A start line is `8 × pages + lines`. Storing the frame that far down is the same as moving the frame
//! down by `lines` and the RAM up by `pages`. For one value of `lines`, there are eight values of
//! `pages`, each with eight pages to compare. Each of those 64 pairs is a *lane* of one byte, and all
//! lanes take the same steps, without a branch, as the columns go by.

use super::{Costs, LINES, PAGES, ShadowRam};

const LANES: usize = PAGES * PAGES;

/// Lane `8 × pages + n` is page `n` of the moved frame, and so page `pages + n` of the RAM.
type Lanes<T> = [T; LANES];

pub struct ScrollSearch {
    /// A reused buffer with each column of the RAM, as each lane sees it.
    ram: Vec<Lanes<u8>>,
}

impl ScrollSearch {
    pub fn new(width: usize) -> Self {
        assert!(
            width < 256,
            "a lane counts in one byte, which is exact only below 256 columns"
        );

        Self {
            ram: vec![[0; LANES]; width],
        }
    }

    /// The cost of the update to `frame` from each start line.
    pub fn costs(&mut self, shadow: &ShadowRam, frame: &[u64], costs: Costs) -> [u64; LINES] {
        for (lanes, column) in self.ram.iter_mut().zip(&shadow.columns) {
            for (pages, moved) in lanes.as_chunks_mut().0.iter_mut().enumerate() {
                *moved = column.rotate_right(8 * pages as u32).to_le_bytes();
            }
        }

        let mut by_start_line = [0; LINES];
        for lines in 0..8 {
            let tally = self.tally(frame, shadow.visible_rows, lines, costs.max_bridge());
            for pages in 0..PAGES {
                by_start_line[8 * pages + usize::from(lines)] =
                    tally.cost(pages, lines, shadow, costs);
            }
        }
        by_start_line
    }

    /// Counts what each lane would send, with the frame moved down by `lines`.
    ///
    /// A changed byte begins a span if more than `bridge` unchanged ones came since the last. Where a
    /// span ends is only known later, so its bytes are not counted directly. Instead, a column is
    /// *out of reach* if the last change before it is too far back to be bridged to it. That goes for
    /// a span's first column too.
    fn tally(&self, frame: &[u64], visible_rows: u64, lines: u8, bridge: i8) -> Tally {
        let in_every_lane = |column: u64| [column.rotate_left(lines.into()).to_le_bytes(); PAGES];
        let visible = in_every_lane(visible_rows);
        let visible = visible.as_flattened();

        // The unchanged bytes since the last change. The count saturates.
        let mut gap: Lanes<i8> = [i8::MAX; LANES];
        let mut unreached_columns: Lanes<u8> = [0; LANES];
        let mut spans: Lanes<u8> = [0; LANES];

        for (stored, &wanted) in self.ram.iter().zip(frame) {
            let wanted = in_every_lane(wanted);
            let wanted = wanted.as_flattened();

            for lane in 0..LANES {
                let is_changed = (stored[lane] ^ wanted[lane]) & visible[lane] != 0;
                let is_out_of_reach = gap[lane] > bridge;

                unreached_columns[lane] =
                    unreached_columns[lane].wrapping_add(u8::from(is_out_of_reach));
                spans[lane] = spans[lane].wrapping_add(u8::from(is_out_of_reach & is_changed));
                gap[lane] = if is_changed {
                    0
                } else {
                    gap[lane].saturating_add(1)
                };
            }
        }

        // A span of n bytes, bridged ones included, reaches n + bridge columns: all of its own but the
        // first, and a tail of bridge + 1 after it. The right edge may cut the last tail short. So
        // bytes = reached + cut off − spans × bridge.
        let bytes = std::array::from_fn(|lane| {
            let reached = (frame.len() as u8).wrapping_sub(unreached_columns[lane]);
            let cut_off = (bridge + 1).saturating_sub(gap[lane]).max(0) as u8;
            let tails = spans[lane].wrapping_mul(bridge as u8);
            reached.wrapping_add(cut_off).wrapping_sub(tails)
        });
        Tally { bytes, spans }
    }
}

/// What each lane would send.
#[derive(Clone, Copy)]
struct Tally {
    bytes: Lanes<u8>,
    spans: Lanes<u8>,
}

impl Tally {
    fn cost(&self, pages: usize, lines: u8, shadow: &ShadowRam, costs: Costs) -> u64 {
        let scroll = 8 * pages as u8 + lines;
        let moves = scroll != shadow.scroll;

        // The start line's command is a byte, and so is each page's.
        let mut bytes = u64::from(moves);
        let mut spans = 0;
        for n in 0..PAGES {
            let lane = PAGES * pages + n;
            let ram_page = ((pages + n) % PAGES) as u8;
            let changes_page = self.spans[lane] > 0 && shadow.page != Some(ram_page);

            bytes += u64::from(self.bytes[lane]) + u64::from(changes_page);
            spans += u64::from(self.spans[lane]);
        }

        let mut cost = bytes * u64::from(costs.byte) + spans * u64::from(costs.address);

        // With no span after it, the start line's command needs a transfer of its own.
        if moves && (spans == 0 || shadow.has_hidden_lines()) {
            cost += u64::from(costs.lone_command);
        }
        cost
    }
}
