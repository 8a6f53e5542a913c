//! The `[backpack]` table: which expander it is, and which of its pins goes where.

use super::expander::Expander;
use super::{MCP23008, MCP23017, PCF8574};
use crate::document::{Item, Reader, Result, Table, Value, same_name};
use crate::hardware::wiring::Pin;

const CHIPS: [(&str, Expander); 3] = [
    (PCF8574.chip, Expander::Pcf8574),
    (MCP23008.chip, Expander::Mcp23008),
    (MCP23017.chip, Expander::Mcp23017),
];

/// An MCP23017's port A is 0 to 7, and its port B 8 to 15.
#[derive(Clone, Debug)]
pub struct Outputs {
    pub chip: Expander,
    pub is_chip_explicit: bool,
    pub rs: u8,
    /// `None` where the board ties R/W to ground.
    pub rw: Option<u8>,
    pub e: u8,
    /// The backlight's outputs, one for each colour. They are switched together.
    pub backlight: Vec<u8>,
    /// D4 first.
    pub data: [u8; 4],
}

impl Outputs {
    /// The default outputs: those of nearly every PCF8574 backpack, of Adafruit's backpack, and of its
    /// RGB plate.
    fn defaults(chip: Expander) -> Self {
        let on_a_pcf8574 = Self {
            chip,
            is_chip_explicit: false,
            rs: 0,
            rw: Some(1),
            e: 2,
            backlight: vec![3],
            data: [4, 5, 6, 7],
        };

        match chip {
            Expander::Pcf8574 => on_a_pcf8574,
            Expander::Mcp23008 => Self {
                rs: 1,
                rw: None,
                e: 2,
                backlight: vec![7],
                data: [3, 4, 5, 6],
                ..on_a_pcf8574
            },
            Expander::Mcp23017 => Self {
                rs: 15,
                rw: Some(14),
                e: 13,
                backlight: vec![6, 7, 8],
                data: [12, 11, 10, 9],
                ..on_a_pcf8574
            },
        }
    }

    pub fn read(reader: &Reader) -> Result<Self> {
        let chip_key = reader.key("chip");
        let chip = chip_key.or(Expander::Pcf8574, |item| item.choice(&CHIPS));
        let defaults = Self::defaults(chip);

        let rs = reader.key("rs");
        let rw = reader.key("rw");
        let e = reader.key("e");
        let backlight = reader.key("backlight");

        let outputs = Self {
            chip,
            is_chip_explicit: chip_key.item().is_some(),
            data: reader
                .key("data")
                .or(defaults.data, |item| read_data_outputs(item, chip)),
            rs: rs.or(defaults.rs, |item| read_output(item, chip)),
            rw: rw.or(defaults.rw, |item| read_output_or_none(item, chip)),
            e: e.or(defaults.e, |item| read_output(item, chip)),
            backlight: backlight.or(defaults.backlight, |item| read_one_or_several(item, chip)),
        };

        // A single output is reported as a number, and not as a list of one.
        if let [only] = outputs.backlight[..] {
            backlight.set(only);
        }

        reader.finish()?;
        outputs.refuse_clash(reader.table())?;
        Ok(outputs)
    }

    pub fn match_adafruit_backpack(&self) -> bool {
        self.have_same_bus_as(&Self::defaults(Expander::Mcp23008))
    }

    pub fn match_adafruit_plate(&self) -> bool {
        self.have_same_bus_as(&Self::defaults(Expander::Mcp23017))
    }

    fn have_same_bus_as(&self, board: &Self) -> bool {
        self.rs == board.rs && self.e == board.e && self.data == board.data
    }

    /// Refuses an output that is used twice. The error names a key that the user wrote, since the
    /// defaults do not clash.
    fn refuse_clash(&self, table: &Table) -> Result<()> {
        let wires = self.wires();

        for &(pin, output) in &wires {
            let shares_output =
                |&&(other, its_output): &&(Pin, u8)| other != pin && its_output == output;
            let (Some(item), Some(&(other, _))) =
                (table.get(key_of(pin)), wires.iter().find(shares_output))
            else {
                continue;
            };

            let other = key_of(other);
            let mut why = if table.has(other) {
                format!("it is in `{other}` too. Give each pin its own.")
            } else {
                format!("`{other}` has it by default. Set `{other}` too.")
            };
            if !self.is_chip_explicit && self.match_adafruit_backpack() {
                why += " For Adafruit's backpack, set only backpack.chip = \"mcp23008\".";
            }
            return Err(item.error(format!("output {output} is used twice: {why}")));
        }
        Ok(())
    }

    /// Each of the module's pins, with its output.
    pub fn wires(&self) -> Vec<(Pin, u8)> {
        let mut wires = vec![(Pin::A0, self.rs)];

        wires.extend(self.rw.map(|output| (Pin::Rw, output)));
        wires.push((Pin::E, self.e));
        wires.extend(
            self.backlight
                .iter()
                .map(|&output| (Pin::Backlight, output)),
        );
        wires.extend((4..).map(Pin::Data).zip(self.data));
        wires
    }
}

fn key_of(pin: Pin) -> &'static str {
    match pin {
        Pin::A0 => "rs",
        Pin::Rw => "rw",
        Pin::E => "e",
        Pin::Backlight => "backlight",
        _ => "data",
    }
}

fn read_output(item: &Item, chip: Expander) -> Result<u8> {
    let is_on_a_second_port = item.integer::<u8>(8..=15).is_ok();
    if is_on_a_second_port && chip.ports() == 1 {
        return Err(item.error(
            "use a number from 0 to 7. For Adafruit's RGB plate, set backpack.chip = \"mcp23017\".",
        ));
    }

    let pins = 8 * u32::from(chip.ports());
    item.integer(0..=pins - 1)
}

fn read_output_or_none(item: &Item, chip: Expander) -> Result<Option<u8>> {
    if same_name(item.word()?, "none") {
        return Ok(None);
    }
    read_output(item, chip).map(Some)
}

fn read_one_or_several(item: &Item, chip: Expander) -> Result<Vec<u8>> {
    match &item.value {
        Value::List(items) if items.is_empty() => Err(item.error("list at least one output.")),
        Value::List(_) => item.list_of(|item| read_output(item, chip)),
        _ => Ok(vec![read_output(item, chip)?]),
    }
}

fn read_data_outputs(item: &Item, chip: Expander) -> Result<[u8; 4]> {
    let outputs = item.list_of(|item| read_output(item, chip))?;
    outputs
        .try_into()
        .map_err(|_| item.error("list 4 outputs, D4 first."))
}
