//! `set`: changing a setting of a running display.

use clap::Args;

use super::Outcome;
use super::common::options::DisplayOption;
use crate::folder::Key;

/// Change a setting until the next start or reload
#[derive(Args)]
pub struct Options {
    /// The setting
    #[arg(ignore_case = true)]
    key: Key,

    /// What to write to its file
    #[arg(required = true, allow_negative_numbers = true)]
    value: Vec<String>,

    #[command(flatten)]
    display: DisplayOption,
}

pub fn run(options: Options) -> Outcome {
    let display = options.display.open()?;
    display.write_setting(options.key, &options.value.join(" "))?;

    let status = display.reopen()?.status;
    if let (Key::Contrast, Some(advised)) = (options.key, status.sweep_contrast)
        && status.settings.contrast > Some(advised)
    {
        log::warn!(
            "above {advised}, the contrast passes the module's rating and can wear the glass"
        );
    }
    Ok(())
}
