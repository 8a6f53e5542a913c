//! The controller families. All that is known of one is in its folder, and nothing outside this
//! module names one.
//!
//! A family's `mod.rs` has its [`Family`], which is what can be said before a configuration is read,
//! and its [`Module`], which drives one configured module. Its `advice.rs` has the [`Advice`] that
//! `check` and `doctor` give about that module.

mod advice;
mod connection;
mod contrast;
mod controller;
mod family;
mod module;
mod paged;
mod probe;

mod hd44780;
mod ks0108;
mod pcd8544;
mod ssd1306;
mod st7565;
mod st7920;

pub use advice::Advice;
pub use connection::{Connection, Signal};
pub use contrast::Contrast;
pub use controller::{Controller, Scene};
pub use family::{
    BackpackSpec, BusSpec, Chip, Configured, DataLines, Family, I2cSpec, Listing, ModuleConfig,
    PanelKind, PinSpec,
};
pub use module::{Layout, Module, SpiLimit};
pub use probe::{Answers, Probe};

pub static FAMILIES: &[&Family] = &[
    &ssd1306::FAMILY,
    &st7565::FAMILY,
    &pcd8544::FAMILY,
    &ks0108::FAMILY,
    &st7920::FAMILY,
    &hd44780::FAMILY,
];
