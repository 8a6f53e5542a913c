//! Telling the calls that concern the device from all others.

use std::sync::Once;

use nix::errno::Errno;

use super::abi::{Abi, Syscall};
use super::caller::Caller;
use super::device::Device;
use super::file_call::{FileCall, Question};
use super::files::{self, Node};
use super::ioctl;
use super::listener::Answer;

/// A system call that the filter has stopped.
pub struct Call {
    pub thread: u32,
    pub arch: u32,
    pub number: u32,
    pub arguments: [u64; 6],
}

/// A call that is ours to answer.
pub struct Request {
    pub caller: Caller,
    kind: Kind,
}

enum Kind {
    Ioctl { request: u32, argument: u64 },
    File { node: Node, question: Question },
    Refused(Errno),
}

impl Request {
    /// Returns `None` for a call that the kernel is to carry out. The device is left as it is.
    pub fn of(call: &Call, device: &Device) -> Option<Self> {
        let abi = Abi::of(call.arch)?;
        let caller = Caller::new(call.thread, abi);
        let arguments = abi.narrow(call.arguments);

        let kind = match abi.syscall(call.number)? {
            Syscall::Ioctl => Kind::of_ioctl(device, &caller, arguments)?,
            syscall => {
                let file_call = FileCall::decode(syscall, arguments, &caller)?;
                let found = files::find(device, &caller, &file_call);
                if matches!(found, Err(Errno::EPERM)) {
                    warn_of_hidden_caller(device, call.thread);
                }

                // The kernel has its own errors for a path that cannot be read.
                Kind::File {
                    node: found.ok()??,
                    question: file_call.question,
                }
            }
        };
        Some(Self { caller, kind })
    }

    pub fn answer(&self, device: &Device) -> nix::Result<Answer> {
        match &self.kind {
            Kind::Ioctl { request, argument } => {
                ioctl::answer(device, &self.caller, *request, *argument)
            }
            Kind::File { node, question } => node.answer(device, question),
            Kind::Refused(error) => Err(*error),
        }
    }
}

impl Kind {
    fn of_ioctl(device: &Device, caller: &Caller, arguments: [u64; 6]) -> Option<Self> {
        let [descriptor, request, argument, ..] = arguments;

        match device.is_open_in(caller, descriptor as i32) {
            Ok(true) => Some(Self::Ioctl {
                request: request as u32,
                argument,
            }),
            Ok(false) => None,
            // A caller whose descriptors we may not inspect may have opened the real device.
            Err(error) => Some(Self::Refused(error)),
        }
    }
}

fn warn_of_hidden_caller(device: &Device, thread: u32) {
    static WARNING: Once = Once::new();

    WARNING.call_once(|| {
        log::warn!(
            "process {thread} hides its memory, so it cannot be given our /dev/{}. If it is meant \
             to draw, make its file readable, and keep it from clearing PR_SET_DUMPABLE.",
            device.name
        );
    });
}
