//! Draw on a panel that the `monofb` daemon drives.
//!
//! A display is a folder of files in `/dev/shm/monofb`, which any program can write with no library.
//! [`Display`] does so for Rust: it is an `embedded-graphics` draw target that never shows half a frame.
//! A [`Layer`] lies over what other programs draw, as an alert does.
//! When either fails, [`Error::kind`] tells a program what to do about it.
//!
//! Such a program needs none of the daemon. With `default-features = false` it builds a fraction of
//! the dependencies.

// The client shares its modules with the daemon, and uses only a part of them.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod client;
mod folder;
mod frame;

#[cfg(feature = "cli")]
mod capture;
#[cfg(feature = "cli")]
mod commands;
#[cfg(feature = "cli")]
mod config;
#[cfg(feature = "cli")]
mod daemon;
#[cfg(feature = "cli")]
mod document;
#[cfg(feature = "cli")]
mod hardware;

pub use client::{Cursor, Display, Error, ErrorKind, Layer};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use commands::main;

/// The inner modules, for this package's own tests and benchmarks. They change freely.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    macro_rules! open {
        ($($module:ident)*) => { $(pub mod $module { pub use crate::$module::*; })* };
    }
    open!(capture client commands config daemon folder frame hardware);
}
