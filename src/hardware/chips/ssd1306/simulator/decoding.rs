//! What each command does. One that a chip's table lacks is forbidden (SSD1306 page 33, SH1106 page 19).

use super::state::{Bounds, Mode};
use super::{Simulated, Variant};
use crate::hardware::sim::ChipPins;

/// How many arguments a command has. `None` if the chip has no such command.
fn argument_count(variant: Variant, command: u8) -> Option<usize> {
    use Variant::{Sh1106, Ssd1306, Ssd1309};

    Some(match (command, variant) {
        (0x00..=0x1f | 0x40..=0x7f | 0xb0..=0xb7, _) => 0,
        (0xa0 | 0xa1 | 0xa4..=0xa7 | 0xae | 0xaf | 0xc0 | 0xc8 | 0xe3, _) => 0,
        (0x81 | 0xa8 | 0xd3 | 0xd5 | 0xd9..=0xdb, _) => 1,

        (0x2e | 0x2f, Ssd1306 | Ssd1309) => 0,
        (0x20, Ssd1306 | Ssd1309) => 1,
        (0x21 | 0x22 | 0xa3, Ssd1306 | Ssd1309) => 2,

        (0x8d, Ssd1306) => 1,
        (0x26 | 0x27, Ssd1306) => 6,

        // A module that is sold as an SSD1306 may have an SSD1315 (its pages 42 to 45).
        (0x23 | 0xd6, Ssd1306) => 1,
        (0x2c | 0x2d, Ssd1306) => 6,
        (0x29 | 0x2a, Ssd1306) => 7,

        (0xdc | 0xfd, Ssd1309) => 1,
        (0x26 | 0x27 | 0x29 | 0x2a | 0x2c | 0x2d, Ssd1309) => 7,

        (0x30..=0x33 | 0xc1..=0xcf | 0xe0 | 0xee, Sh1106) => 0,
        (0xad, Sh1106) => 1,

        _ => return None,
    })
}

impl Simulated {
    pub(super) fn write_command(&mut self, pins: &mut ChipPins, byte: u8) {
        self.unfinished.push(byte);
        let command = self.unfinished[0];

        let Some(count) = argument_count(self.variant, command) else {
            self.unfinished.clear();
            let name = self.variant.name();
            return pins.violate(format_args!("an {name} has no command {command:#04x}"));
        };
        if self.unfinished.len() <= count {
            return;
        }

        // No argument past the second matters to the glass.
        let argument = |index: usize| self.unfinished.get(index).copied().unwrap_or(0);
        let arguments = [argument(1), argument(2)];
        self.unfinished.clear();

        if !self.registers.is_locked || command == 0xfd {
            let was_lit = self.is_lit();
            self.execute(pins, command, arguments);
            pins.blinks += u64::from(was_lit && !self.is_lit());
        }
    }

    /// Simulates noise: starts a command that takes arguments, and leaves it unfinished.
    pub(super) fn begin_random_command(&mut self, random: &mut fastrand::Rng) {
        let with_count = |command| Some((command, argument_count(self.variant, command)?));
        let commands: Vec<_> = (0..=255)
            .filter_map(with_count)
            .filter(|&(_, count)| count > 0)
            .collect();
        let (command, count) = commands[random.usize(..commands.len())];

        self.unfinished.push(command);
        if random.bool() {
            self.unfinished
                .extend((1..random.usize(1..=count)).map(|_| 0));
        }
    }

