//! The chips' registers, and the pointer into their RAM.

use std::ops::Range;

use super::Variant;

/// How the pointer steps (SSD1306 pages 34 and 35).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Horizontal,
    Vertical,
    Page,
}

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub first: u8,
    pub last: u8,
}

#[derive(Clone, Debug)]
pub struct Registers {
    pub display_on: bool,
    pub all_on: bool,
    pub invert: bool,
    pub contrast: u8,

    pub reverse_columns: bool,
    pub reverse_rows: bool,
    pub rows: u8,
    pub row_offset: u8,
    pub alternate_commons: bool,
    pub swap_common_banks: bool,

    pub clock: u8,
    pub precharge: u8,
    pub vcom: u8,

    pub pump_enabled: bool,
    /// An enabled pump starts as the display is switched on.
    pub pump_runs: bool,

    // The SSD1306's and the SSD1309's.
    pub mode: Mode,
    pub columns: Bounds,
    pub pages: Bounds,
    pub is_scrolling: bool,
    pub fixed_rows: u8,
    pub scrolling_rows: u8,

    // The SSD1315's.
    pub is_fading: bool,
    pub is_zoomed: bool,

    // The SSD1309's.
    pub is_locked: bool,

    // The SH1106's.
    pub pump_level: u8,
    /// Where read-modify-write mode began, while it lasts.
    pub remembered_column: Option<u8>,
}

impl Registers {
    /// SSD1306 pages 28 to 32, SSD1309 pages 27 to 34, and SH1106 pages 18 to 27.
    pub fn after_reset(variant: Variant) -> Self {
        let [contrast, clock, vcom] = match variant {
            Variant::Ssd1306 => [0x7f, 0x80, 0x20],
            Variant::Ssd1309 => [0x7f, 0x70, 0x34],
            Variant::Sh1106 => [0x80, 0x50, 0x35],
        };

        Self {
            display_on: false,
            all_on: false,
            invert: false,
            contrast,
            reverse_columns: false,
            reverse_rows: false,
            rows: 64,
            row_offset: 0,
            alternate_commons: true,
            swap_common_banks: false,
            clock,
            precharge: 0x22,
            vcom,
            pump_enabled: variant == Variant::Sh1106,
            pump_runs: false,
            mode: Mode::Page,
            columns: Bounds {
                first: 0,
                last: 127,
            },
            pages: Bounds { first: 0, last: 7 },
            is_scrolling: false,
            fixed_rows: 0,
            scrolling_rows: 64,
            is_fading: false,
            is_zoomed: false,
            is_locked: false,
            pump_level: 2,
            remembered_column: None,
        }
    }

    /// Every register that the chip has.
    pub fn random(variant: Variant, random: &mut fastrand::Rng) -> Self {
        let mut registers = Self {
            display_on: random.bool(),
            all_on: random.bool(),
            invert: random.bool(),
            contrast: random.u8(..),
            reverse_columns: random.bool(),
            reverse_rows: random.bool(),
            rows: random.u8(16..=64),
            row_offset: random.u8(..64),
            alternate_commons: random.bool(),
            clock: random.u8(..),
            precharge: random.u8(..),
            vcom: random.u8(..),
            ..Self::after_reset(variant)
        };

        match variant {
            Variant::Ssd1306 => {
                registers.scramble_addressing(random);
                registers.is_fading = random.bool();
                registers.is_zoomed = random.bool();
                registers.pump_enabled = random.bool();
                registers.pump_runs =
                    registers.pump_enabled && registers.display_on && random.bool();
            }
            Variant::Ssd1309 => {
                registers.scramble_addressing(random);
                registers.is_locked = random.bool();
            }
            Variant::Sh1106 => {
                registers.pump_level = random.u8(..4);
                registers.remembered_column = random.bool().then(|| random.u8(..132));
            }
        }
        registers
    }

    fn scramble_addressing(&mut self, random: &mut fastrand::Rng) {
        let mut bounds = |count: u8| Bounds {
            first: random.u8(..count),
            last: random.u8(..count),
        };
        self.columns = bounds(128);
        self.pages = bounds(8);

        self.mode = [Mode::Horizontal, Mode::Vertical, Mode::Page][random.usize(..3)];
        self.swap_common_banks = random.bool();
        self.is_scrolling = random.bool();
        self.fixed_rows = random.u8(..64);
        self.scrolling_rows = random.u8(..=64);
    }

    pub fn scroll_area(&self) -> Range<usize> {
        let top = usize::from(self.fixed_rows);
        top..top + usize::from(self.scrolling_rows)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Pointer {
    pub page: u8,
    pub column: u8,
}

impl Pointer {
    /// Advances the pointer, as an SSD130x does after a data byte.
    pub fn step(&mut self, registers: &Registers) {
        let mut step_column = || step_within(&mut self.column, registers.columns, 128);
        let mut step_page = || step_within(&mut self.page, registers.pages, 8);

        match registers.mode {
            Mode::Page => _ = step_column(),
            Mode::Horizontal => {
                if step_column() {
                    step_page();
                }
            }
            Mode::Vertical => {
                if step_page() {
                    step_column();
                }
            }
        }
    }
}

/// Steps a counter that has `count` values, and returns whether it went back to the first of its bounds.
fn step_within(counter: &mut u8, bounds: Bounds, count: u8) -> bool {
    let is_at_end = *counter == bounds.last;

    *counter = if is_at_end {
        bounds.first
    } else {
        counter.wrapping_add(1) % count
    };
    is_at_end
}
