//! An output of a Wayland compositor, through the wlr-screencopy protocol.
//!
//! We ask for a frame, the compositor says what buffer it needs, and we give it one. It fills that
//! once the screen has changed, and until then nothing is read or sent.

mod buffer;
mod events;
mod shape;

use std::io;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, ppoll};
use wayland_client::globals::{GlobalList, registry_queue_init};
use wayland_client::protocol::wl_output::WlOutput;
use wayland_client::protocol::wl_shm::WlShm;
use wayland_client::{Connection, EventQueue, Proxy};
use wayland_protocols_wlr::screencopy::v1::client::zwlr_screencopy_frame_v1::ZwlrScreencopyFrameV1;
use wayland_protocols_wlr::screencopy::v1::client::zwlr_screencopy_manager_v1::ZwlrScreencopyManagerV1;

use super::{Error, Layout, Source};
use crate::frame::text::quoted;
use buffer::Buffer;
use events::{Stage, State};

/// The first version that says when it has listed its kinds of buffer.
const SCREENCOPY_VERSION: u32 = 3;
/// The first version that gives an output's name.
const OUTPUT_VERSION: u32 = 4;

const WITHOUT_CURSOR: i32 = 0;

/// A compositor has this long for its first frame, before the log says that it is waited for.
const FIRST_FRAME_TIMEOUT: Duration = Duration::from_secs(2);

pub struct Wayland {
    queue: EventQueue<State>,
    state: State,
    shm: WlShm,
    /// The manager tracks damage since our last frame, so the same one is used for every frame.
    manager: ZwlrScreencopyManagerV1,
    output: WlOutput,

    /// The frame that we have asked for, and not yet had.
    request: Option<ZwlrScreencopyFrameV1>,
    buffer: Option<Buffer>,
    /// When the buffer was last filled.
    copied_at: Option<Instant>,
    /// Why this connection is of no more use.
    failure: Option<String>,
}

impl Wayland {
    pub fn connect(output_name: Option<&str>) -> Result<Self, Error> {
        let path = socket_path()?;
        let socket = UnixStream::connect(&path).map_err(|error| {
            let path = path.display();
            match error.kind() {
                io::ErrorKind::PermissionDenied => Error::Refused(format!(
                    "{path}: {error}. Run the mirror as the user whose desktop it is."
                )),
                _ => Error::Absent(format!("{path}: {error}")),
            }
        })?;

        let connection = Connection::from_socket(socket).map_err(lost)?;
        let (globals, mut queue) = registry_queue_init(&connection).map_err(lost)?;
        let handle = queue.handle();

        let versions = SCREENCOPY_VERSION..=SCREENCOPY_VERSION;
        let manager = globals.bind(&handle, versions, ()).map_err(|_| {
            Error::Refused(format!(
                "this compositor does not offer wlr-screencopy {SCREENCOPY_VERSION}. Use one that \
                 does, such as labwc or sway, or mirror its DRM card as root."
            ))
        })?;

        let mut state = State::default();
        let outputs = bind_outputs(&globals, &queue);
        queue.roundtrip(&mut state).map_err(lost)?;

        Ok(Self {
            shm: globals.bind(&handle, 1..=1, ()).map_err(lost)?,
            output: choose_output(outputs, &state, output_name)?,
            manager,
            queue,
            state,
            request: None,
            buffer: None,
            copied_at: None,
            failure: None,
        })
    }

    /// Returns when the buffer has been filled, or the time is up.
    fn copy_frame(&mut self, timeout: Duration) -> Result<(), Error> {
        let deadline = Instant::now() + timeout;
        let frame = match &self.request {
            Some(frame) => frame.clone(),
            None => self.request_frame(),
        };

        loop {
            match self.state.stage {
                Stage::Waiting if Instant::now() >= deadline => return Ok(()),
                Stage::Waiting => self.listen_until(deadline)?,
                Stage::NeedsBuffer => self.give_buffer(&frame)?,
                Stage::Copied => break,
                Stage::Failed => {
                    return Err(Error::Absent("the output is off, or has changed".into()));
                }
            }
        }

        frame.destroy();
        self.request = None;
        self.copied_at = Some(Instant::now());
        Ok(())
    }

    fn request_frame(&mut self) -> ZwlrScreencopyFrameV1 {
        let frame =
            self.manager
                .capture_output(WITHOUT_CURSOR, &self.output, &self.queue.handle(), ());

        self.state.stage = Stage::Waiting;
        self.request = Some(frame.clone());
        frame
    }

