//! Finding and opening the source that the user names, and reopening it when it comes back.

use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use nix::libc;

use super::fbdev::Fbdev;
use super::kms::Card;
use super::linux_fb::FB_MAJOR;
use super::outputs::{DRM_CLASS, lit_cards, stands_in_for};
use super::wayland::Wayland;
use super::xwd::Xwd;
use super::{Error, Source};
use crate::frame::text::quoted;

const DRM_MAJOR: u32 = 226;

pub struct Finder {
    /// A path, a driver's name with an optional `drm:` or `fb:` in front, or `wayland[:OUTPUT]`.
    wanted: PathBuf,
    open: Option<OpenSource>,
    /// A cache of each card's driver name, since opening a card can briefly make us its DRM master.
    known_cards: Vec<KnownCard>,
}

struct KnownCard {
    identity: FileIdentity,
    driver: String,
}

impl Finder {
    pub fn new(wanted: PathBuf) -> Self {
        Self {
            wanted,
            open: None,
            known_cards: Vec::new(),
        }
    }

    /// The source, which is opened again if its file has been replaced.
    pub fn source(&mut self) -> Result<&mut dyn Source, Error> {
        // A stale card has to be closed before it is opened again.
        if self.open.as_ref().is_some_and(OpenSource::is_stale) || self.has_better_card() {
            self.open = None;
        }

        let open = match self.open.take() {
            Some(open) => open,
            None => self.open()?,
        };

        let open = self.open.insert(open);
        Ok(open.source.as_mut())
    }

    /// While the open card is dark, the names by which the cards that have a screen on can be mirrored.
    pub fn lit_alternatives(&mut self) -> Vec<String> {
        let Some(dark) = self.dark_card() else {
            return Vec::new();
        };

        let mut cards = lit_cards(DRM_CLASS.as_ref());
        cards.retain(|card| *card != dark);

        let describe = |card: &PathBuf| match self.driver_of(card) {
            Some(driver) => format!("{} ({})", card.display(), quoted(&format!("drm:{driver}"))),
            None => card.display().to_string(),
        };
        cards.iter().map(describe).collect()
    }

    fn dark_card(&self) -> Option<PathBuf> {
        let open = self.open.as_ref().filter(|open| open.source.is_dark())?;
        let (path, _) = open.file.as_ref()?;
        Some(path.clone())
    }

    /// Whether the open card is dark, and the wanted name has come to mean another.
    fn has_better_card(&mut self) -> bool {
        self.dark_card()
            .is_some_and(|dark| self.find_path().is_ok_and(|path| path != dark))
    }

    /// `card`, which has the driver `name`, or else a lit card that stands in for it while it is dark.
    fn card_or_stand_in(&mut self, card: PathBuf, name: &str, lit: Vec<PathBuf>) -> PathBuf {
        if lit.contains(&card) {
            return card;
        }

        let is_stand_in = |other: &PathBuf| {
            self.driver_of(other)
                .is_some_and(|driver| stands_in_for(&driver, name))
        };
        lit.into_iter().find(is_stand_in).unwrap_or(card)
    }

    pub fn wait_for_change(&mut self, timeout: Duration) {
        if let Some(open) = &mut self.open {
            open.source.wait_for_change(timeout);
        }
    }

    fn open(&mut self) -> Result<OpenSource, Error> {
        let wanted = self.wanted.to_string_lossy();
        let (kind, output) = wanted.split_once(':').unwrap_or((&wanted, ""));

        if kind.eq_ignore_ascii_case("wayland") && !self.wanted.exists() {
            let output = Some(output).filter(|name| !name.is_empty());
            return Ok(OpenSource {
                file: None,
                source: Box::new(Wayland::connect(output)?),
            });
        }
        OpenSource::open(self.find_path()?)
    }

    fn find_path(&mut self) -> Result<PathBuf, Error> {
        let wanted = self.wanted.to_string_lossy().to_lowercase();
        if wanted.contains('/') || self.wanted.exists() {
            return Ok(self.wanted.clone());
        }

        let (kind, name) = wanted.split_once(':').unwrap_or(("", &wanted));
        let mut others = Vec::new();

        let cards = numbered_entries("/dev/dri", "card");
        if kind != "fb" {
            for card in cards {
                match self.driver_of(&card) {
                    Some(driver) if driver.eq_ignore_ascii_case(name) => {
                        let lit = lit_cards(DRM_CLASS.as_ref());
                        return Ok(self.card_or_stand_in(card, name, lit));
                    }
                    Some(driver) => others.push(quoted(&format!("drm:{driver}"))),
                    None => others.push(format!("{} (no access)", card.display())),
                }
            }
        }

        let framebuffers = numbered_entries("/sys/class/graphics", "fb");
        if kind != "drm" {
            for folder in framebuffers {
                let framebuffer = SysfsFramebuffer::read(&folder);
                if framebuffer.is_called(name) {
                    return Ok(framebuffer.device);
                }
                others.push(quoted(&format!("fb:{}", framebuffer.id)));
            }
        }

        Err(not_found(&others))
    }

