//! Checks the devices of a request without claiming them.

use std::path::Path;

use super::gpio_chip::GpioChip;
use super::{
    Access, Dimmer, Link, Nanos, PortRequest, Result, dimmer, header, link, linux, missing_link,
    registers,
};

/// Checks all that opening would need, without driving a line. Returns a finding for each part.
pub fn inspect(request: &PortRequest, dimmer: Option<&Dimmer>) -> Vec<Result<String>> {
    let mut findings = Vec::new();

    if let Some(link) = &request.link {
        findings.push(missing_link::check(request).and_then(|()| inspect_link(link)));
    }
    if !request.lines.is_empty() {
        findings.extend(inspect_lines(request));
    }
    if let Some(dimmer) = dimmer {
        findings.push(dimmer::inspect(dimmer));
    }

    findings
}

fn inspect_link(link: &Link) -> Result<String> {
    link::probe(link)?;
    Ok(format!("{} can be used", link.device().display()))
}

/// One finding for each line that is busy, or else one for them all.
fn inspect_lines(request: &PortRequest) -> Vec<Result<String>> {
    if let Err(error) = header::check(request) {
        return vec![Err(error)];
    }

    let chip = match GpioChip::find(&request.chip) {
        Ok(chip) => chip,
        Err(error) => return vec![Err(error)],
    };
    let offsets = match chip.offsets(&request.lines) {
        Ok(offsets) => offsets,
        Err(error) => return vec![Err(error)],
    };

    let mut findings: Vec<_> = chip
        .busy_lines(&request.lines, &offsets)
        .into_iter()
        .map(Err)
        .collect();
    if findings.is_empty() {
        findings.push(Ok(format!("{chip} has all {} lines free", offsets.len())));
    }

    if request.access != Access::Calls {
        let mapped = linux::map_registers(&chip, &offsets);
        findings.push(mapped.map(|_| format!("{} can be mapped", registers::DEVICE)));
    }
    findings
}

/// What is known of the board that a request is for.
#[derive(Clone, Copy, Debug)]
pub struct Board {
    /// The duration of one GPIO call.
    pub call_time: Nanos,
    /// Whether `Access::Registers` supports the board's GPIO chip.
    pub has_known_registers: bool,
}

impl Board {
    /// Measures the board, or returns `None` if its GPIO chip cannot be opened.
    pub fn measure(request: &PortRequest) -> Option<Self> {
        let chip = GpioChip::find(&request.chip).ok()?;

        Some(Self {
            call_time: chip.call_time(),
            has_known_registers: chip.has_known_registers(),
        })
    }
}

/// Whether a device file, given by its canonical path, is one of those that a request asks for.
pub fn uses(request: &PortRequest, device: &Path) -> bool {
    let is_device = |path: &Path| path.canonicalize().is_ok_and(|path| path == device);

    let chip_path = GpioChip::find(&request.chip).map(|chip| chip.path);
    if !request.lines.is_empty() && chip_path.is_ok_and(|path| is_device(&path)) {
        return true;
    }

    if request.access != Access::Calls && is_device(registers::DEVICE.as_ref()) {
        return true;
    }

    request
        .link
        .as_ref()
        .is_some_and(|link| is_device(link.device()))
}
