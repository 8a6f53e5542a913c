//! The modules, up to the whole daemon, in this process. Nothing here starts another process: a child
//! would hold this one's files open for an instant, and so delay their close events.

mod bus;
mod capture;
mod chips;
mod commands;
mod common;
mod config;
mod daemon;
mod damaged_input;
mod first_release;
mod folder;
mod frame;
mod panel;
mod plan;
mod registers;
mod shift;
mod sim;
mod sleep;
mod source_layout;
#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;
