//! The kernel: GPIO lines, spidev, I²C, PWM and the clock. The simulator stands in for this module.

mod claim;
mod clock;
mod device_file;
mod dimmer;
mod error;
mod gpio_chip;
mod gpio_error;
pub mod header;
pub mod host;
mod i2c_client;
mod i2c_survey;
mod inspection;
mod lines;
mod link;
mod linux;
mod missing_link;
pub mod pwm_pin;
pub mod registers;
mod trace;

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use crate::frame::text::quoted;

pub use claim::check_unclaimed;
pub use error::{Error, Result};
pub use i2c_survey::{I2cAnswer, I2cQuery, I2cReply, answers_at};
pub use inspection::{Board, inspect, uses};
pub use linux::Linux;
pub use trace::Trace;

/// Nanoseconds on a port's clock, or a span of them.
pub type Nanos = u64;

const NANOS_PER_SECOND: Nanos = 1_000_000_000;

/// What a GPIO call takes on a Pi 4, by published measurements.
pub const PI_4_CALL_TIME: Nanos = 1_700;

pub const PWM_CLASS: &str = "/sys/class/pwm";

/// The name under which the kernel lists the lines that we hold.
const CONSUMER: &str = "monofb";

/// How the configuration names a GPIO chip.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(into = "String")]
pub enum ChipId {
    /// The chip of a Raspberry Pi's header.
    Auto,
    Label(String),
    Path(PathBuf),
}

impl ChipId {
    /// Whether the name alone shows that this is the chip of a Pi's header.
    pub fn is_pi_header(&self) -> bool {
        match self {
            Self::Auto => true,
            Self::Label(label) => header::CHIP_LABELS.contains(&label.as_str()),
            Self::Path(_) => false,
        }
    }

    /// False where the name alone shows that this is not the chip of a Pi Zero to 4.
    pub fn may_have_known_registers(&self) -> bool {
        match self {
            Self::Label(label) => self.is_pi_header() && label != header::PI_5_LABEL,
            Self::Auto | Self::Path(_) => true,
        }
    }
}

impl From<ChipId> for String {
    fn from(chip: ChipId) -> String {
        match chip {
            ChipId::Auto => "auto".into(),
            ChipId::Label(label) => label,
            ChipId::Path(path) => path.display().to_string(),
        }
    }
}

/// How the configuration names a line of a GPIO chip.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
pub enum LineId {
    Offset(u32),
    Name(String),
}

impl fmt::Display for LineId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Offset(offset) => write!(f, "GPIO{offset}"),
            Self::Name(name) => f.write_str(&quoted(name)),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Line {
    pub id: LineId,
    /// The level that the line is claimed at.
    pub idle: bool,
    /// The name of the module's pin that the line drives.
    pub role: String,
    /// The configuration's file and line, for error messages.
    pub origin: String,
}

/// An SPI or I²C device, whose bits the kernel clocks out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Link {
    Spi { device: PathBuf, speed_hz: u32 },
    I2c { device: PathBuf, address: u8 },
}

impl Link {
    pub fn device(&self) -> &PathBuf {
        match self {
            Self::Spi { device, .. } | Self::I2c { device, .. } => device,
        }
    }

    /// This machine's other devices of the same kind.
    pub fn other_devices(&self) -> Vec<PathBuf> {
        let mut devices = host::devices(match self {
            Self::Spi { .. } => "spidev",
            Self::I2c { .. } => "i2c-",
        });

        devices.retain(|device| device != self.device());
        devices
    }
}

/// All that one panel needs of the kernel. Bit `n` of every mask stands for `lines[n]`.
#[derive(Clone, Debug)]
pub struct PortRequest {
    pub chip: ChipId,
    pub lines: Vec<Line>,
    /// The mask of the lines whose direction [`Port::set_direction`] changes.
    pub bidirectional: u64,
    pub link: Option<Link>,
    pub access: Access,
}

/// How the levels of the lines are set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Through the character device.
    Calls,
    Registers {
        /// The index of a line that the panel ignores while its bus is idle. It is toggled to verify the
        /// mapping.
        spare_line: usize,
    },
}

impl Access {
    /// The value of `pins.access`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Calls => "calls",
            Self::Registers { .. } => "registers",
        }
    }
}

impl PortRequest {
    /// Whether a Pi's advice fits: this is a Pi, or the request asks for a Pi's header. The default
    /// chip asks for nothing unless one of its lines is used.
    pub fn is_for_a_pi(&self) -> bool {
        let is_unused_default = self.chip == ChipId::Auto && self.lines.is_empty();
        (self.chip.is_pi_header() && !is_unused_default) || host::is_pi()
    }

    /// The levels that the lines are claimed at.
    pub fn idle(&self) -> u64 {
        let mut levels = 0;
        for (index, line) in self.lines.iter().enumerate() {
            levels |= u64::from(line.idle) << index;
        }
        levels
    }

    /// The mask of all the lines.
    pub fn all(&self) -> u64 {
        (1 << self.lines.len()) - 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Output,
    Input { pull_up: bool },
}

/// Something that sets a backlight's brightness.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Dimmer {
    Pwm {
        output: PwmOutput,
        pwm_hz: u32,
        active_low: bool,
    },
    Device {
        device: PathBuf,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PwmOutput {
    Channel(PwmChannel),
    /// A GPIO line of a Pi's header.
    Pin {
        pwm_pin: u32,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PwmChannel {
    pub pwm_chip: PathBuf,
    pub pwm_channel: u32,
}

#[derive(Debug)]
pub enum Dimmed {
    Done,
    /// A PWM channel was exported, but access to it was denied. udev grants access a moment later.
    JustExported(Error),
}

/// Where ports come from: Linux, or the simulator.
pub trait Kernel {
    fn open(&self, request: &PortRequest) -> Result<Box<dyn Port>>;

    /// Checks that `wanted` could be opened once `held` is released. It drives no line.
    fn probe(&self, wanted: &PortRequest, held: Option<&PortRequest>) -> Result<()>;

    fn dim(&self, dimmer: &Dimmer, percent: u8) -> Result<Dimmed>;
}

/// Claimed lines and devices. They are released when this is dropped.
pub trait Port {
    /// Sets the lines of `mask` in one call. They switch one after another, in an unspecified order.
    fn set(&mut self, mask: u64, bits: u64) -> Result<()>;

    /// The duration of one `set`, including the clock reading that follows it.
    fn write_latency(&self) -> Nanos;

    /// Reads the levels of the bidirectional lines.
    fn get(&mut self) -> Result<u64>;

    /// Sets the direction of the bidirectional lines. As outputs, they return to their previous levels.
    fn set_direction(&mut self, direction: Direction) -> Result<()>;

    /// One SPI or I²C message.
    fn transfer(&mut self, bytes: &[u8]) -> Result<()>;

    /// Sets the link's mode and speed again. They belong to the device, so any program can change them.
    fn restore_link(&mut self) -> Result<()>;

    /// The link's clock rate, if it is known.
    fn link_hz(&self) -> Option<u32>;

    fn now(&mut self) -> Nanos;

    /// Returns no earlier than `time`.
    fn wait_until(&mut self, time: Nanos);

    /// Fails if a device has been removed. It does not use the bus.
    fn check(&mut self) -> Result<()>;
}