    fn execute(&mut self, pins: &mut ChipPins, command: u8, arguments: [u8; 2]) {
        let registers = &mut self.registers;
        let [value, second] = arguments;
        let is_odd = command & 1 != 0;

        match command {
            0x00..=0x22 | 0xb0..=0xb7 | 0xe0 | 0xee => self.address(pins, command, arguments),
            0x8d | 0xad => self.set_pump(pins, value),
            0x30..=0x33 => registers.pump_level = command & 3,
            0xae | 0xaf => {
                registers.display_on = is_odd;
                registers.pump_runs = is_odd && registers.pump_enabled;
            }

            0x40..=0x7f => {
                self.start_line = command & 0x3f;
                pins.jumped_columns = Some(0..self.glass.width);
            }
            0x81 => registers.contrast = value,
            0xa0 | 0xa1 => registers.reverse_columns = is_odd,
            0xa4 | 0xa5 => registers.all_on = is_odd,
            0xa6 | 0xa7 => registers.invert = is_odd,
            0xc0..=0xcf => registers.reverse_rows = command & 0x08 != 0,

            0xa8 if value & 0x3f < 15 && self.variant != Variant::Sh1106 => {
                pins.violate(format_args!("fewer than 16 rows"));
            }
            0xa8 => registers.rows = (value & 0x3f) + 1,
            0xd3 => registers.row_offset = value & 0x3f,
            0xda => {
                registers.alternate_commons = value & 0x10 != 0;
                registers.swap_common_banks = value & 0x20 != 0 && self.variant != Variant::Sh1106;
            }

            0xd5 => registers.clock = value,
            0xd9 if value & 0x0f == 0 || value >> 4 == 0 => {
                pins.violate(format_args!("a precharge phase of no clocks"));
            }
            0xd9 => registers.precharge = value,
            0xdb => registers.vcom = value,

            0xa3 => {
                registers.fixed_rows = value & 0x3f;
                registers.scrolling_rows = second & 0x7f;
            }
            0x2e if !registers.is_scrolling => {}
            0x2c..=0x2f => {
                registers.is_scrolling = command == 0x2f;
                self.scroll_the_ram();
            }
            0x23 => registers.is_fading = value & 0x20 != 0,
            0xd6 => registers.is_zoomed = value & 1 != 0,
            0xfd => registers.is_locked = value & 0x04 != 0,

            // The NOP, how to scroll, and the SSD1309's spare output.
            _ => {}
        }
    }

    /// Scrolling moves what the RAM holds, which is why it has to be written again.
    fn scroll_the_ram(&mut self) {
        for page in &mut self.ram {
            page[..128].rotate_left(1);
        }
    }

    fn address(&mut self, pins: &mut ChipPins, command: u8, [first, last]: [u8; 2]) {
        let registers = &mut self.registers;
        let pointer = &mut self.pointer;
        let is_page_mode = registers.mode == Mode::Page;

        match command {
            0x00..=0x0f if is_page_mode => pointer.column = pointer.column & 0xf0 | command,
            0x10..=0x1f if is_page_mode => pointer.column = pointer.column & 0x0f | command << 4,
            0xb0..=0xb7 if is_page_mode => pointer.page = command & 7,

            0x20 => match first & 3 {
                0 => registers.mode = Mode::Horizontal,
                1 => registers.mode = Mode::Vertical,
                2 => registers.mode = Mode::Page,
                _ => pins.violate(format_args!("there is no addressing mode 3")),
            },
            0x21 if !is_page_mode => {
                pointer.column = first & 0x7f;
                registers.columns = Bounds {
                    first: pointer.column,
                    last: last & 0x7f,
                };
            }
            0x22 if !is_page_mode => {
                pointer.page = first & 7;
                registers.pages = Bounds {
                    first: pointer.page,
                    last: last & 7,
                };
            }

            0xe0 => registers.remembered_column = Some(pointer.column),
            0xee => pointer.column = registers.remembered_column.take().unwrap_or(pointer.column),

            _ => pins.violate(format_args!(
                "{command:#04x} is for another addressing mode"
            )),
        }
    }

    fn set_pump(&mut self, pins: &mut ChipPins, value: u8) {
        let registers = &mut self.registers;

        registers.pump_enabled = match (self.variant, value) {
            (Variant::Sh1106, _) if registers.display_on => {
                return pins.violate(format_args!("the converter is set with the display on"));
            }
            (Variant::Sh1106, 0x8a | 0x8b) => value == 0x8b,
            (Variant::Sh1106, _) => {
                return pins.violate(format_args!("{value:#04x} is no setting of the converter"));
            }
            (Variant::Ssd1306 | Variant::Ssd1309, _) => value & 0x04 != 0,
        };
        registers.pump_runs &= registers.pump_enabled;

        if registers.pump_enabled && !self.glass.charge_pump {
            pins.violate(format_args!(
                "the pump works against the board's own supply"
            ));
        }
    }
}
