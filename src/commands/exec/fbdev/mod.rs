//! Posing as /dev/fb0 to a program that knows nothing of us.
//!
//! A plain file answers no ioctl, and a CUSE device cannot be mapped. So the program runs under a
//! seccomp filter, which stops it at each call that might concern the device. The tracer lets the
//! kernel go on with those that do not, and the server answers the others. Without a tracer, the
//! server gets every call, and does both.
//!
//! ```text
//! program ── open, stat, ioctl ──► filter ──► Tracer ──► Server ──► Device ──► Scanout ──► Mirror
//!    └────── mmap, write ─────────────────────────────────────────► its memory
//! ```

mod abi;
mod caller;
mod device;
mod file_call;
mod files;
mod filter;
mod ioctl;
mod listener;
mod request;
mod scanout;
mod server;
mod sysfs;
mod tracee;
mod tracer;

pub use device::{Device, Mode, PixelFormat};
pub use filter::{Unsupported, filter_this_thread};
pub use listener::Listener;
pub use scanout::{Scanout, Showing};
pub use server::Server;
pub use tracer::{Change, Tracer};
