//! Finding a GPIO chip and its lines. Nothing here drives a line.

use std::fmt;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Instant;

use gpiocdev_uapi::v2;
use nix::libc;

use super::gpio_error::v2_error;
use super::{CONSUMER, ChipId, Error, Line, LineId, Nanos, Result, device_file, header, host};
use crate::frame::text::quoted;

const OTHER_FUNCTION_REMEDY: &str = "The pin may have another function, such as SPI, I²C or a \
    serial port: use another line, or switch that function off.";

/// An open /dev/gpiochipN.
pub struct GpioChip {
    pub file: File,
    pub path: PathBuf,
    label: String,
    line_count: u32,
}

struct LineInfo {
    name: String,
    /// The line's consumer, if it is in use. The name is empty if the consumer gave none.
    holder: Option<String>,
}

impl GpioChip {
    pub fn find(id: &ChipId) -> Result<Self> {
        match id {
            ChipId::Path(path) if path.exists() => Self::open(path),
            // This search must fail, and its error lists the chips that there are.
            ChipId::Path(path) => Self::search(&[], path.display().to_string()),
            ChipId::Label(label) => Self::search(&[label], format!("labelled {}", quoted(label))),
            ChipId::Auto => {
                Self::search(&header::CHIP_LABELS, "of a Raspberry Pi header".to_owned())
            }
        }
    }

    /// The first chip that has one of `labels`. `wanted` describes it in an error.
    fn search(labels: &[&str], wanted: String) -> Result<Self> {
        let mut others = Vec::new();
        let mut first_denial = None;

        for path in host::devices("gpiochip") {
            match Self::open(&path) {
                Ok(chip) if chip.has_label_among(labels) => return Ok(chip),
                Ok(chip) => others.push(chip.to_string()),
                // A chip that we may not open could be the one that is wanted.
                Err(error @ Error::Denied { .. }) if !labels.is_empty() => {
                    first_denial.get_or_insert(error);
                }
                Err(_) => others.push(path.display().to_string()),
            }
        }

        if let Some(denial) = first_denial {
            return Err(denial);
        }

        if others.is_empty() {
            return Err(Error::NoChipAtAll { wanted });
        }

        let found = others.join(", ");
        Err(Error::NoChip { wanted, found })
    }

    fn open(path: &Path) -> Result<Self> {
        let file = device_file::open(path)
            .map_err(|error| Error::file(path, error, "Check pins.chip.", "gpio"))?;

        let info = match v2::get_chip_info(&file).map_err(v2_error) {
            Ok(info) => info,
            Err(error) if device_file::is_unknown_ioctl(&error) => {
                return Err(Error::Unsuitable {
                    what: format!("{} is not a GPIO chip", path.display()),
                    remedy: "Set pins.chip to a /dev/gpiochip device, or to \"auto\".".into(),
                });
            }
            Err(error) => {
                let call = format!("asking {} for its label", path.display());
                return Err(Error::call(call, error));
            }
        };

        Ok(Self {
            file,
            path: path.into(),
            label: text_of(&info.label),
            line_count: info.num_lines,
        })
    }

    fn has_label_among(&self, labels: &[&str]) -> bool {
        labels
            .iter()
            .any(|label| label.eq_ignore_ascii_case(&self.label))
    }

    pub fn is_pi_5_header(&self) -> bool {
        self.label == header::PI_5_LABEL
    }

    /// Whether it is the chip of a Pi Zero to 4.
    pub fn has_known_registers(&self) -> bool {
        self.has_label_among(&header::CHIP_LABELS) && !self.is_pi_5_header()
    }

    /// Asks about a line. A failed request for lines would not tell, as EINVAL means both an unknown
    /// ioctl and a pin that has another function.
    pub fn has_abi_v2(&self) -> bool {
        let answer = v2::get_line_info(&self.file, 0).map_err(v2_error);
        !answer.is_err_and(|error| device_file::is_unknown_ioctl(&error))
    }

    /// The approximate duration of a call to this chip, measured with one that drives no line.
    pub fn call_time(&self) -> Nanos {
        const CALLS: u32 = 16;
        const ROUNDS: usize = 3;

        let time_a_round = |_| {
            let start = Instant::now();
            for _ in 0..CALLS {
                _ = v2::get_line_info(&self.file, 0);
            }
            (start.elapsed() / CALLS).as_nanos() as Nanos
        };

        // Any one round may be interrupted.
        (0..ROUNDS).map(time_a_round).min().unwrap_or_default()
    }

    /// The offset of each line, all different.
    pub fn offsets(&self, lines: &[Line]) -> Result<Vec<u32>> {
        let mut offsets = Vec::new();

        for line in lines {
            let Some(offset) = self.offset_of(&line.id) else {
                return Err(Error::Unsuitable {
                    what: format!("{}: {self} has no such line", line.origin),
                    remedy: "`gpioinfo` lists the lines that it has.".into(),
                });
            };

            if let Some(earlier) = offsets.iter().position(|&other| other == offset) {
                let role = &lines[earlier].role;
                return Err(Error::Unsuitable {
                    what: format!("{}: this is the same line as {role}", line.origin),
                    remedy: "Give each pin a line of its own.".into(),
                });
            }

            offsets.push(offset);
        }

        Ok(offsets)
    }

