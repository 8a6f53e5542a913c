//! What several commands share.

pub mod canvas;
pub mod ending;
pub mod failure;
pub mod input;
pub mod keyboard;
pub mod layer;
pub mod output;
pub mod pacer;
pub mod program;
pub mod reconnecting;
pub mod terminal;
pub mod typesetting;
