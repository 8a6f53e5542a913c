//! Answering each system call that the filter stops.

use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};

use nix::errno::Errno;
use nix::libc::O_CLOEXEC;

use super::abi::{Abi, Syscall};
use super::caller::Caller;
use super::device::Device;
use super::file_call::FileCall;
use super::listener::{Answer, Call, CallId, Listener};
use super::{files, ioctl};

pub struct Server {
    listener: Listener,
    device: Arc<Device>,
    awaiting_vsync: Mutex<Vec<CallId>>,
    hidden_caller_warning: Once,
}

impl Server {
    pub fn new(listener: Listener, device: Arc<Device>) -> Self {
        Self {
            listener,
            device,
            awaiting_vsync: Mutex::default(),
            hidden_caller_warning: Once::new(),
        }
    }

    /// Runs for as long as the process does. It needs a thread that is not under the filter itself.
    pub fn answer_calls(&self) -> ! {
        loop {
            if let Ok(call) = self.listener.receive() {
                self.answer(&call);
            }
        }
    }

    /// Completes the calls that wait for a vertical sync.
    pub fn signal_vsync(&self) {
        for call in self.awaiting_vsync().drain(..) {
            self.listener.finish(call, Ok(0));
        }
    }

    fn awaiting_vsync(&self) -> MutexGuard<'_, Vec<CallId>> {
        self.awaiting_vsync
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    fn answer(&self, call: &Call) {
        let Some(abi) = Abi::of(call.arch) else {
            return self.listener.pass(call.id);
        };
        let caller = Caller::new(call.thread, abi);

        let answer = match abi.syscall(call.number) {
            Some(Syscall::Ioctl) => self.answer_ioctl(&caller, call),
            Some(syscall) => self.answer_file_call(&caller, syscall, call),
            None => Ok(Answer::Pass),
        };

        let result = match answer {
            Ok(Answer::Pass) => return self.listener.pass(call.id),
            Ok(Answer::AwaitVsync) => return self.awaiting_vsync().push(call.id),

            Ok(Answer::Done) => Ok(0),
            Ok(Answer::Fill { .. }) if !self.listener.is_waiting(call.id) => return,
            Ok(Answer::Fill { address, bytes }) => caller.write(address, &bytes).map(|()| 0),
            Ok(Answer::Opened {
                file,
                closes_on_exec,
            }) => {
                let flags = if closes_on_exec { O_CLOEXEC } else { 0 };
                self.listener.add_descriptor(call.id, &file, flags)
            }
            Err(error) => Err(error),
        };
        self.listener.finish(call.id, result);
    }

    /// A caller whose descriptors we may not inspect is refused, since it may have opened the real
    /// device.
    fn answer_ioctl(&self, caller: &Caller, call: &Call) -> nix::Result<Answer> {
        let [descriptor, request, argument, ..] = caller.abi.narrow(call.arguments);

        if self.device.is_open_in(caller, descriptor as i32)? {
            ioctl::answer(&self.device, caller, request as u32, argument)
        } else {
            Ok(Answer::Pass)
        }
    }

    fn answer_file_call(
        &self,
        caller: &Caller,
        syscall: Syscall,
        call: &Call,
    ) -> nix::Result<Answer> {
        let arguments = caller.abi.narrow(call.arguments);
        let Some(file_call) = FileCall::decode(syscall, arguments, caller) else {
            return Ok(Answer::Pass);
        };

        match files::find(&self.device, caller, &file_call) {
            Ok(Some(node)) => node.answer(&self.device, &file_call.question),
            Err(Errno::EPERM) => {
                self.warn_of_hidden_caller(call.thread);
                Ok(Answer::Pass)
            }
            // The kernel has its own errors for a path that cannot be read.
            Ok(None) | Err(_) => Ok(Answer::Pass),
        }
    }

    fn warn_of_hidden_caller(&self, thread: u32) {
        self.hidden_caller_warning.call_once(|| {
            log::warn!(
                "process {thread} hides its memory, so it cannot be given our /dev/{}. If it is meant \
                 to draw, make its file readable, and keep it from clearing PR_SET_DUMPABLE.",
                self.device.name
            );
        });
    }
}
