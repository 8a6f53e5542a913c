//! The family's keys in `[glass]`.
//!
//! The chip has two lines of 40 cells, and a module folds them into its rows. A 20×4 has them so:
//!
//! ```text
//!          ┌─────────────────────┐
//!   row 0  │ 00 01 02    …    13 │   the first line
//!   row 1  │ 40 41 42    …    53 │   the second
//!   row 2  │ 14 15 16    …    27 │   the rest of the first
//!   row 3  │ 54 55 56    …    67 │   the rest of the second
//!          └─────────────────────┘
//! ```
//!
//! Four rows of more than 20 cells take two chips. Each has two of the rows, at the same addresses.

use std::collections::BTreeSet;

use serde::Serialize;

use super::characters::{Glyphs, read_rom, read_rom_table};
use crate::document::{Error, Item, Result};
use crate::frame::cells::Grid;
use crate::hardware::chips::Source;
use crate::hardware::wiring::{Pin, Pins};

pub const KEYS: [&str; 6] = [
    "columns",
    "rows",
    "rom",
    "rom_table",
    "row_addresses",
    "oscillator_khz",
];

pub const SECOND_LINE: u8 = 0x40;
const LINE_CELLS: u8 = 40;
const LAST_ADDRESS: u8 = SECOND_LINE + LINE_CELLS - 1;

#[derive(Clone, Debug, Serialize)]
pub struct Glass {
    #[serde(flatten)]
    pub grid: Grid,
    /// Where each of so many equal runs of cells starts, in reading order. Two chips have them alike.
    pub row_addresses: Vec<u8>,
    pub oscillator_khz: u32,
}

impl Glass {
    pub fn read(source: &Source) -> Result<Self> {
        let glass = source.glass;
        let rows: usize = glass
            .need("rows")?
            .choice(&[("1", 1), ("2", 2), ("4", 4)])?;
        let columns_item = glass.need("columns")?;
        let columns: u8 = columns_item.whole(1..=LINE_CELLS.into())?;

        let has_two_chips = rows == 4 && columns > LINE_CELLS / 2;
        check_second_enable(source.pins, has_two_chips, columns_item)?;
        let chip_rows = if has_two_chips { rows / 2 } else { rows };

        let listed = glass.get("row_addresses");
        let row_addresses = match listed {
            Some(list) => list.each(|address| address.whole(0..=LAST_ADDRESS.into()))?,
            None => [0, SECOND_LINE, columns, SECOND_LINE + columns][..chip_rows].to_vec(),
        };

        let glyphs = Glyphs::read(source.glyphs)?;
        let module = Self {
            grid: Grid {
                columns: columns.into(),
                rows,
                rom: read_rom(glass.need("rom")?)?,
                rom_table: glass.read("rom_table", read_rom_table)?.unwrap_or_default(),
                glyphs: glyphs.shapes,
                named_codes: glyphs.codes,
                lower_half_from: has_two_chips.then_some(chip_rows),
            },
            row_addresses,
            oscillator_khz: glass
                .need("oscillator_khz")?
                .whole_in(50..=400, &[("khz", 1.0)])?,
        };

        match listed {
            Some(list) if !module.has_an_address_for_each_cell() => Err(list.error(
                "list where each row, or each equal part of one, starts. No two may overlap, and all \
                 lie within 0x00-0x27 and 0x40-0x67. With two chips, list one chip's rows.",
            )),
            _ => Ok(module),
        }
    }

    pub fn chips(&self) -> usize {
        self.grid.rows / self.chip_rows()
    }

    /// The rows that each chip has.
    pub fn chip_rows(&self) -> usize {
        self.grid.lower_half_from.unwrap_or(self.grid.rows)
    }

    /// The cells that each chip has.
    fn cell_count(&self) -> usize {
        self.grid.columns * self.chip_rows()
    }

    /// The address of each of a chip's cells, in reading order.
    pub fn addresses(&self) -> Vec<u8> {
        let run = self
            .cell_count()
            .checked_div(self.row_addresses.len())
            .unwrap_or(0) as u8;
        self.row_addresses
            .iter()
            .flat_map(|&start| start..start + run)
            .collect()
    }

    fn has_an_address_for_each_cell(&self) -> bool {
        let exists = |address: &u8| *address <= LAST_ADDRESS && address % SECOND_LINE < LINE_CELLS;
        let distinct: BTreeSet<u8> = self.addresses().into_iter().filter(exists).collect();
        distinct.len() == self.cell_count()
    }
}

fn check_second_enable(pins: &Pins, has_two_chips: bool, columns: &Item) -> Result<()> {
    match (pins.lines.get(&Pin::E2), has_two_chips) {
        (None, true) => Err(columns.error(
            "four rows of more than 20 columns take two chips. Use the 6800 bus, and name the \
             second one's enable line as pins.e2.",
        )),
        (Some(line), false) => Err(Error::new(
            &line.origin,
            "only a module with four rows of more than 20 columns has a second enable line. \
             Remove this, or use panel = \"hd44780-40x4\".",
        )),
        _ => Ok(()),
    }
}
