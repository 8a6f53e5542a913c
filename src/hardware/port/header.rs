//! A Raspberry Pi's 40-pin header: which GPIO line is at which position.

use super::{ChipId, Error, Line, LineId, PortRequest, Result, host};

pub const PI_5_LABEL: &str = "pinctrl-rp1";

/// The header's chip on a Pi Zero to 3, a Pi 4 and a Pi 5. Chip numbers change; labels do not.
pub const CHIP_LABELS: [&str; 3] = ["pinctrl-bcm2835", "pinctrl-bcm2711", PI_5_LABEL];

/// The position of each of GPIO0 to GPIO27. The other twelve positions carry power or ground.
const POSITIONS: [u32; 28] = [
    27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18,
    22, 37, 13,
];

pub const LAST_POSITION: u32 = 40;

pub fn position_of(gpio: u32) -> Option<u32> {
    POSITIONS.get(gpio as usize).copied()
}

pub fn gpio_at(position: u32) -> Option<u32> {
    (0..)
        .zip(POSITIONS)
        .find_map(|(gpio, at)| (at == position).then_some(gpio))
}

/// The number in a name such as "pin36" or "PIN_36", where `prefix` is "pin".
pub fn number_after(prefix: &str, name: &str) -> Option<u32> {
    let name = name.to_lowercase();
    let digits = name.strip_prefix(prefix)?.trim_start_matches([' ', '_']);
    digits.parse().ok()
}

/// For a line that is not on the header, a message that says so and suggests what was probably meant.
pub fn off_header(line: &Line) -> Option<String> {
    let LineId::Offset(number) = line.id else {
        return None;
    };
    if position_of(number).is_some() {
        return None;
    }

    let fault = format!("{}: GPIO{number} is not on a Pi's header", line.origin);
    Some(match gpio_at(number) {
        Some(gpio) => format!(
            "{fault}; its pin {number} is GPIO{gpio}, so write {gpio} or \"BOARD{number}\" for that"
        ),
        None => format!("{fault}, which has GPIO0 to GPIO27"),
    })
}

pub const OFF_HEADER_REMEDY: &str = "Every plain number in [pins] is a GPIO number, not a place on the \
    header: check the others too. To use a line that is not on the header, name its chip in pins.chip.";

/// Beyond the header, a Pi's lines run its SD card, its radio and its power. Only a Compute Module
/// brings them out.
pub fn check(request: &PortRequest) -> Result<()> {
    check_on(request, host::model)
}

fn check_on(request: &PortRequest, board_model: impl FnOnce() -> String) -> Result<()> {
    let faults: Vec<_> = request.lines.iter().filter_map(off_header).collect();
    if faults.is_empty() || request.chip != ChipId::Auto {
        return Ok(());
    }
    if board_model().contains("Compute Module") {
        return Ok(());
    }

    Err(Error::Unsuitable {
        what: faults.join(". "),
        remedy: OFF_HEADER_REMEDY.into(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn request(chip: ChipId, gpio: u32) -> PortRequest {
        let line = Line {
            id: LineId::Offset(gpio),
            idle: false,
            role: "a0".into(),
            origin: "here".into(),
        };
        PortRequest {
            chip,
            lines: vec![line],
            bidirectional: 0,
            link: None,
            access: crate::hardware::port::Access::Calls,
        }
    }

    #[test]
    fn only_a_compute_module_or_a_named_chip_has_lines_beyond_the_header() {
        let pi = || "Raspberry Pi 4 Model B Rev 1.4\0".to_owned();
        let compute_module = || "Raspberry Pi Compute Module 3 Plus Rev 1.0\0".to_owned();
        let named = ChipId::Label("pinctrl-bcm2711".into());

        assert!(check_on(&request(ChipId::Auto, 27), pi).is_ok());
        assert!(check_on(&request(ChipId::Auto, 28), pi).is_err());
        assert!(check_on(&request(ChipId::Auto, 28), compute_module).is_ok());
        assert!(check_on(&request(named, 28), pi).is_ok());
    }

    #[test]
    fn the_positions_without_a_line_are_those_of_power_and_ground() {
        let without: Vec<_> = (1..=LAST_POSITION)
            .filter(|&position| gpio_at(position).is_none())
            .collect();

        assert_eq!(without, [1, 2, 4, 6, 9, 14, 17, 20, 25, 30, 34, 39]);
    }
}
