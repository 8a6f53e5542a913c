//! The public `Layer`, and the methods of `Display` that open, write and delete layers.

use std::convert::Infallible;
use std::fmt;

use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;

use super::layer_files::LayerFiles;
use super::{Cause, Display, Error, blank_canvas, open_folder, retry};
use crate::folder::{Folder, LayerName, LayerNameError};

/// A picture or a text that lies over whatever else a display shows. [`Display::layer`] opens one.
///
/// It is drawn on as a [`Display`] is. The canvas has the size of the layer's area, and starts at
/// that area's top left corner. The layer is opaque: even its dots that are off hide what is below.
///
/// Dropping a `Layer` leaves it on the panel, until it is [removed](Self::remove) or the lifetime in
/// its name expires.
///
/// ```no_run
/// use embedded_graphics::pixelcolor::BinaryColor;
/// use embedded_graphics::prelude::*;
/// use embedded_graphics::primitives::Rectangle;
///
/// let display = monofb::Display::find()?;
///
/// // The whole panel, for three seconds.
/// display.layer("urgent@3s")?.set_text("DOOR OPEN")?;
///
/// // A bar along the bottom, until it is removed.
/// let mut volume = display.layer("volume@128x8+0+56")?;
/// let bar = Rectangle::new(Point::new(0, 2), Size::new(96, 4));
/// volume.fill_solid(&bar, BinaryColor::On)?;
/// volume.present()?;
/// volume.remove()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Layer(pub(super) Display);

impl fmt::Debug for Layer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Layer({:?})", self.0)
    }
}

impl Layer {
    /// Shows the whole canvas, and restarts the layer's lifetime if it has one.
    ///
    /// After a change to the display that alters the layer's size, or leaves its area off the panel,
    /// this is [`ErrorKind::Reshaped`](crate::ErrorKind::Reshaped): open the layer again.
    pub fn present(&mut self) -> Result<(), Error> {
        self.0.present()
    }

    /// Shows lines of text, on any kind of panel, in place of what the layer showed. This restarts
    /// the layer's lifetime if it has one.
    pub fn set_text(&mut self, text: &str) -> Result<(), Error> {
        self.0.set_text(text)
    }

    /// Takes the layer off the panel, until it is next shown. Removing an absent layer succeeds.
    pub fn remove(&mut self) -> Result<(), Error> {
        self.0.remove_layer()
    }
}

impl OriginDimensions for Layer {
    fn size(&self) -> Size {
        self.0.size()
    }
}

impl DrawTarget for Layer {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<BinaryColor>>>(
        &mut self,
        pixels: I,
    ) -> Result<(), Infallible> {
        self.0.draw_iter(pixels)
    }
}

fn refused_layer(name: &str, why: LayerNameError) -> Cause {
    let name = name.into();
    Cause::RefusedLayer { name, why }
}

impl Display {
    /// Opens a layer of this display. Nothing shows until it is presented, or given a text.
    ///
    /// The name is `NAME`, then optionally `@WxH+X+Y`, then optionally `@Ns`:
    ///
    /// - Layers sort by `NAME`, and the last lies on top.
    /// - The area is in dots, or in cells on a character panel. Without one, it is the whole panel.
    /// - `@Ns` is a lifetime: the layer is removed N seconds after it was last shown. The unit may
    ///   also be `ms`, `m` or `h`. Showing such a layer removes the other timed layers of its `NAME`
    ///   and area.
    ///
    /// A wrong name, or an area that reaches past the panel, is [`ErrorKind::Refused`](crate::ErrorKind::Refused).
    pub fn layer(&self, name: &str) -> Result<Layer, Error> {
        let layer = name.parse().map_err(|why| refused_layer(name, why))?;
        self.reopen()?.into_layer(layer).map(Layer)
    }

    /// Turns the display into one that draws only in this layer.
    pub(crate) fn into_layer(mut self, layer: LayerName) -> Result<Self, Error> {
        let area = layer
            .area_on(&self.status.screen)
            .map_err(|why| refused_layer(layer.file(), why))?;

        // A command should fail before it starts its program, and not at its first picture.
        self.open_for_layers()?;

        self.screen = self.status.screen.part(area);
        self.canvas = blank_canvas(&self.screen);
        self.layer = Some(layer);
        Ok(self)
    }

    pub(crate) fn is_layer(&self) -> bool {
        self.layer.is_some()
    }

    pub(crate) fn layer_name(&self) -> Option<&LayerName> {
        self.layer.as_ref()
    }

    /// Opens the display's folder and its `layers/` anew for each use, since they may have been replaced.
    fn open_for_layers(&self) -> Result<(Folder, LayerFiles), Error> {
        retry(|| {
            let folder = Folder::open(&self.root, &self.name)?;
            let files = LayerFiles::open(&folder)?;
            let files = files.ok_or_else(|| Cause::NoLayers(self.name.clone()))?;
            Ok((folder, files))
        })
    }

    pub(super) fn write_layer(&self, layer: &LayerName, contents: &[u8]) -> Result<(), Error> {
        let (folder, files) = self.open_for_layers()?;
        self.check_shape(&folder)?;
        files.write(layer, contents, &self.status.screen)
    }

    /// Opens `layers/`. `None` if it or the display's folder is missing, so that there is no layer
    /// to delete.
    fn existing_layers(&self) -> Result<Option<LayerFiles>, Error> {
        match open_folder(&self.root, &self.name) {
            Ok(folder) => LayerFiles::open(&folder),
            Err(Cause::NotServed(_)) => Ok(None),
            Err(cause) => Err(cause.into()),
        }
    }

    /// Deletes the layer that this draws in, if it draws in one.
    pub(crate) fn remove_layer(&self) -> Result<(), Error> {
        if let Some(layer) = &self.layer
            && let Some(files) = self.existing_layers()?
        {
            files.delete(layer.file().as_ref())?;
        }
        Ok(())
    }

    /// Deletes a layer. A bare `NAME` deletes every layer of that name, whatever its area and lifetime.
    pub(crate) fn delete_layers(&self, layer: &LayerName) -> Result<(), Error> {
        match self.existing_layers()? {
            Some(files) if layer.is_bare() => files.delete_all_named(layer.name()),
            Some(files) => files.delete(layer.file().as_ref()),
            None => Ok(()),
        }
    }
}
