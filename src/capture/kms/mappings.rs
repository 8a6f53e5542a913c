//! The buffers that a card flips between, kept mapped from one poll to the next.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, FromRawFd};
use std::os::unix::fs::MetadataExt;
use std::time::{Duration, Instant};

use drm::buffer::Handle;
use memmap2::{MmapOptions, MmapRaw};

/// A mapping keeps its buffer alive, so a buffer that is off screen for this long is unmapped.
const IDLE_TIMEOUT: Duration = Duration::from_secs(2);
const MAX_MAPPINGS: usize = 4;

/// The mappings are in order of use, so the one whose buffer is on screen is the last.
#[derive(Default)]
pub struct Mappings(Vec<Mapping>);

struct Mapping {
    buffer: BufferId,
    memory: MmapRaw,
    used_at: Instant,
}

/// Identifies a buffer. Unlike a framebuffer's id, it is not reused while the buffer is mapped.
#[derive(Clone, Copy, PartialEq, Eq)]
enum BufferId {
    Dumb { offset_in_card: u64 },
    DmaBuf { inode: u64 },
}

impl Mappings {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn make_current(&mut self, card: &File, handle: Handle, length: usize) -> io::Result<()> {
        // Some drivers lack PRIME export, and others cannot map an imported buffer as a dumb one.
        let current = match self.map_dumb(card, handle, length) {
            Ok(mapping) => mapping,
            Err(_) => self.map_dma_buf(card, handle, length)?,
        };

        self.0
            .retain(|mapping| mapping.used_at.elapsed() < IDLE_TIMEOUT);
        let excess = self.0.len().saturating_sub(MAX_MAPPINGS - 1);
        self.0.drain(..excess);

        self.0.push(current);
        Ok(())
    }

    fn map_dumb(&mut self, card: &File, handle: Handle, length: usize) -> io::Result<Mapping> {
        let dumb = drm_ffi::mode::dumbbuffer::map(card.as_fd(), handle.into(), 0, 0)?;

        let buffer = BufferId::Dumb {
            offset_in_card: dumb.offset,
        };
        self.take_or_map(buffer, card, dumb.offset, length)
    }

    fn map_dma_buf(&mut self, card: &File, handle: Handle, length: usize) -> io::Result<Mapping> {
        let exported = drm_ffi::gem::handle_to_fd(card.as_fd(), handle.into(), drm::CLOEXEC)?;
        // SAFETY: the kernel has just made this descriptor, and nothing else has it.
        let dma_buf = unsafe { File::from_raw_fd(exported.fd) };

        let buffer = BufferId::DmaBuf {
            inode: dma_buf.metadata()?.ino(),
        };
        self.take_or_map(buffer, &dma_buf, 0, length)
    }

    /// Takes the buffer's mapping out of the list, or makes one if there is none.
    fn take_or_map(
        &mut self,
        buffer: BufferId,
        file: &File,
        offset: u64,
        length: usize,
    ) -> io::Result<Mapping> {
        let known = self
            .0
            .iter()
            .position(|mapping| mapping.buffer == buffer && mapping.memory.len() == length);

        let memory = match known {
            Some(index) => self.0.remove(index).memory,
            None => MmapOptions::new()
                .offset(offset)
                .len(length)
                .map_raw_read_only(file)?,
        };

        Ok(Mapping {
            buffer,
            memory,
            used_at: Instant::now(),
        })
    }

    pub fn read_current(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        let Some(Mapping { memory, .. }) = self.0.last() else {
            return Err(io::ErrorKind::UnexpectedEof.into());
        };
        if offset + out.len() as u64 > memory.len() as u64 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }

        // SAFETY: the range lies within the mapping, a DRM buffer cannot shrink, and no reference
        // is made to memory that the compositor may be writing.
        unsafe {
            let start = memory.as_ptr().add(offset as usize);
            start.copy_to_nonoverlapping(out.as_mut_ptr(), out.len());
        }
        Ok(())
    }
}
