//! The descriptors that the command inherited. The host closes them once the program has ended, so
//! that nobody who reads such a pipe, or waits for such a lock, has to wait for the host too.

use std::fs::{self, File};
use std::io;
use std::os::fd::RawFd;
use std::path::Path;

use nix::libc::STDERR_FILENO;
use nix::unistd::{close, dup2_stderr, dup2_stdin, dup2_stdout};

const OWN_FILES: &str = "/proc/self/fd";

pub struct Inherited {
    /// The descriptors other than the three standard streams.
    others: Vec<RawFd>,
}

impl Inherited {
    /// Call this while we have no file of our own open.
    pub fn list() -> Self {
        let entries = fs::read_dir(OWN_FILES).into_iter().flatten().flatten();
        let mut others: Vec<RawFd> = entries
            .filter_map(|entry| entry.file_name().to_str()?.parse().ok())
            .collect();

        // One descriptor was the directory listing's own, and is closed by now.
        others.retain(|&fd| {
            fd > STDERR_FILENO && Path::new(OWN_FILES).join(fd.to_string()).is_symlink()
        });
        Self { others }
    }

    pub fn release(self) -> io::Result<()> {
        for fd in self.others {
            close(fd)?;
        }

        let null = File::options().read(true).write(true).open("/dev/null")?;
        dup2_stdin(&null)?;
        dup2_stdout(&null)?;
        dup2_stderr(&null)?;
        Ok(())
    }
}
