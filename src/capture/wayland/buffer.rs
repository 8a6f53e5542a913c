//! The shared memory that the compositor copies a frame into.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;

use nix::sys::memfd::{MFdFlags, memfd_create};
use wayland_client::QueueHandle;
use wayland_client::protocol::wl_buffer::WlBuffer;
use wayland_client::protocol::wl_shm::WlShm;

use super::events::State;
use super::shape::Shape;
use crate::capture::{Error, Layout};

pub struct Buffer {
    pub shape: Shape,
    pub layout: Layout,
    /// The buffer as the compositor knows it.
    pub shared: WlBuffer,
    memory: File,
}

impl Buffer {
    pub fn new(shape: Shape, shm: &WlShm, queue: &QueueHandle<State>) -> Result<Self, Error> {
        let layout = shape.layout()?;
        let len = u64::from(shape.stride) * u64::from(shape.height);
        let pool_len = i32::try_from(len)
            .map_err(|_| Error::Absent(format!("a frame of {len} bytes cannot be shared")))?;

        let memory = memfd_create("screencopy", MFdFlags::MFD_CLOEXEC).map_err(io::Error::from)?;
        let memory = File::from(memory);
        memory.set_len(len)?;

        let [width, height, stride] =
            [shape.width, shape.height, shape.stride].map(|size| size as i32);
        let pool = shm.create_pool(memory.as_fd(), pool_len, queue, ());
        let shared = pool.create_buffer(0, width, height, stride, shape.format, queue, ());
        pool.destroy();

        Ok(Self {
            shape,
            layout,
            shared,
            memory,
        })
    }

    pub fn read(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.memory.read_exact_at(out, offset)
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        self.shared.destroy();
    }
}
