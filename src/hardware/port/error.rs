//! The errors of the kernel's devices, each with its remedy.

use std::io;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::unistd::{Gid, Group};

use super::host;

pub type Result<T> = std::result::Result<T, Error>;

const ANY_GPIO_CHIP: &str = "/dev/gpiochipN";

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "there is no GPIO chip {wanted}; found: {found}. Set pins.chip to a chip's label or path.{}",
        host::container_hint(ANY_GPIO_CHIP)
    )]
    NoChip { wanted: String, found: String },

    #[error(
        "there is no GPIO chip {wanted}, nor any other. With no hardware, use `monofb run CONFIG --simulate`.{}",
        host::container_hint(ANY_GPIO_CHIP)
    )]
    NoChipAtAll { wanted: String },

    #[error(
        "no PWM chip of a Raspberry Pi drives GPIO{pin}. Add {overlay} to /boot/firmware/config.txt and \
         reboot. On another board, set backlight.pwm_chip and pwm_channel."
    )]
    NoPwm { pin: u32, overlay: String },

    #[error("{} does not exist. {remedy}", path.display())]
    Missing { path: PathBuf, remedy: String },

    #[error("{}: permission denied. {remedy}", path.display())]
    Denied { path: PathBuf, remedy: String },

    #[error("{what} is held by {holder}. {remedy}")]
    Busy {
        what: String,
        holder: String,
        remedy: String,
    },

    /// The configuration names something that the machine can never provide.
    #[error("{what}. {remedy}")]
    Unsuitable { what: String, remedy: String },

    /// The kernel refuses lines with no holder to name. That may end, as when a driver is unloaded.
    #[error("{what}. {remedy}")]
    Refused { what: String, remedy: String },

    #[error("{call} failed: {source}. {}", advice(source))]
    Call { call: String, source: io::Error },

    #[error(
        "a message to I²C address {address:#04x} failed: {source}. {}",
        i2c_advice(source)
    )]
    I2c { address: u8, source: io::Error },
}

/// The errors with which adapters report a missing acknowledge.
const NO_ACKNOWLEDGE: [Errno; 3] = [Errno::ENXIO, Errno::EREMOTEIO, Errno::EIO];

/// The kernel's Documentation/i2c/fault-codes.rst has the meanings.
fn i2c_advice(error: &io::Error) -> &'static str {
    match error.raw_os_error().map(Errno::from_raw) {
        Some(errno) if NO_ACKNOWLEDGE.contains(&errno) => {
            "Nothing answers: check the wires, and bus.address against `i2cdetect`. `monofb doctor` \
             also looks for other buses and a multiplexer."
        }
        Some(Errno::EBUSY | Errno::EAGAIN) => {
            "The bus is busy or stuck: another master uses it, or SDA or SCL is held low. Check for \
             a short, a module with no supply, and missing pull-ups."
        }
        Some(Errno::ETIMEDOUT) => {
            "The bus may be stuck, with SDA or SCL held low. Check for a short, a module with no \
             supply, and missing pull-ups. A CP2112 also says this when nothing answers at bus.address."
        }
        _ => advice(error),
    }
}

fn advice(error: &io::Error) -> &'static str {
    match error.raw_os_error().map(Errno::from_raw) {
        Some(Errno::ENODEV | Errno::ESHUTDOWN) => {
            "The device was removed; it is used again when it returns."
        }
        _ => "The kernel's log (`dmesg`) may say why.",
    }
}

impl Error {
    pub fn call(call: impl Into<String>, source: impl Into<io::Error>) -> Self {
        Self::Call {
            call: call.into(),
            source: source.into(),
        }
    }

    pub(super) fn using(path: &Path, source: impl Into<io::Error>) -> Self {
        Self::call(format!("using {}", path.display()), source)
    }

    /// Whether the error lasts until the user acts, so that retrying cannot help.
    pub fn is_permanent(&self) -> bool {
        matches!(
            self,
            Self::Denied { .. } | Self::Busy { .. } | Self::Unsuitable { .. }
        )
    }

    pub(super) fn missing(path: &Path, remedy: &str) -> Self {
        Self::Missing {
            path: path.into(),
            remedy: format!("{remedy}{}", host::container_hint(path)),
        }
    }

    /// Whether this is how some driver refuses a message for its length: spidev and SPI controllers
    /// with EMSGSIZE or EINVAL, the I²C core with EOPNOTSUPP, and a CP2112 with EINVAL.
    pub fn may_mean_bad_length(&self) -> bool {
        matches!(
            self.errno(),
            Some(Errno::EMSGSIZE | Errno::EINVAL | Errno::EOPNOTSUPP)
        )
    }

    /// Whether the device has been removed.
    pub fn is_removal(&self) -> bool {
        matches!(self.errno(), Some(Errno::ENODEV | Errno::ESHUTDOWN))
    }

