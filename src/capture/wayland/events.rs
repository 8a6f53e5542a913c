//! What the compositor has told us.

use wayland_client::globals::GlobalListContents;
use wayland_client::protocol::wl_buffer::WlBuffer;
use wayland_client::protocol::wl_output::{self, WlOutput};
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::protocol::wl_shm::WlShm;
use wayland_client::protocol::wl_shm_pool::WlShmPool;
use wayland_client::{Connection, Dispatch, QueueHandle, delegate_noop};
use wayland_protocols_wlr::screencopy::v1::client::zwlr_screencopy_frame_v1::{
    self as frame, ZwlrScreencopyFrameV1,
};
use wayland_protocols_wlr::screencopy::v1::client::zwlr_screencopy_manager_v1::ZwlrScreencopyManagerV1;

use super::shape::Shape;

/// How far the frame that we asked for has come.
#[derive(Clone, Copy, Default)]
pub enum Stage {
    #[default]
    Waiting,
    NeedsBuffer,
    Copied,
    Failed,
}

#[derive(Default)]
pub struct State {
    pub output_names: Vec<(WlOutput, String)>,
    pub stage: Stage,
    /// The buffer that the frame needs.
    pub shape: Option<Shape>,
    pub is_upside_down: bool,
}

impl State {
    fn advance(&mut self, stage: Stage) {
        if !matches!(self.stage, Stage::Failed) {
            self.stage = stage;
        }
    }
}

impl Dispatch<ZwlrScreencopyFrameV1, ()> for State {
    fn event(
        state: &mut Self,
        _: &ZwlrScreencopyFrameV1,
        event: frame::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        match event {
            frame::Event::Buffer {
                format,
                width,
                height,
                stride,
            } => {
                state.shape = format.into_result().ok().map(|format| Shape {
                    format,
                    width,
                    height,
                    stride,
                });
            }
            frame::Event::Flags { flags } => {
                let flags = flags.into_result();
                state.is_upside_down =
                    flags.is_ok_and(|flags| flags.contains(frame::Flags::YInvert));
            }

            frame::Event::BufferDone => state.advance(Stage::NeedsBuffer),
            frame::Event::Ready { .. } => state.advance(Stage::Copied),
            frame::Event::Failed => state.advance(Stage::Failed),
            _ => {}
        }
    }
}

impl Dispatch<WlOutput, ()> for State {
    fn event(
        state: &mut Self,
        output: &WlOutput,
        event: wl_output::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        match event {
            wl_output::Event::Name { name } => state.output_names.push((output.clone(), name)),

            // A frame that is on its way has the old size, and the screen may then stay still.
            wl_output::Event::Mode { .. } => state.advance(Stage::Failed),
            _ => {}
        }
    }
}

/// An output that goes away fails its frame, so there is nothing to learn here.
impl Dispatch<WlRegistry, GlobalListContents> for State {
    fn event(
        _: &mut Self,
        _: &WlRegistry,
        _: wl_registry::Event,
        _: &GlobalListContents,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
    }
}

delegate_noop!(State: ignore WlShm);
delegate_noop!(State: ignore WlBuffer);
delegate_noop!(State: WlShmPool);
delegate_noop!(State: ZwlrScreencopyManagerV1);