    fn driver_of(&mut self, card: &Path) -> Option<String> {
        let identity = FileIdentity::of_path(card)?;
        if let Some(known) = self
            .known_cards
            .iter()
            .find(|card| card.identity == identity)
        {
            return Some(known.driver.clone());
        }

        let file = open_without_waiting(card).ok()?;
        let driver = Card::new(file).driver()?;

        self.known_cards.push(KnownCard {
            identity,
            driver: driver.clone(),
        });
        Some(driver)
    }
}

fn not_found(other_screens: &[String]) -> Error {
    let screens = if other_screens.is_empty() {
        "none".to_owned()
    } else {
        other_screens.join(", ")
    };

    Error::Absent(format!(
        "no file or driver has this name (screens now: {screens})"
    ))
}

/// The entries of a folder whose names are `prefix` and a number, in order of name.
fn numbered_entries(folder: &str, prefix: &str) -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(folder) else {
        return Vec::new();
    };
    let is_numbered = |name: &str| {
        name.strip_prefix(prefix)
            .is_some_and(|number| number.parse::<u32>().is_ok())
    };

    let mut paths: Vec<_> = entries
        .flatten()
        .filter(|entry| entry.file_name().to_str().is_some_and(is_numbered))
        .map(|entry| entry.path())
        .collect();
    paths.sort_unstable();
    paths
}

/// What sysfs says of a framebuffer device.
struct SysfsFramebuffer {
    device: PathBuf,
    /// The name that its driver gives it, in lower case.
    id: String,
    driver_folder: Option<PathBuf>,
}

impl SysfsFramebuffer {
    fn read(folder: &Path) -> Self {
        let id = std::fs::read_to_string(folder.join("name")).unwrap_or_default();

        Self {
            device: Path::new("/dev").join(folder.file_name().unwrap_or_default()),
            id: id.trim().to_lowercase(),
            driver_folder: folder.join("device/driver").read_link().ok(),
        }
    }

    fn is_called(&self, name: &str) -> bool {
        // A DRM driver's emulated framebuffer has the driver's name, with the suffix "drmfb".
        let drm_driver = self.id.trim_end_matches("drmfb");
        let driver_folder = self.driver_folder.as_ref();

        self.id == name
            || drm_driver == name
            || driver_folder.is_some_and(|folder| folder.ends_with(name))
    }
}

struct OpenSource {
    /// The file that was opened. A Wayland compositor has none.
    file: Option<(PathBuf, FileIdentity)>,
    source: Box<dyn Source>,
}

impl OpenSource {
    fn open(mut path: PathBuf) -> Result<Self, Error> {
        if path.is_dir() {
            path.push("Xvfb_screen0");
        }

        let metadata = path.metadata()?;
        let source: Box<dyn Source> = if is_device(&metadata, FB_MAJOR) {
            Box::new(Fbdev(open_without_waiting(&path)?))
        } else if is_device(&metadata, DRM_MAJOR) {
            Box::new(Card::new(open_without_waiting(&path)?))
        } else if metadata.is_file() {
            Box::new(Xwd(open_without_waiting(&path)?))
        } else {
            return Err(Error::Refused(
                "this is no screen. Give /dev/fbN, /dev/dri/cardN, a driver's name, `wayland` or \
                 Xvfb's screen file."
                    .into(),
            ));
        };

        Ok(Self {
            file: Some((path, FileIdentity::of(&metadata))),
            source,
        })
    }

    fn is_stale(&self) -> bool {
        let is_replaced =
            |(path, identity): &(PathBuf, _)| FileIdentity::of_path(path) != Some(*identity);

        self.file.as_ref().is_some_and(is_replaced) || self.source.needs_reopening()
    }
}

fn is_device(metadata: &Metadata, major: u32) -> bool {
    metadata.file_type().is_char_device() && libc::major(metadata.rdev()) == major
}

fn open_without_waiting(path: &Path) -> io::Result<File> {
    File::options()
        .read(true)
        .custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY)
        .open(path)
}

/// Tells a file from another that has taken its name.
#[derive(Clone, Copy, PartialEq, Eq)]
struct FileIdentity {
    file_system: u64,
    inode: u64,
}

impl FileIdentity {
    fn of(metadata: &Metadata) -> Self {
        Self {
            file_system: metadata.dev(),
            inode: metadata.ino(),
        }
    }

    fn of_path(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        Some(Self::of(&metadata))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vc4_means_a_pi_5s_dsi_card_while_only_that_is_lit() {
        let folder = tempfile::tempdir().unwrap();
        let mut finder = Finder::new("vc4".into());

        let [hdmi, usb, dsi] = ["vc4", "udl", "drm-rp1-dsi"].map(|driver| {
            let card = folder.path().join(driver);
            File::create(&card).unwrap();

            finder.known_cards.push(KnownCard {
                identity: FileIdentity::of_path(&card).unwrap(),
                driver: driver.into(),
            });
            card
        });
        let mut chosen = |card: &PathBuf, name, lit: [&PathBuf; 2]| {
            finder.card_or_stand_in(card.clone(), name, lit.map(PathBuf::clone).into())
        };

        assert_eq!(chosen(&hdmi, "vc4", [&usb, &dsi]), dsi);
        assert_eq!(chosen(&hdmi, "vc4", [&dsi, &hdmi]), hdmi);
        assert_eq!(chosen(&hdmi, "vc4", [&usb, &usb]), hdmi);
        assert_eq!(chosen(&usb, "udl", [&hdmi, &dsi]), usb);
    }
}
