//! `setup`: from an installed package to a lit panel.

pub mod boot_config;
mod changes;
mod choice;
mod dialog;
pub mod edit;
mod existing;
mod files;
mod search;
pub mod test_card;

use std::path::{Path, PathBuf};

use clap::Args;
use nix::unistd::geteuid;

use super::common::naming::service_unit;
use super::common::starter::WiringOptions;
use super::{Failure, Outcome, check};
use crate::client;
use crate::config::{self, Config, DASHBOARD_SUFFIX, DEFAULT_I2C_DEVICE};
use crate::folder::{self, State};
use crate::hardware::port::{Link, host};
use crate::hardware::wiring::BusKind;
use boot_config::BootConfig;
use changes::{Change, GROUP};
use choice::Draft;
use dialog::{Dialog, say};

const NAME: &str = "lcd0";

const DASHBOARD_FILE: &str = "\
# The status screen. With no pages here, it has pages that suit the panel.
# `monofb dashboard --print` prints those, to paste here and change. A saved change shows at once.
# Delete this file to leave the display to a program of your own.
";

/// Find a panel, configure it, and start it with a status screen
#[derive(Args)]
#[command(mut_group("WiringOptions", |group| group.requires("panel")))]
pub struct Options {
    /// Skip the search, and take this profile, as `monofb panels` lists them
    #[arg(long)]
    panel: Option<String>,

    #[command(flatten)]
    wiring: WiringOptions,

    /// Ask nothing, and take a chip at 0x3c or 0x3d for the common 128×64 OLED
    #[arg(long, short)]
    yes: bool,

    /// Write lcd0.toml and lcd0.dashboard into this folder, and change nothing else
    #[arg(long)]
    dir: Option<PathBuf>,
}

struct Setup {
    dialog: Dialog,
    folder: PathBuf,
    /// Whether to change the system too, and not only write the two files.
    installs: bool,
}

pub fn run(options: Options) -> Outcome {
    let setup = Setup {
        dialog: Dialog::new(options.yes),
        installs: options.dir.is_none(),
        folder: options.dir.unwrap_or(config::FOLDER.into()),
    };
    if setup.installs {
        check_system()?;
    }

    let mut existing = config::configurations_in(&setup.folder);
    if !setup.installs {
        // A folder of the user's may hold any TOML, such as a Cargo.toml.
        existing.retain(|path| path.file_stem() == Some(NAME.as_ref()));
    }
    if !existing.is_empty() {
        return existing::revisit(&existing, setup.dialog, setup.installs);
    }

    if let Some(panel) = &options.panel {
        return setup.named(panel, &options.wiring);
    }
    if let Some(draft) = setup.search()? {
        return setup.install(&draft);
    }

    let chosen = if setup.dialog.can_ask() {
        choice::choose_profile(setup.dialog)?
    } else {
        None
    };
    match chosen {
        Some(panel) => setup.named(&panel, &options.wiring),
        None => Err(Failure::new(
            "no panel was found. Check the four wires of one on I²C. Name any other with --panel: `monofb panels` lists them.",
        )),
    }
}

fn check_system() -> Outcome {
    const INSTEAD: &str =
        "`monofb setup --dir .` only writes the two files, and says how to run them.";

    let cause = if !Path::new("/run/systemd/system").is_dir() {
        "systemd is not running, so setup cannot start a service."
    } else if !geteuid().is_root() {
        "setup changes the system, so run `sudo monofb setup`."
    } else if changes::run("systemctl", &["cat", &service_unit(NAME)]).is_err() {
        "monofb's service is not installed. Install the package, or run the tarball's install.sh."
    } else {
        return Ok(());
    };
    Err(Failure::new(format_args!("{cause} {INSTEAD}")))
}

/// The configured bus, if its device file is missing.
fn missing_bus(config: &Config) -> Option<BusKind> {
    let link = config.wiring.link.as_ref()?;
    (!link.device().exists()).then_some(config.wiring.bus)
}

impl Setup {
    fn can_switch_buses_on(&self) -> bool {
        self.installs && host::is_pi() && BootConfig::find(Path::new("/")).is_some()
    }

    fn switching_on(&self, config: &Config) -> Option<Change> {
        changes::switching_on(missing_bus(config).filter(|_| self.can_switch_buses_on())?)
    }

    fn search(&self) -> Outcome<Option<Draft>> {
        let is_on = || Path::new(DEFAULT_I2C_DEVICE).exists();

        if !is_on() {
            say(format_args!(
                "There is no {DEFAULT_I2C_DEVICE}, so I²C is off, or this board numbers its buses otherwise."
            ))?;
            if !self.can_switch_buses_on()
                || !self
                    .dialog
                    .confirm("Is your panel on I²C, with pins marked SDA and SCL?", true)?
            {
                return Ok(None);
            }

            if let Some(change) = changes::switching_on(BusKind::I2c) {
                changes::make_all(&[change], self.dialog)?;
            }
            if !is_on() {
                return Err(Failure::new(
                    "I²C comes on at the next boot. Run `sudo reboot`, and then `sudo monofb setup` again.",
                ));
            }
            say("I²C is on, and no reboot is needed.")?;
        }

        let found = choice::find_on_i2c(self.dialog)?;
        if found.is_none() {
            say("No panel was found on I²C.")?;
        }
        Ok(found)
    }