    /// Whether an I²C bus works, and no chip on it answered.
    pub(super) fn is_unacknowledged(&self) -> bool {
        self.errno()
            .is_some_and(|errno| NO_ACKNOWLEDGE.contains(&errno))
    }

    /// The kernel's number for a failed call.
    fn errno(&self) -> Option<Errno> {
        match self {
            Self::Call { source, .. } | Self::I2c { source, .. } => {
                source.raw_os_error().map(Errno::from_raw)
            }
            _ => None,
        }
    }

    /// Explains why a device file could not be used. `remedy` is for one that does not exist, and
    /// `default_group` is the group that udev normally gives it to.
    pub(super) fn file(
        path: &Path,
        source: io::Error,
        remedy: &'static str,
        default_group: &str,
    ) -> Self {
        match source.kind() {
            io::ErrorKind::NotFound => Self::missing(path, remedy),
            io::ErrorKind::PermissionDenied => Self::Denied {
                path: path.into(),
                remedy: if host::is_container() {
                    remedy_in_a_container(path, &source)
                } else {
                    remedy_on_a_host(path, &source, default_group)
                },
            },
            _ => Self::using(path, source),
        }
    }
}

const SANDBOX_REMEDY: &str = "A sandbox keeps it from this program. The service is given its devices \
    as it starts, so run `sudo systemctl restart monofb@NAME`.";

/// A file's mode refuses with EACCES, and a control group's list of devices with EPERM.
fn is_denied_by_sandbox(path: &Path, refusal: &io::Error) -> bool {
    let is_device = path
        .metadata()
        .is_ok_and(|about| about.file_type().is_char_device());
    is_device && refusal.raw_os_error() == Some(Errno::EPERM as i32)
}

/// A container has its own names for groups, so a group is given by its number.
fn remedy_in_a_container(path: &Path, refusal: &io::Error) -> String {
    if is_denied_by_sandbox(path, refusal) {
        return format!(
            "This container may not use it: pass it in with `--device {}`, not as a volume.",
            path.display()
        );
    }

    match group_that_may_write(path) {
        Some(gid) => format!("Give this container's user its group, with `--group-add {gid}`."),
        None => "No group may use it: on the host, give it to one, and pass that group's number \
                 with `--group-add`."
            .into(),
    }
}

fn remedy_on_a_host(path: &Path, refusal: &io::Error, default_group: &str) -> String {
    if is_denied_by_sandbox(path, refusal) {
        return SANDBOX_REMEDY.into();
    }

    match group_that_may_write(path).and_then(|gid| Group::from_gid(gid).ok()?) {
        Some(Group { name, .. }) => {
            format!("Join the group {name} (`sudo usermod -aG {name} $USER`) and log in again.")
        }
        None => format!(
            "No group may use it: install monofb's udev rule, which gives it to the group \
             {default_group}, and join that group."
        ),
    }
}

/// The file's group, if that may write to it and is not root's.
fn group_that_may_write(path: &Path) -> Option<Gid> {
    const ROOT_GID: u32 = 0;
    const GROUP_WRITE: u32 = 0o020;

    let metadata = path.metadata().ok()?;
    if metadata.gid() == ROOT_GID || metadata.mode() & GROUP_WRITE == 0 {
        return None;
    }

    Some(Gid::from_raw(metadata.gid()))
}

#[test]
fn a_sandbox_is_not_taken_for_a_missing_group() {
    let device = Path::new("/dev/null");

    let on_a_host = |errno: Errno| remedy_on_a_host(device, &errno.into(), "gpio");
    assert!(on_a_host(Errno::EPERM).contains("systemctl restart"));
    assert!(on_a_host(Errno::EACCES).contains("udev rule"));

    let in_a_container = |errno: Errno| remedy_in_a_container(device, &errno.into());
    assert!(in_a_container(Errno::EPERM).contains("--device /dev/null"));
    assert!(in_a_container(Errno::EACCES).contains("--group-add"));
}

#[test]
fn a_stuck_bus_is_not_taken_for_a_missing_chip() {
    let failure = |errno: Errno| Error::I2c {
        address: 0x3c,
        source: errno.into(),
    };

    for errno in [Errno::EBUSY, Errno::EAGAIN, Errno::ETIMEDOUT] {
        let error = failure(errno);
        assert!(error.to_string().contains("stuck"), "{error}");
        assert!(
            !error.is_unacknowledged() && !error.is_permanent(),
            "{error}"
        );
    }

    for errno in [Errno::ENXIO, Errno::EREMOTEIO, Errno::EIO] {
        let error = failure(errno);
        assert!(error.to_string().contains("Nothing answers"), "{error}");
        assert!(error.is_unacknowledged(), "{error}");
    }
}
