//! The public library. It draws through the display folder, as any other app would.

mod cursor;
mod error;
mod find;
mod layer;
mod layer_files;
mod settings;

use std::convert::Infallible;
use std::fmt;
use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;

pub use cursor::Cursor;
pub(crate) use error::Cause;
pub use error::{Error, ErrorKind};
pub use layer::Layer;

use crate::folder::{self, Folder, LayerName, OpenMode, State, Status, lock};
use crate::frame::{Bitmap, Geometry, Screen};

/// How long to wait for another writer's lock.
const LOCK_TIMEOUT: Duration = Duration::from_secs(3);
/// How long to wait for the daemon to repair a file, or to apply a setting.
const DAEMON_TIMEOUT: Duration = Duration::from_secs(1);
const RETRY_PAUSE: Duration = Duration::from_millis(5);

/// A display that a daemon serves.
///
/// Drawing goes to a canvas in memory, which starts blank, and [`present`](Self::present) shows it
/// whole. [`BinaryColor::On`] is a dot that is on, whatever the display's pixel format. A character
/// panel has no canvas, only [`set_text`](Self::set_text).
///
/// ```no_run
/// use embedded_graphics::pixelcolor::BinaryColor;
/// use embedded_graphics::prelude::*;
/// use embedded_graphics::primitives::{Circle, PrimitiveStyle};
///
/// let mut display = monofb::Display::open("lcd0")?;
/// let style = PrimitiveStyle::with_stroke(BinaryColor::On, 2);
/// Circle::new(Point::new(40, 8), 48).into_styled(style).draw(&mut display)?;
/// display.present()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Display {
    root: PathBuf,
    pub(crate) name: String,
    pub(crate) status: Status,
    /// Where pictures and texts go in place of `fb` and `text`. Users get such a display as a [`Layer`].
    layer: Option<LayerName>,
    /// What is drawn on: the panel, or the layer's part of it.
    pub(crate) screen: Screen,
    canvas: Bitmap,
}

impl fmt::Debug for Display {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Display({:?}, {}", self.name, self.status.screen)?;
        if let Some(layer) = &self.layer {
            write!(f, ", {:?}", layer.file())?;
        }
        write!(f, ")")
    }
}

/// Tries again for as long as the daemon may need to repair a file.
fn retry<T, E>(mut attempt: impl FnMut() -> Result<T, E>) -> Result<T, E> {
    let start = Instant::now();

    loop {
        let result = attempt();
        if result.is_ok() || start.elapsed() >= DAEMON_TIMEOUT {
            return result;
        }
        std::thread::sleep(RETRY_PAUSE);
    }
}

/// Opens a running display. The root is an argument because `MONOFB_ROOT` holds for a whole process,
/// and tests that share one need a root each.
pub fn open_under(root: &Path, name: Option<&str>) -> Result<Display, Error> {
    Display::at(root, name)?.running()
}

fn open_folder(root: &Path, name: &str) -> Result<Folder, Cause> {
    Folder::open(root, name).map_err(|error| match error {
        folder::Error::Io { source, .. } if source.kind() == io::ErrorKind::NotFound => {
            Cause::NotServed(name.into())
        }
        other => Cause::Folder(other),
    })
}

fn read_status(folder: &Folder, name: &str) -> Result<Status, Error> {
    let mut status = match retry(|| Status::read(folder)) {
        Ok(status) => status,
        Err(error) if folder.is_served() => {
            // A daemon that was started on a full file system cannot write its status.
            folder.check_space()?;

            let path = folder.path.join(folder::STATUS);
            return Err(folder::Error::io("read", &path, error).into());
        }
        Err(_) => return Err(Cause::NotServed(name.into()).into()),
    };

    // A daemon that was killed has left a file that says it runs.
    if !folder.is_served() {
        status.state = State::Stopped;
    }
    Ok(status)
}

/// A blank canvas for the screen. A character panel's canvas has no dots.
fn blank_canvas(screen: &Screen) -> Bitmap {
    match screen.geometry() {
        Some(geometry) => geometry.bitmap(),
        None => Bitmap::default(),
    }
}

