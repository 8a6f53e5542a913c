//! What several commands share.

pub mod canvas;
pub mod ending;
pub mod keyboard;
pub mod pacer;
pub mod program;
pub mod reconnecting;
pub mod terminal;
pub mod typesetting;