    fn offset_of(&self, id: &LineId) -> Option<u32> {
        match id {
            LineId::Offset(offset) => (*offset < self.line_count).then_some(*offset),
            LineId::Name(name) => self
                .line_named(name)
                .or_else(|| self.line_at_position(name)),
        }
    }

    fn line_named(&self, name: &str) -> Option<u32> {
        (0..self.line_count).find(|&offset| {
            self.line_info(offset)
                .is_some_and(|info| info.name.eq_ignore_ascii_case(name))
        })
    }

    /// Resolves a header position such as "pin36". For a chip that is given by its path, this has to
    /// wait until the chip is open and its line names are known.
    fn line_at_position(&self, name: &str) -> Option<u32> {
        if !self.has_label_among(&header::CHIP_LABELS) {
            return None;
        }
        header::gpio_at(header::number_after("pin", name)?)
    }

    /// Explains a failed request for lines. The kernel's error names neither a line nor its holder.
    pub fn explain_refusal(&self, lines: &[Line], offsets: &[u32], error: io::Error) -> Error {
        if let Some(busy) = self.busy_lines(lines, offsets).into_iter().next() {
            return busy;
        }
        if error.raw_os_error() != Some(libc::EINVAL) {
            return Error::call(format!("claiming lines of {self}"), error);
        }

        let describe = |line: &Line| format!("{} ({})", line.id, line.role);
        let lines: Vec<_> = lines.iter().map(describe).collect();
        Error::Refused {
            what: format!("{self} refuses one of {}", lines.join(", ")),
            remedy: format!("{OTHER_FUNCTION_REMEDY} The kernel's log (`dmesg`) may say which."),
        }
    }

    /// One error for each line that somebody holds.
    pub fn busy_lines(&self, lines: &[Line], offsets: &[u32]) -> Vec<Error> {
        lines
            .iter()
            .zip(offsets)
            .filter_map(|(line, &offset)| self.check_free(line, offset).err())
            .collect()
    }

    pub fn check_free(&self, line: &Line, offset: u32) -> Result<()> {
        let Some(holder) = self.line_info(offset).and_then(|info| info.holder) else {
            return Ok(());
        };

        let remedy = remedy_for_busy(line, &holder);
        let holder = if holder.is_empty() {
            "the kernel".to_owned()
        } else {
            quoted(&holder)
        };

        Err(Error::Busy {
            what: format!("{}: GPIO{offset}", line.origin),
            holder,
            remedy: remedy.into(),
        })
    }

    fn line_info(&self, offset: u32) -> Option<LineInfo> {
        self.line_info_v2(offset)
            .or_else(|| self.line_info_v1(offset))
    }

    fn line_info_v2(&self, offset: u32) -> Option<LineInfo> {
        let info = v2::get_line_info(&self.file, offset).ok()?;
        let is_held = info.flags.contains(v2::LineFlags::USED);

        Some(LineInfo {
            name: text_of(&info.name),
            holder: is_held.then(|| text_of(&info.consumer)),
        })
    }

    fn line_info_v1(&self, offset: u32) -> Option<LineInfo> {
        let mut chip = gpio_cdev::Chip::new(&self.path).ok()?;
        let line = chip.get_line(offset).ok()?;
        let info = line.info().ok()?;

        // gpio-cdev's `is_used` is also true of a free line that was left an output.
        let is_held = info.is_kernel();

        Some(LineInfo {
            name: info.name().unwrap_or_default().to_owned(),
            holder: is_held.then(|| info.consumer().unwrap_or_default().to_owned()),
        })
    }
}

impl fmt::Display for GpioChip {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let path = self.path.display();
        let label = quoted(&self.label);
        write!(f, "{path} ({label}, {} lines)", self.line_count)
    }
}

fn text_of(name: &v2::Name) -> String {
    name.as_os_str().to_string_lossy().into_owned()
}

fn remedy_for_busy(line: &Line, holder: &str) -> &'static str {
    let held_by_spi = holder.starts_with("spi");

    if held_by_spi && line.role == "cs" && !line.idle {
        "SPI's own CE lines are active low, and this select is active high: move its wire to \
         another line, and name that as `cs`."
    } else if held_by_spi && line.role == "cs" {
        "With bus.type = \"spi\", spidev drives this line itself: remove `cs`. Otherwise use \
         another line."
    } else if held_by_spi {
        "Use another line, or switch SPI off."
    } else if holder == CONSUMER {
        "Another display uses it: stop that one, or use another line."
    } else if holder.is_empty() {
        OTHER_FUNCTION_REMEDY
    } else {
        "Stop that program or remove its overlay, or use another line."
    }
}

#[test]
fn only_an_active_low_select_may_be_left_to_spidev() {
    let select = |idle| Line {
        id: LineId::Offset(8),
        idle,
        role: "cs".into(),
        origin: "here".into(),
    };

    assert!(remedy_for_busy(&select(true), "spi0 CS0").contains("remove `cs`"));
    assert!(remedy_for_busy(&select(false), "spi0 CS0").contains("move its wire"));
}