/// Writes before it truncates, so that the file is never empty on the way.
fn overwrite(file: &File, bytes: &[u8]) -> io::Result<()> {
    file.write_all_at(bytes, 0)?;

    let len = bytes.len() as u64;
    if file.metadata()?.len() > len {
        file.set_len(len)?;
    }
    Ok(())
}

impl Display {
    /// Opens the display of this name, under `/dev/shm/monofb` or `$MONOFB_ROOT`.
    pub fn open(name: &str) -> Result<Self, Error> {
        open_under(&folder::root(), Some(name))
    }

    /// Opens the display that `$MONOFB_DISPLAY` names, or else the only one that there is.
    pub fn find() -> Result<Self, Error> {
        open_under(&folder::root(), None)
    }

    /// Opens a display, whether its daemon runs or not.
    pub(crate) fn at(root: &Path, name: Option<&str>) -> Result<Self, Error> {
        let name = match name {
            Some(name) => name.to_owned(),
            None => find::default_display(root)?,
        };
        let folder = open_folder(root, &name)?;
        let status = read_status(&folder, &name)?;

        Ok(Self {
            root: root.into(),
            name,
            layer: None,
            screen: status.screen.clone(),
            canvas: blank_canvas(&status.screen),
            status,
        })
    }

    /// Fails unless the display's daemon was running when the display was opened.
    pub(crate) fn running(self) -> Result<Self, Error> {
        if self.status.state == State::Stopped {
            Err(Cause::NotServed(self.name).into())
        } else {
            Ok(self)
        }
    }

    /// Opens the display again, with its current status.
    pub(crate) fn reopen(&self) -> Result<Self, Error> {
        let display = Self::at(&self.root, Some(&self.name))?;

        match &self.layer {
            Some(layer) => display.into_layer(layer.clone()),
            None => Ok(display),
        }
    }

    /// The status as it is now, where the field has it as it was when the display was opened.
    pub(crate) fn current_status(&self) -> Option<Status> {
        Status::read(&Folder::open(&self.root, &self.name).ok()?).ok()
    }

    /// Whether what was drawn may be gone, or no longer fit, since this was opened.
    pub(crate) fn was_reset(&self, current: &Status) -> bool {
        let original = &self.status;

        // A layer outlives a restart, and drawing it again would renew its time.
        let may_be_blanked = current.blankings != original.blankings || current.pid != original.pid;
        let is_restyled = current.text != original.text;
        current.screen != original.screen || is_restyled || (may_be_blanked && !self.is_layer())
    }

    /// Opens the folder that pictures go to: the display's own, or its `layers/`.
    pub(crate) fn drawing_folder(&self) -> Option<Folder> {
        let folder = Folder::open(&self.root, &self.name).ok()?;

        if self.is_layer() {
            folder.layers().ok()
        } else {
            Some(folder)
        }
    }

    /// Fails if what is drawn for the display as it was opened would no longer fit.
    fn check_shape(&self, folder: &Folder) -> Result<(), Error> {
        if Status::read(folder).is_ok_and(|current| self.is_reshaped(&current.screen)) {
            return Err(Cause::Reshaped(self.name.clone()).into());
        }
        Ok(())
    }

    fn is_reshaped(&self, current: &Screen) -> bool {
        let original = &self.status.screen;
        let Some(layer) = &self.layer else {
            return current.geometry() != original.geometry();
        };

        // A layer's file is the same in every pixel format.
        let is_same_kind = current.geometry().is_some() == original.geometry().is_some();
        !is_same_kind || layer.area_on(current) != layer.area_on(original)
    }

    pub(crate) fn geometry(&self) -> Result<Geometry, Error> {
        self.screen
            .geometry()
            .ok_or_else(|| Cause::NotGraphic(self.name.clone()).into())
    }

    /// Shows the canvas. It is written under the file's lock, so the panel never shows half of it.
    ///
    /// A daemon that restarts meanwhile is no error. One that comes back with another size or format
    /// is [`ErrorKind::Reshaped`]: open the display again.
    pub fn present(&mut self) -> Result<(), Error> {
        self.show(&self.canvas)
    }

