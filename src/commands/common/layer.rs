//! Tidying up after a command that drew in a layer.

use crate::client::Display;

/// Removes the display's layer, if it is one. A failure is only logged, so that it does not replace
/// the status with which the command is ending.
pub fn remove_layer(display: &Display) {
    if let Err(error) = display.remove_layer() {
        log::warn!("{error}");
    }
}
