//! `init`: a configuration to start from.

use clap::Args;

use super::Outcome;
use super::common::output::print;
use super::common::starter::{WiringOptions, parse_starter, starter_text};

/// Print a configuration to start from
#[derive(Args)]
pub struct Options {
    /// A profile's name or path, or a module's part number
    #[arg(long)]
    panel: String,

    #[command(flatten)]
    wiring: WiringOptions,
}

pub fn run(options: Options) -> Outcome {
    let text = starter_text(
        &options.panel,
        options.wiring.bus,
        options.wiring.backpack.as_deref(),
    )?;

    // A mistake in a profile of the user's own shows now, and not at the first start.
    parse_starter(&text)?;
    print(text)
}
