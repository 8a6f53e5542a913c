//! Pixels and character cells: formats, rotation, scaling, dithering and fonts. No I/O.

mod bitmap;
pub mod cells;
mod columns;
pub mod dither;
mod fit;
pub mod font;
mod format;
mod rect;
pub mod rom;
mod rotation;
pub mod scale;
mod screen;
mod size;
pub mod symbols;
pub mod text;
mod typesetter;

pub use bitmap::Bitmap;
pub use columns::Columns;
pub use format::{Format, Geometry, luma};
pub use rect::Rect;
pub use rotation::Rotation;
pub use screen::Screen;
pub use size::Size;
pub use typesetter::{TextStyle, Typesetter};
