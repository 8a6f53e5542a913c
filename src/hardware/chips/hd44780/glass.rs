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

use super::characters::{Glyphs, read_rom, read_rom_table};
use crate::document::{Error, Item, Reader, Result};
use crate::frame::cells::Grid;
use crate::frame::rom::Rom;
use crate::hardware::chips::ModuleConfig;
use crate::hardware::wiring::{Pin, Pins};

pub const SECOND_LINE: u8 = 0x40;
const LINE_CELLS: u8 = 40;
const LAST_ADDRESS: u8 = SECOND_LINE + LINE_CELLS - 1;

#[derive(Clone, Debug)]
pub struct Glass {
    pub grid: Grid,
    /// The start address of each row, or of each equal part of a row, in reading order. With two chips,
    /// both use these.
    pub row_addresses: Vec<u8>,
    pub oscillator_khz: u32,
}

impl Glass {
    pub fn read(config: &ModuleConfig) -> Result<Self> {
        let glass = config.glass;
        let columns_key = glass.key("columns");
        let rows: usize = glass
            .key("rows")
            .required(|item| item.choice(&[("1", 1), ("2", 2), ("4", 4)]));
        let columns: u8 = columns_key.required(|item| item.integer(1..=LINE_CELLS.into()));
        let rom = glass.key("rom");
        let rom_table = glass.key("rom_table");
        let addresses_key = glass.key("row_addresses");

        let has_two_chips = rows == 4 && columns > LINE_CELLS / 2;
        glass.attempt(|| check_second_enable(config.pins, has_two_chips, columns_key.require()?));
        let chip_rows = if has_two_chips { rows / 2 } else { rows };

        let by_size = [0, SECOND_LINE, columns, SECOND_LINE + columns][..chip_rows].to_vec();
        let row_addresses = addresses_key.or(by_size, read_addresses);
        let glyphs = glass.attempt(|| Glyphs::read(config.glyphs));

        let module = Self {
            grid: Grid {
                columns: columns.into(),
                rows,
                rom: rom.or(Rom::A00, read_rom),
                rom_table: rom_table.parse(read_rom_table).unwrap_or_default(),
                glyphs: glyphs.shapes,
                named_codes: glyphs.codes,
                lower_half_from: has_two_chips.then_some(chip_rows),
            },
            row_addresses,
            oscillator_khz: glass
                .key("oscillator_khz")
                .required(|item| item.integer_with_units(50..=400, &[("khz", 1.0)])),
        };
        glass.check_values()?;

        if !module.grid.rom_table.is_empty() {
            rom_table.set(&module.grid.rom_table);
        }
        report_derived(&module.grid, glass);

        match addresses_key.item() {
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

fn read_addresses(list: &Item) -> Result<Vec<u8>> {
    list.list_of(|address| address.integer(0..=LAST_ADDRESS.into()))
}

/// Reports the parts of the grid that are no keys of `[glass]`, as `status` has them.
fn report_derived(grid: &Grid, glass: &Reader) {
    glass.derived("glyphs", &grid.glyphs);

    if !grid.named_codes.is_empty() {
        glass.derived("named_codes", &grid.named_codes);
    }
    if let Some(row) = grid.lower_half_from {
        glass.derived("lower_half_from", row);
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
