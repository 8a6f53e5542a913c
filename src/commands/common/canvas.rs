//! The few ways of drawing that the scenes need.

use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Line, PrimitiveStyle, Rectangle, StyledDrawable};

use crate::frame::font::Font;
use crate::frame::{Bitmap, Rect, Typesetter};

type Style = PrimitiveStyle<BinaryColor>;

pub const OUTLINE: Style = Style::with_stroke(BinaryColor::On, 1);
pub const FILL: Style = Style::with_fill(BinaryColor::On);
pub const ERASE: Style = Style::with_fill(BinaryColor::Off);

/// A picture with signed coordinates, since on a small panel a part of a scene may lie outside it.
pub struct Canvas {
    picture: Bitmap,
}

impl Canvas {
    pub fn new(picture: Bitmap) -> Self {
        Self { picture }
    }

    pub fn width(&self) -> i32 {
        self.picture.width() as i32
    }

    pub fn height(&self) -> i32 {
        self.picture.height() as i32
    }

    /// Text that would start above or left of the picture is moved to its edge.
    pub fn text(&mut self, font: Font, left: i32, top: i32, words: &str) {
        let label = Typesetter::label(font, words);
        let area = Rect::at(left.max(0) as usize, top.max(0) as usize, label.size());
        self.picture.paste(&label, area);
    }

    pub fn shape(&mut self, style: Style, shape: impl StyledDrawable<Style, Color = BinaryColor>) {
        let Ok(_) = shape.draw_styled(&style, &mut self.picture);
    }

    pub fn line(&mut self, from: Point, to: Point) {
        self.shape(OUTLINE, Line::new(from, to));
    }

    /// A negative width or height counts as none.
    pub fn rectangle(&mut self, style: Style, left: i32, top: i32, width: i32, height: i32) {
        let size = Size::new(width.max(0) as u32, height.max(0) as u32);
        self.shape(style, Rectangle::new(Point::new(left, top), size));
    }

    pub fn into_picture(self) -> Bitmap {
        self.picture
    }
}
