//! Posing as /dev/fb0 to a program that knows nothing of us.
//!
//! A plain file answers no ioctl, and a CUSE device cannot be mapped. So the program runs under a
//! seccomp filter, which stops it at each call that might concern the device and tells us. We answer
//! those that do, and let the kernel go on with the others.
//!
//! ```text
//! program ── open, stat, ioctl ──► filter ──► Server ──► Device ──► Scanout ──► Mirror
//!    └────── mmap, write ──────────────────────────────► its memory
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

pub use device::{Device, Mode, PixelFormat};
pub use filter::{Unsupported, filter_this_thread};
pub use scanout::{Scanout, Showing};
pub use server::Server;
