//! What several commands share.

pub mod canvas;
pub mod command;
pub mod failure;
pub mod input;
pub mod keyboard;
pub mod layer;
pub mod naming;
pub mod options;
pub mod output;
pub mod pacer;
pub mod program;
pub mod reconnecting;
pub mod remove_ipc;
pub mod signals;
pub mod starter;
pub mod stderr;
pub mod style;
pub mod terminal;
pub mod typesetting;
pub mod usage;
pub mod values;
