//! How far each long line has scrolled. Every row has its own timer, so a new line pauses at its
//! start while the others keep moving.

use std::time::{Duration, Instant};

use crate::frame::text::Page;

/// For the time of how many cells a new long line stands still, so that its start can be read.
const START_DELAY_CELLS: u32 = 2;

#[derive(Clone, Copy)]
pub struct Pace {
    /// The time in which a line moves by the width of one cell.
    pub cell_time: Duration,
    /// The least time between two moves within a cell.
    pub frame_period: Duration,
}

#[derive(Clone, Copy, Default)]
struct Scroll {
    steps: usize,
    /// `None` while the row does not move.
    next_step: Option<Instant>,
}

#[derive(Default)]
pub struct Marquee {
    page: Page,
    rows: Vec<Scroll>,
}

/// Whether two lines differ only in digits and signs. A line with a clock or a sensor's value in it
/// keeps scrolling when only that changes.
fn has_same_letters(old: &[char], new: &[char]) -> bool {
    let is_letter = |c: &&char| c.is_alphabetic();
    old.iter()
        .filter(is_letter)
        .eq(new.iter().filter(is_letter))
}

impl Marquee {
    pub fn page(&self) -> &Page {
        &self.page
    }

    pub fn steps(&self) -> Vec<usize> {
        self.rows.iter().map(|row| row.steps).collect()
    }

    pub fn show(&mut self, page: Page) {
        self.rows.resize(page.rows.len(), Scroll::default());

        for (index, (old, new)) in self.page.rows.iter().zip(&page.rows).enumerate() {
            if !page.scrolls(index) || !has_same_letters(&old.cells, &new.cells) {
                self.rows[index] = Scroll::default();
            }
        }
        self.page = page;
    }

    /// Drops the text, as when a picture replaces it.
    pub fn clear(&mut self) {
        *self = Self::default();
    }

    /// Puts every row back to its start.
    pub fn rewind(&mut self) {
        self.rows.fill(Scroll::default());
    }

    /// Moves the rows whose time has come, and returns whether there were any.
    ///
    /// Where `max_fps` or a slow bus allows no move for each dot, a smooth marquee keeps its speed by
    /// moving several dots at once.
    pub fn step(&mut self, now: Instant, pace: Pace) -> bool {
        let steps_per_cell = self.page.steps_per_cell().max(1);
        let step_time = pace.cell_time / steps_per_cell as u32;
        let interval = step_time.max(pace.frame_period).min(pace.cell_time);
        let mut has_moved = false;

        for (index, row) in self.rows.iter_mut().enumerate() {
            if !self.page.scrolls(index) {
                continue;
            }

            let start = now + START_DELAY_CELLS * pace.cell_time;
            let due = *row.next_step.get_or_insert(start);
            if due <= now {
                let steps = (interval + (now - due)).div_duration_f64(step_time).round() as usize;
                row.steps = row.steps.wrapping_add(steps.clamp(1, steps_per_cell));
                row.next_step = Some(now + interval);
                has_moved = true;
            }
        }
        has_moved
    }

    pub fn pause(&mut self) {
        for row in &mut self.rows {
            row.next_step = None;
        }
    }

    pub fn due(&self) -> Option<Instant> {
        self.rows.iter().filter_map(|row| row.next_step).min()
    }
}