    pub(crate) fn show(&self, picture: &Bitmap) -> Result<(), Error> {
        let geometry = self.geometry()?;

        match &self.layer {
            Some(layer) => self.write_layer(layer, &picture.to_pbm()),
            None => self.write(folder::FB, &geometry.encode(picture)),
        }
    }

    /// Shows a whole frame that has the screen's size and the display's format.
    pub(crate) fn show_frame(&self, frame: &[u8]) -> Result<(), Error> {
        let Screen::Dots {
            geometry, dither, ..
        } = self.screen
        else {
            return Err(Cause::NotGraphic(self.name.clone()).into());
        };
        if !self.is_layer() {
            return self.write(folder::FB, frame);
        }

        // A layer holds dots, so greys are dithered here as the daemon would have done it.
        let mut picture = geometry.bitmap();
        geometry.decode(frame, dither, &mut picture);
        self.show(&picture)
    }

    /// Blanks any kind of panel, and empties `text`, which gives the display back to a dashboard.
    pub(crate) fn clear_panel(&mut self) -> Result<(), Error> {
        if let Some(geometry) = self.screen.geometry() {
            self.show(&geometry.bitmap())?;
        }
        self.set_text("")
    }

    /// Shows lines of text, on any kind of panel, in place of what it showed.
    pub fn set_text(&mut self, text: &str) -> Result<(), Error> {
        // The daemon would wait to see whether an empty file is only half written.
        let text = if text.is_empty() { "\n" } else { text };

        match &self.layer {
            Some(layer) => self.write_layer(layer, layer_files::text_contents(text)?.as_bytes()),
            None if text.len() > folder::MAX_TEXT => Err(Cause::TextTooLong.into()),
            None => self.write(folder::TEXT, text.as_bytes()),
        }
    }

    pub(crate) fn folder_path(&self) -> PathBuf {
        self.root.join(&self.name)
    }

    fn path_of(&self, file_name: &str) -> PathBuf {
        self.folder_path().join(file_name)
    }

    fn io_error(&self, action: &'static str, file_name: &str, error: io::Error) -> Error {
        folder::Error::io(action, &self.path_of(file_name), error).into()
    }

    /// Opens a file anew for each use, since it may have been replaced. Dropping it unlocks it.
    fn open_locked(&self, file_name: &str) -> Result<File, Error> {
        let (folder, file) = retry(|| -> Result<_, Error> {
            let folder = Folder::open(&self.root, &self.name)?;
            let file = folder
                .open_file(file_name, OpenMode::ReadWrite)
                .map_err(|error| self.io_error("open", file_name, error))?;
            Ok((folder, file))
        })?;

        if !lock::acquire(&file, lock::Kind::Exclusive, LOCK_TIMEOUT) {
            let path = self.path_of(file_name);
            let holder = lock::holder(&file);
            return Err(Cause::Locked { path, holder }.into());
        }

        self.check_shape(&folder)?;
        Ok(file)
    }

    pub(crate) fn write(&self, file_name: &str, bytes: &[u8]) -> Result<(), Error> {
        let file = self.open_locked(file_name)?;
        overwrite(&file, bytes).map_err(|error| self.io_error("write", file_name, error))
    }

    /// What the glass shows, the way up that apps draw it. It holds every write made before this call.
    pub(crate) fn picture(&self) -> Result<Bitmap, Error> {
        let folder = open_folder(&self.root, &self.name)?;
        let answer = folder::snapshot::ask(&folder)
            .map_err(|error| folder::Error::io("ask for a snapshot in", &folder.path, error))?;

        match answer {
            Some(picture) => Ok(picture),
            None if folder.is_served() => {
                folder.check_space()?;
                Err(Cause::NoAnswer(self.name.clone()).into())
            }
            None => Err(Cause::NotServed(self.name.clone()).into()),
        }
    }
}

impl OriginDimensions for Display {
    fn size(&self) -> Size {
        OriginDimensions::size(&self.canvas)
    }
}

impl DrawTarget for Display {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<BinaryColor>>>(
        &mut self,
        pixels: I,
    ) -> Result<(), Infallible> {
        self.canvas.draw_iter(pixels)
    }
}
