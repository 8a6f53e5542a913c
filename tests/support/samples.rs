//! Pictures and texts to show.

use monofb::internals::frame::font::Font;
use monofb::internals::frame::{Bitmap, Rotation, Size, Typesetter};

pub trait RenderText {
    /// As much of the text as fits a picture of this size, wrapped.
    fn render(&self, text: &str, width: usize, height: usize) -> Bitmap;
}

impl RenderText for Font {
    fn render(&self, text: &str, width: usize, height: usize) -> Bitmap {
        Typesetter::for_picture(Size::new(width, height), self.clone()).render(text)
    }
}

/// The films in tests/scenes.
pub const SCENES: [&str; 7] = [
    "noise", "clock", "log", "credits", "menu", "sprite", "chart",
];

/// A scene's file is a run of PBM pictures of this size.
const SCENE_FRAME_BYTES: usize = "P4\n128 64\n".len() + 128 * 64 / 8;

pub fn scene(name: &str) -> Vec<Bitmap> {
    let path = format!("{}/tests/scenes/{name}.pbm", env!("CARGO_MANIFEST_DIR"));
    let file = std::fs::read(path).unwrap();

    file.chunks(SCENE_FRAME_BYTES)
        .map(|frame| Bitmap::from_pbm(frame).unwrap())
        .collect()
}

pub fn noise(width: usize, height: usize, seed: u64) -> Bitmap {
    let mut random = fastrand::Rng::with_seed(seed);
    Bitmap::from_fn(width, height, |_, _| random.bool())
}

/// Noise that fills a 128×64 panel.
pub fn frame(seed: u64) -> Bitmap {
    noise(128, 64, seed)
}

/// A picture turned clockwise, one dot at a time.
pub fn turned(picture: &Bitmap, rotation: Rotation) -> Bitmap {
    let quarters = u16::from(rotation) / 90;

    let mut picture = picture.clone();
    for _ in 0..quarters {
        picture = turned_a_quarter(&picture);
    }
    picture
}

fn turned_a_quarter(picture: &Bitmap) -> Bitmap {
    Bitmap::from_fn(picture.height(), picture.width(), |x, y| {
        picture.get(y, picture.height() - 1 - x)
    })
}

/// How a frame differs from the one before it.
#[derive(Clone, Copy)]
enum Change {
    FlipAFewDots,
    InvertABox,
    ScrollUp,
    ScrollUpAndWrap,
    ScrollLeftAndWrap,
    Noise,
    Nothing,
}

const CHANGES: [Change; 7] = [
    Change::FlipAFewDots,
    Change::InvertABox,
    Change::ScrollUp,
    Change::ScrollUpAndWrap,
    Change::ScrollLeftAndWrap,
    Change::Noise,
    Change::Nothing,
];

/// `Change::FlipAFewDots` flips about one dot in this many.
const DOTS_PER_FLIP: u16 = 700;

/// The next frame of a random sequence.
pub fn mutate(before: &Bitmap, random: &mut fastrand::Rng) -> Bitmap {
    let width = before.width();
    let height = before.height();

    // The box's corner and size. Its size is also how far a scroll goes.
    let left = random.usize(..width);
    let top = random.usize(..height);
    let across = random.usize(1..width);
    let down = random.usize(1..height);
    let in_box = |x, y| (left..left + across).contains(&x) && (top..top + down).contains(&y);

    let change = pick(&CHANGES, random);
    Bitmap::from_fn(width, height, |x, y| match change {
        Change::FlipAFewDots => before.get(x, y) ^ (random.u16(..DOTS_PER_FLIP) == 0),
        Change::InvertABox => before.get(x, y) ^ in_box(x, y),
        Change::ScrollUp => before.get(x, y + down),
        Change::ScrollUpAndWrap => before.get(x, (y + down) % height),
        Change::ScrollLeftAndWrap => before.get((x + across) % width, y),
        Change::Noise => random.bool(),
        Change::Nothing => before.get(x, y),
    })
}

/// One of a few choices. It draws a `u8`, so a seed picks the same on 32-bit and 64-bit machines.
pub fn pick<T: Copy>(choices: &[T], random: &mut fastrand::Rng) -> T {
    let count = u8::try_from(choices.len()).unwrap();
    choices[usize::from(random.u8(..count))]
}

/// Lines of ROM characters, user glyphs and characters with neither.
pub fn random_text(random: &mut fastrand::Rng) -> String {
    let alphabet: Vec<char> = "ab  12\n°äéèàç€\\~ЖЯ█▌▂ア中".chars().collect();
    let length = random.usize(..70);

    (0..length)
        .map(|_| alphabet[random.usize(..alphabet.len())])
        .collect()
}

/// An XWD file of 32 bits a pixel, with on as white.
pub fn xwd(picture: &Bitmap) -> Vec<u8> {
    let mut file = xwd_header(picture.width() as u32, picture.height() as u32);

    let only_color = [0; 12];
    file.extend(only_color);

    for y in 0..picture.height() {
        for x in 0..picture.width() {
            let level = if picture.get(x, y) { 0xff } else { 0 };
            file.extend([level; 4]);
        }
    }
    file
}

fn xwd_header(width: u32, height: u32) -> Vec<u8> {
    let fields = [
        104,       // header_size, with the window's name
        7,         // file_version
        2,         // pixmap_format: ZPixmap
        24,        // pixmap_depth
        width,     // pixmap_width
        height,    // pixmap_height
        0,         // xoffset
        0,         // byte_order: LSBFirst
        32,        // bitmap_unit
        0,         // bitmap_bit_order: LSBFirst
        32,        // bitmap_pad
        32,        // bits_per_pixel
        4 * width, // bytes_per_line
        4,         // visual_class: TrueColor
        0xff_0000, // red_mask
        0xff00,    // green_mask
        0xff,      // blue_mask
        8,         // bits_per_rgb
        256,       // colormap_entries
        1,         // ncolors
        0,         // window_width
        0,         // window_height
        0,         // window_x
        0,         // window_y
        0,         // window_bdrwidth
        0,         // the window's name, which is empty
    ];
    fields.into_iter().flat_map(u32::to_be_bytes).collect()
}

/// The picture, so many dots to the right and down, and cut to its own size.
pub fn moved(picture: &Bitmap, (right, down): (usize, usize)) -> Bitmap {
    Bitmap::from_fn(picture.width(), picture.height(), |x, y| {
        x >= right && y >= down && picture.get(x - right, y - down)
    })
}