    fn give_buffer(&mut self, frame: &ZwlrScreencopyFrameV1) -> Result<(), Error> {
        let Some(shape) = self.state.shape.take() else {
            return Err(Error::Absent(
                "the compositor offers no frame in shared memory".into(),
            ));
        };

        let buffer = match self.buffer.take() {
            Some(buffer) if buffer.shape == shape => buffer,
            _ => {
                self.copied_at = None;
                Buffer::new(shape, &self.shm, &self.queue.handle())?
            }
        };

        // An empty buffer cannot wait for a change.
        match self.copied_at {
            Some(_) => frame.copy_with_damage(&buffer.shared),
            None => frame.copy(&buffer.shared),
        }

        self.buffer = Some(buffer);
        self.state.stage = Stage::Waiting;
        Ok(())
    }

    fn listen_until(&mut self, deadline: Instant) -> Result<(), Error> {
        self.queue.flush().map_err(lost)?;

        if let Some(reading) = self.queue.prepare_read() {
            let timeout = deadline.saturating_duration_since(Instant::now());
            let mut socket = [PollFd::new(reading.connection_fd(), PollFlags::POLLIN)];

            if ppoll(&mut socket, Some(timeout.into()), None) == Ok(1) {
                reading.read().map_err(lost)?;
            }
        }

        self.queue.dispatch_pending(&mut self.state).map_err(lost)?;
        Ok(())
    }
}

impl Source for Wayland {
    fn layout(&mut self) -> Result<Layout, Error> {
        if self.copied_at.is_none() {
            self.wait_for_change(FIRST_FRAME_TIMEOUT);
        }

        match (&self.failure, &self.buffer, self.copied_at) {
            (Some(why), ..) => Err(Error::Absent(why.clone())),
            (None, Some(buffer), Some(_)) => Ok(buffer.layout.clone()),
            _ => Err(Error::Absent("the compositor sends no frame".into())),
        }
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        let buffer = self.buffer.as_ref().ok_or(io::ErrorKind::NotConnected)?;

        if self.state.is_upside_down {
            buffer.read(buffer.shape.flipped(offset), out)
        } else {
            buffer.read(offset, out)
        }
    }

    fn changed_at(&self) -> Option<Instant> {
        self.copied_at
    }

    fn wait_for_change(&mut self, timeout: Duration) {
        if self.failure.is_none() {
            self.failure = self
                .copy_frame(timeout)
                .err()
                .map(|error| error.to_string());
        }
    }

    fn needs_reopening(&self) -> bool {
        self.failure.is_some()
    }
}

fn lost(error: impl std::fmt::Display) -> Error {
    Error::Absent(format!("the compositor is gone ({error})"))
}

/// Where any Wayland program would look.
fn socket_path() -> Result<PathBuf, Error> {
    let name = std::env::var_os("WAYLAND_DISPLAY").unwrap_or("wayland-0".into());
    let folder = std::env::var_os("XDG_RUNTIME_DIR").unwrap_or_default();
    let path = PathBuf::from(folder).join(name);

    if path.is_absolute() {
        Ok(path)
    } else {
        Err(Error::Refused(
            "XDG_RUNTIME_DIR is not set. Run the mirror in the desktop's session, or set \
             WAYLAND_DISPLAY to the whole path of its socket."
                .into(),
        ))
    }
}

fn bind_outputs(globals: &GlobalList, queue: &EventQueue<State>) -> Vec<WlOutput> {
    let mut offered = globals.contents().clone_list();
    offered.retain(|global| global.interface == WlOutput::interface().name);

    let registry = globals.registry();
    offered
        .iter()
        .map(|global| {
            registry.bind(
                global.name,
                global.version.min(OUTPUT_VERSION),
                &queue.handle(),
                (),
            )
        })
        .collect()
}

fn choose_output(
    outputs: Vec<WlOutput>,
    state: &State,
    wanted: Option<&str>,
) -> Result<WlOutput, Error> {
    let Some(wanted) = wanted else {
        let first = outputs.into_iter().next();
        return first.ok_or_else(|| Error::Absent("the compositor has no output".into()));
    };

    let mut others = Vec::new();
    for (output, name) in &state.output_names {
        if name.eq_ignore_ascii_case(wanted) {
            return Ok(output.clone());
        }
        others.push(quoted(name));
    }

    Err(Error::Absent(format!(
        "no output has this name (outputs now: {})",
        others.join(", ")
    )))
}
