//! `init`: a configuration to start from.

use clap::Args;

use super::Outcome;
use super::common::output::print;
use super::common::starter::{parse_starter, starter_text};
use crate::hardware::wiring::BusKind;

/// Print a configuration to start from
#[derive(Args)]
pub struct Options {
    /// A profile's name or path, or a module's part number
    #[arg(long)]
    panel: String,

    /// How it is wired [default: the first that the panel has]
    #[arg(long, ignore_case = true)]
    bus: Option<BusKind>,

    /// The chip of a character module's I²C backpack: pcf8574, mcp23008 (Adafruit's backpack) or
    /// mcp23017 (Adafruit's RGB plate)
    #[arg(long, value_name = "CHIP")]
    backpack: Option<String>,
}

pub fn run(options: Options) -> Outcome {
    let text = starter_text(&options.panel, options.bus, options.backpack.as_deref())?;

    // A mistake in a profile of the user's own shows now, and not at the first start.
    parse_starter(&text)?;
    print(text)
}
