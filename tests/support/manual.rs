//! The pictures in docs/pictures/, as `scripts/manual-pictures.py` draws them.

use monofb::internals::frame::Bitmap;

pub const PICTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/pictures");

const ZOOM: usize = 2;
const BORDER: usize = 2;

/// The dots of a picture. Its border has the colour of a dot that is off.
pub fn pictured(name: &str) -> Bitmap {
    let path = format!("{PICTURES}/{name}.png");
    let image = image::open(&path).expect(&path).into_rgb8();

    let dots = |pixels: u32| pixels as usize / ZOOM - 2 * BORDER;
    let pixel = |dot: usize| ((dot + BORDER) * ZOOM) as u32;

    Bitmap::from_fn(dots(image.width()), dots(image.height()), |x, y| {
        image.get_pixel(pixel(x), pixel(y)) != image.get_pixel(0, 0)
    })
}
