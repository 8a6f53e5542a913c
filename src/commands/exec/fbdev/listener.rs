//! Receiving the calls that the filter has stopped, and answering them (seccomp_unotify(2)).

use std::fs::File;
use std::io::{self, IoSlice, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;

use nix::errno::Errno;
use nix::libc::{self, seccomp_data, seccomp_notif, seccomp_notif_addfd, seccomp_notif_resp};
use rustix::net::{
    RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags, recvmsg, sendmsg,
};

use super::request::Call;

/// `SECCOMP_USER_NOTIF_FD_SYNC_WAKE_UP`: the caller and we hand one core back and forth.
const SYNCHRONOUS_WAKE_UP: i32 = 1;

mod ioctl {
    use super::{seccomp_notif, seccomp_notif_addfd, seccomp_notif_resp};

    nix::ioctl_readwrite!(receive, b'!', 0, seccomp_notif);
    nix::ioctl_readwrite!(send, b'!', 1, seccomp_notif_resp);
    nix::ioctl_write_ptr!(is_id_valid, b'!', 2, u64);
    nix::ioctl_write_ptr!(add_descriptor, b'!', 3, seccomp_notif_addfd);
    nix::ioctl_write_int_bad!(set_flags, nix::request_code_write!(b'!', 4, 8));
}

/// Identifies a system call for as long as it waits for our answer.
#[derive(Clone, Copy)]
pub struct CallId(u64);

pub enum Answer {
    /// The call returns 0.
    Done,
    /// The call fills a structure in the caller's memory, and returns 0.
    Fill { address: u64, bytes: Vec<u8> },
    /// The call returns a descriptor of this file.
    Opened { file: File, closes_on_exec: bool },
    /// The call returns 0 once the picture has next been read.
    AwaitVsync,
}

pub struct Listener(OwnedFd);

impl Listener {
    /// Returns `None` if this kernel cannot give a descriptor to a caller.
    pub(super) fn new(descriptor: OwnedFd) -> Option<Self> {
        let listener = Self(descriptor);

        // A kernel that knows the request finds that no call has this number.
        let tried = listener.add_descriptor(CallId(0), &listener.0, 0);
        if tried == Err(Errno::EINVAL) {
            return None;
        }

        // SAFETY: the request takes a number, and touches no memory. Before Linux 6.6 it fails, and
        // calls are only slower.
        _ = unsafe { ioctl::set_flags(listener.0.as_raw_fd(), SYNCHRONOUS_WAKE_UP) };
        Some(listener)
    }

    /// Gives the listener to the process at the socket's other end.
    pub fn give(self, socket: &UnixStream) -> io::Result<()> {
        let descriptors = [self.0.as_fd()];
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
        let mut control = SendAncillaryBuffer::new(&mut space);
        control.push(SendAncillaryMessage::ScmRights(&descriptors));

        // A descriptor can only be sent along with some data.
        let data = [IoSlice::new(&[0])];
        sendmsg(socket, &data, &mut control, SendFlags::empty())?;
        Ok(())
    }

    /// Waits for the other end's `give`. Returns `None` if that end is closed first.
    pub fn take(socket: &UnixStream) -> Option<Self> {
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
        let mut control = RecvAncillaryBuffer::new(&mut space);

        let mut byte = [0];
        let mut data = [IoSliceMut::new(&mut byte)];
        recvmsg(socket, &mut data, &mut control, RecvFlags::CMSG_CLOEXEC).ok()?;

        match control.drain().next()? {
            RecvAncillaryMessage::ScmRights(mut descriptors) => descriptors.next().map(Self),
            _ => None,
        }
    }

    /// Waits for a call. It fails if the caller was interrupted or killed meanwhile.
    pub(super) fn receive(&self) -> nix::Result<(CallId, Call)> {
        // The kernel insists that this is all zero.
        let mut notification = seccomp_notif {
            id: 0,
            pid: 0,
            flags: 0,
            data: seccomp_data {
                nr: 0,
                arch: 0,
                instruction_pointer: 0,
                args: [0; 6],
            },
        };

        // SAFETY: the request fills a structure of this type, in which any bytes are valid.
        unsafe { ioctl::receive(self.0.as_raw_fd(), &mut notification) }?;

        let call = Call {
            thread: notification.pid,
            arch: notification.data.arch,
            number: notification.data.nr as u32,
            arguments: notification.data.args,
        };
        Ok((CallId(notification.id), call))
    }

    /// Whether the call still waits. If it does, its thread's id has not been reused by another
    /// process.
    pub(super) fn is_waiting(&self, call: CallId) -> bool {
        // SAFETY: the request reads one u64.
        unsafe { ioctl::is_id_valid(self.0.as_raw_fd(), &call.0) }.is_ok()
    }

    /// Gives the caller a copy of a descriptor, and returns its number there.
    pub(super) fn add_descriptor(
        &self,
        call: CallId,
        descriptor: &impl AsRawFd,
        flags: i32,
    ) -> nix::Result<i32> {
        let request = seccomp_notif_addfd {
            id: call.0,
            flags: 0,
            srcfd: descriptor.as_raw_fd() as u32,
            newfd: 0,
            newfd_flags: flags as u32,
        };

        // SAFETY: the request reads a structure of this type.
        unsafe { ioctl::add_descriptor(self.0.as_raw_fd(), &request) }
    }

    /// Makes the call return `result`.
    pub(super) fn finish(&self, call: CallId, result: nix::Result<i32>) {
        self.send(seccomp_notif_resp {
            id: call.0,
            val: result.unwrap_or(0).into(),
            error: result.err().map_or(0, |error| -(error as i32)),
            flags: 0,
        });
    }

    /// Lets the kernel carry the call out.
    pub(super) fn pass(&self, call: CallId) {
        self.send(seccomp_notif_resp {
            id: call.0,
            val: 0,
            error: 0,
            flags: libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32,
        });
    }

    /// This fails only if the caller no longer waits, and then nothing is left to do.
    fn send(&self, mut response: seccomp_notif_resp) {
        // SAFETY: the request reads a structure of this type.
        _ = unsafe { ioctl::send(self.0.as_raw_fd(), &mut response) };
    }
}