    /// Sets up a panel that the user has named.
    fn named(&self, panel: &str, wiring: &WiringOptions) -> Outcome {
        let bus = match wiring.bus {
            None if wiring.backpack.is_none() => choice::choose_bus(panel, self.dialog)?,
            given => given,
        };
        let mut draft = Draft::new(panel, bus, wiring.backpack.as_deref())?;

        let table = check::wiring::describe(&draft.config);
        say(format_args!("\n{}", table.trim_end()))?;
        for warning in check::warnings(&draft.config) {
            say(format_args!("Warning: {warning}"))?;
        }
        if !self.dialog.can_ask() {
            return self.install(&draft);
        }

        say("\nConnect or change wires only while the power is off.")?;
        let question = "Is the module connected in this way already?";
        if !self.dialog.confirm(question, false)? {
            return self.send_to_wire(panel, &draft.config, wiring);
        }

        if missing_bus(&draft.config).is_some() {
            return self.install(&draft);
        }

        draft = draft.locate(self.dialog)?;
        if self.dialog.confirm(&card_question(&draft.config), true)? {
            draft = draft.try_on_panel(self.dialog)?.ok_or_else(|| {
                Failure::new("nothing was changed. With the power off, check the wires against the table above, or try another profile.")
            })?;
        }
        self.install(&draft)
    }

    /// The bus is switched on now, so that one power cycle serves for that and for the wiring.
    fn send_to_wire(&self, panel: &str, config: &Config, wiring: &WiringOptions) -> Outcome {
        if let Some(change) = self.switching_on(config) {
            changes::make_all(&[change], self.dialog)?;
        }

        let mut again = format!(
            "monofb setup --panel {} --bus {}",
            quote(panel),
            config.wiring.bus
        );
        if let Some(chip) = &wiring.backpack {
            again += &format!(" --backpack {}", quote(chip));
        }
        let again = if self.installs {
            format!("sudo {again}")
        } else {
            format!("{again} --dir {}", quote(&self.folder.to_string_lossy()))
        };

        say(format_args!(
            "\nPower off (`sudo poweroff`), pull the plug, and wire the module as above. Then start up, and run:\n\n    {again}"
        ))
    }

    fn install(&self, draft: &Draft) -> Outcome {
        let path = self.folder.join(format!("{NAME}.toml"));
        let dashboard = path.with_extension(DASHBOARD_SUFFIX);
        let write = |path: &Path, text: &str| Change::Write {
            path: path.into(),
            text: text.into(),
        };

        // The bus comes first. If that fails, no configuration is left to make a second run skip it.
        let mut changes = Vec::from_iter(self.switching_on(&draft.config));
        if dashboard.symlink_metadata().is_err() {
            changes.push(write(&dashboard, DASHBOARD_FILE));
        }
        changes.push(write(&path, &draft.text));

        if !self.installs {
            // New files in a folder that the user has named need no further consent.
            changes::make_all(&changes, Dialog::Agreed)?;
            let [path, dashboard] = [path, dashboard].map(|path| quote(&path.to_string_lossy()));
            if let Some(bus) = missing_bus(&draft.config) {
                say(format_args!(
                    "\nThe {bus} bus is off. `monofb doctor {path}` says how to switch it on."
                ))?;
            }
            return say(format_args!(
                "\nDone. To light the panel:\n\n    monofb run {path} &\n    monofb dashboard --wait {dashboard}"
            ));
        }

        let joining = changes::joining_group();
        let has_joined = joining.is_some();
        changes.extend(joining);
        changes.push(Change::Start {
            unit: service_unit(NAME),
        });
        changes::make_all(&changes, self.dialog)?;

        if has_joined {
            say(format_args!(
                "\nLog out and in again, so that your shell is in the group {GROUP}."
            ))?;
        }
        report_state(&draft.config, self.can_switch_buses_on())?;
        suggest_next_steps(&dashboard)
    }
}

fn card_question(config: &Config) -> String {
    match &config.wiring.link {
        Some(Link::I2c { address, .. }) => {
            format!("Write a test card to the chip at {address:#04x}?")
        }
        _ => "Show a test card on it?".into(),
    }
}

/// A word as a shell has to be given it.
fn quote(word: &str) -> String {
    if word
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || "-_./".contains(c))
    {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

fn report_state(config: &Config, has_switched_buses_on: bool) -> Outcome {
    let status = client::open_under(&folder::root(), Some(NAME))?.status;

    if status.state == State::Running {
        say("\nThe panel is running, and no reboot is needed.")
    } else if has_switched_buses_on && missing_bus(config).is_some() {
        say(
            "\nA reboot is needed: run `sudo reboot`. The panel then lights with no further command.",
        )
    } else {
        let cause = status.last_error.unwrap_or_default();
        Err(Failure::new(format_args!(
            "the files are written, and the display waits for its panel: {cause} Try `sudo monofb doctor {NAME}`."
        )))
    }
}

fn suggest_next_steps(dashboard: &Path) -> Outcome {
    say("If its picture is mirrored or faint, run `sudo monofb setup` again.")?;

    let editor = format!("sudoedit {}", dashboard.display());
    let tries = [
        (
            "monofb text --size fit --align center Hello",
            "large words; `monofb clear` brings the status screen back",
        ),
        (
            "monofb text --layer alert@3s 'Door open'",
            "an alert, for three seconds",
        ),
        (&editor, "pages of your own"),
    ];

    say("\nThree things to try:\n")?;
    tries
        .iter()
        .try_for_each(|(command, what)| say(format_args!("    {command:<46}# {what}")))
}
