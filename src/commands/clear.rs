//! `clear`: blanking a display, or deleting a layer.

use clap::Args;

use super::Outcome;
use super::common::options::{AwaitedDisplay, LAYER_SYNTAX};
use crate::folder::LayerName;

/// Blank the display, or delete a layer
#[derive(Args)]
pub struct Options {
    /// Delete this layer, and blank nothing; a bare NAME deletes all of that name
    #[arg(long, value_name = LAYER_SYNTAX)]
    layer: Option<LayerName>,

    #[command(flatten)]
    display: AwaitedDisplay,
}

pub fn run(Options { layer, display }: Options) -> Outcome {
    match layer {
        Some(layer) if display.wait => display.open()?.delete_layers(&layer)?,
        // A layer outlives its daemon, so it can be deleted without one.
        Some(layer) => display
            .display
            .open_even_if_stopped()?
            .delete_layers(&layer)?,
        None => display.open()?.clear_panel()?,
    }
    Ok(())
}
