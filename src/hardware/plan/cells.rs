//! Updates of a character chip: which cells, and which user glyphs.

use crate::frame::cells::{Cell, Glyph, USER_GLYPHS};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Write {
    Cell { address: u8, code: u8 },
    Glyph { slot: u8, glyph: Glyph },
}

/// One byte of the display RAM.
struct StoredCell {
    address: u8,
    /// The cell's index on the glass, in reading order.
    index: usize,
    /// A code of the ROM, or the number of a slot.
    code: u8,
}

impl StoredCell {
    fn shows_user_glyph(&self) -> bool {
        usize::from(self.code) < USER_GLYPHS
    }

    fn to_write(&self) -> Write {
        Write::Cell {
            address: self.address,
            code: self.code,
        }
    }
}

/// A copy of a chip's display and glyph RAM.
pub struct Memory {
    /// In order of address, as the chip counts up by itself.
    cells: Vec<StoredCell>,
    slots: [Option<Glyph>; USER_GLYPHS],
}

impl Memory {
    /// A chip that has just been cleared, whose cells have these addresses in reading order.
    pub fn new(addresses: &[u8]) -> Self {
        let mut cells = Vec::new();
        for (index, &address) in addresses.iter().enumerate() {
            cells.push(StoredCell {
                address,
                index,
                code: b' ',
            });
        }
        cells.sort_by_key(|cell| cell.address);

        Self {
            cells,
            slots: [None; USER_GLYPHS],
        }
    }

    /// The writes that repaint every cell and glyph.
    pub fn repaint(&self) -> Vec<Write> {
        let mut writes = Vec::new();
        for (slot, glyph) in (0..).zip(self.slots) {
            if let Some(glyph) = glyph {
                writes.push(Write::Glyph { slot, glyph });
            }
        }

        writes.extend(self.cells.iter().map(StoredCell::to_write));
        writes
    }

    /// The writes that lead to `cells`. No glyph is redefined while a cell shows it.
    pub fn update(&mut self, cells: &[Cell]) -> Vec<Write> {
        let wanted = user_glyphs(cells);
        let mut writes = Vec::new();

        // The old text may hold slots that the new one needs. Writing the cells frees them.
        self.load_glyphs(&wanted, &mut writes);
        self.write_cells(cells, &mut writes);

        // The freed slots take the glyphs that had to wait.
        self.load_glyphs(&wanted, &mut writes);
        self.write_cells(cells, &mut writes);

        writes
    }

    /// Puts the glyphs that the chip lacks into slots, for as long as one is free.
    fn load_glyphs(&mut self, wanted: &[Glyph], writes: &mut Vec<Write>) {
        for &glyph in wanted {
            if slot_of(&self.slots, glyph).is_none()
                && let Some(slot) = self.free_slot(wanted)
            {
                self.slots[usize::from(slot)] = Some(glyph);
                writes.push(Write::Glyph { slot, glyph });
            }
        }
    }

    /// Writes the cells that differ, as far as the glyphs in the slots allow.
    fn write_cells(&mut self, cells: &[Cell], writes: &mut Vec<Write>) {
        for stored in &mut self.cells {
            let code = match cells[stored.index] {
                Cell::Rom(code) => code,
                Cell::User { glyph, stand_in } => match slot_of(&self.slots, glyph) {
                    Some(slot) => slot,
                    // The cell lets go of its old glyph, so that the slot can be used again.
                    None if stored.shows_user_glyph() => stand_in,
                    None => continue,
                },
            };

            if code != stored.code {
                stored.code = code;
                writes.push(stored.to_write());
            }
        }
    }

    /// A slot that no cell shows and the new text does not need. An empty one is taken first, since
    /// a glyph that is off screen may come back.
    fn free_slot(&self, wanted: &[Glyph]) -> Option<u8> {
        let glyph_in = |slot: u8| self.slots[usize::from(slot)];
        let is_shown = |slot: u8| self.cells.iter().any(|cell| cell.code == slot);
        let is_wanted = |slot: u8| glyph_in(slot).is_some_and(|glyph| wanted.contains(&glyph));

        let mut free = (0..USER_GLYPHS as u8).filter(|&slot| !is_shown(slot) && !is_wanted(slot));
        let empty = free.clone().find(|&slot| glyph_in(slot).is_none());
        empty.or_else(|| free.next())
    }
}

fn user_glyphs(cells: &[Cell]) -> Vec<Glyph> {
    cells
        .iter()
        .filter_map(|cell| match cell {
            Cell::User { glyph, .. } => Some(*glyph),
            Cell::Rom(_) => None,
        })
        .collect()
}

fn slot_of(slots: &[Option<Glyph>], glyph: Glyph) -> Option<u8> {
    let slot = slots.iter().position(|&held| held == Some(glyph))?;
    Some(slot as u8)
}
