//! The real binary. The tests that need more than Rust are ignored unless asked for.

mod advice;
mod clients;
mod configuring;
mod daemon;
mod dashboard;
mod dashboard_figures;
mod fonts;
mod guide;
mod kernel;
mod last_write;
mod layers;
mod library;
mod long_lived;
mod programs;
mod rplcd;
mod running_a_program;
mod setup;
mod shortages;
mod show;
mod sleep;
mod snapshot;
#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;
mod term;
mod terminal;
mod text;
mod under_exec;
mod wayland;
