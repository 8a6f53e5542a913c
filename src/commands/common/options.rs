//! Options that several commands take. The doc comments of their fields are the text of `--help`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use crate::client::{Display, Error, ErrorKind};
use crate::config;
use crate::folder::{self, LayerName};
use crate::frame::dither::Dither;
use crate::frame::scale::Fit;

pub const LAYER_SYNTAX: &str = "NAME[@WxH+X+Y][@Ns]";

#[derive(Args)]
pub struct ConfigArgument {
    /// A configuration file's path, or its name under /etc/monofb
    config: PathBuf,
}

impl ConfigArgument {
    pub fn path(&self) -> PathBuf {
        config::locate(&self.config)
    }
}

// The option is global so that it may also stand before the command's name.
#[derive(Args)]
pub struct DisplayOption {
    /// The display to use, where there are several
    #[arg(short, long, global = true, display_order = 0, value_name = "NAME")]
    display: Option<String>,
}

impl DisplayOption {
    /// A subcommand that uses no display accepts `--display` too, since the option is global. This
    /// keeps it out of such a subcommand's help.
    pub fn hide_unless_used(subcommand: clap::Command) -> clap::Command {
        if subcommand
            .get_arguments()
            .any(|option| option.get_id() == "display")
        {
            return subcommand;
        }

        // A subcommand's own option takes the place of a global one of the same name.
        let global = Self::augment_args(clap::Command::default());
        subcommand.args(
            global
                .get_arguments()
                .map(|option| option.clone().hide(true)),
        )
    }

    /// Opens the display, whose daemon must be running.
    pub fn open(&self) -> Result<Display, Error> {
        self.open_even_if_stopped()?.running()
    }

    pub fn open_even_if_stopped(&self) -> Result<Display, Error> {
        Display::at(&folder::root(), self.display.as_deref())
    }
}

// The display of a command that draws.
#[derive(Args)]
pub struct AwaitedDisplay {
    /// Wait, with no limit, for a display that is not there yet
    #[arg(long)]
    pub wait: bool,

    #[command(flatten)]
    pub display: DisplayOption,
}

impl AwaitedDisplay {
    pub fn open(&self) -> Result<Display, Error> {
        const POLL_PERIOD: Duration = Duration::from_millis(100);
        let is_missing = |error: &Error| error.kind() == ErrorKind::NotRunning;

        match self.display.open() {
            Err(error) if self.wait && is_missing(&error) => log::info!("waiting, since {error}"),
            opened => return opened,
        }

        // A daemon that has just made its folder may not yet have opened it to its group, so any
        // other error has to come twice in a row.
        let mut was_refused = false;
        loop {
            std::thread::sleep(POLL_PERIOD);

            match self.display.open() {
                Err(error) if is_missing(&error) => was_refused = false,
                Err(_) if !was_refused => was_refused = true,
                opened => return opened,
            }
        }
    }
}

// Where a command draws: on a display, or in a layer over it.
#[derive(Args)]
pub struct Target {
    /// Draw in a layer over the display: in this area of it, and for N seconds after each write
    #[arg(long, value_name = LAYER_SYNTAX)]
    layer: Option<LayerName>,

    #[command(flatten)]
    display: AwaitedDisplay,
}

impl Target {
    pub fn open(&self) -> Result<Display, Error> {
        let display = self.display.open()?;

        match &self.layer {
            Some(layer) => display.into_layer(layer.clone()),
            None => Ok(display),
        }
    }
}

#[derive(Args)]
pub struct Fitting {
    /// How the picture is fitted to the panel
    #[arg(long, default_value = "contain", ignore_case = true)]
    pub fit: Fit,

    /// How greys become dots [default: threshold for an unscaled screen, else ordered]
    #[arg(long, ignore_case = true)]
    pub dither: Option<Dither>,
}
