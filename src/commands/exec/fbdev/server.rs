//! Answering each system call that reaches the listener.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nix::libc::O_CLOEXEC;

use super::device::Device;
use super::listener::{Answer, CallId, Listener};
use super::request::{Call, Request};

pub struct Server {
    listener: Listener,
    device: Arc<Device>,
    awaiting_vsync: Mutex<Vec<CallId>>,
}

impl Server {
    pub fn new(listener: Listener, device: Arc<Device>) -> Self {
        Self {
            listener,
            device,
            awaiting_vsync: Mutex::default(),
        }
    }

    /// Runs for as long as the process does.
    pub fn answer_calls(&self) -> ! {
        loop {
            if let Ok((id, call)) = self.listener.receive() {
                self.answer(id, &call);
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

    fn answer(&self, id: CallId, call: &Call) {
        let Some(request) = Request::of(call, &self.device) else {
            return self.listener.pass(id);
        };

        let result = match request.answer(&self.device) {
            Ok(Answer::AwaitVsync) => return self.awaiting_vsync().push(id),

            Ok(Answer::Done) => Ok(0),
            Ok(Answer::Fill { .. }) if !self.listener.is_waiting(id) => return,
            Ok(Answer::Fill { address, bytes }) => {
                request.caller.write(address, &bytes).map(|()| 0)
            }
            Ok(Answer::Opened {
                file,
                closes_on_exec,
            }) => {
                let flags = if closes_on_exec { O_CLOEXEC } else { 0 };
                self.listener.add_descriptor(id, &file, flags)
            }
            Err(error) => Err(error),
        };
        self.listener.finish(id, result);
    }
}
