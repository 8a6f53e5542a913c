//! Feeds any bytes to the parsers that we wrote. The fuzzer and the tests share this.

use std::io::{self, Read};

use monofb::internals::capture::{Error, Layout, Mirror, Source, xwd};
use monofb::internals::commands::show::picture::{self, RenderOptions};
use monofb::internals::commands::show::raw::Stream;
use monofb::internals::commands::text::tail::Tail;
use monofb::internals::config::{Config, parse_font};
use monofb::internals::daemon::served_folder::layers::LayerContent;
use monofb::internals::folder::{Key, LayerName, Status};
use monofb::internals::frame::cells::{Cell, Grid};
use monofb::internals::frame::font::Font;
use monofb::internals::frame::rom::Rom;
use monofb::internals::frame::scale::Fit;
use monofb::internals::frame::text::{self, LongLines};
use monofb::internals::frame::{Format, Geometry, Screen, Size, Typesetter};

const PANEL: Geometry = Geometry {
    width: 20,
    height: 8,
    format: Format::MonoPages,
    negative: false,
};

const FITS: [Fit; 4] = [Fit::Contain, Fit::Cover, Fit::Stretch, Fit::None];
const LONG_LINES: [LongLines; 3] = [LongLines::Clip, LongLines::Wrap, LongLines::Marquee];
const FORMATS: [Format; 5] = [
    Format::Mono,
    Format::MonoPages,
    Format::Gray8,
    Format::Rgb565,
    Format::Xrgb8888,
];

/// The status of a display that has the cells of `grid(Rom::A00)`.
const STATUS: &str = r#"{
    "version": 1, "state": "running", "panel": "", "simulated": true, "pid": 1,
    "columns": 8, "rows": 2, "rom": "A00", "glyphs": {},
    "frames": 0, "bus_bytes": 0, "bus_calls": 0,
    "settings": {"power": true, "invert": false}, "max_contrast": 40, "lacks": {}
}"#;

/// Checks what comes of some bytes, and returns whether they were accepted.
pub type Parser = fn(&[u8]) -> bool;

pub const PARSERS: [(&str, Parser); 9] = [
    ("words", words),
    ("font_file", font_file),
    ("setting", setting),
    ("screen_file", screen_file),
    ("raw_frames", raw_frames),
    ("configuration", configuration),
    ("picture_file", picture_file),
    ("layer", layer),
    ("outline_font", outline_font),
];

/// One of the choices, by the length of the input, which leaves all of its bytes to the parser.
fn pick_by_length<T: Copy>(choices: &[T], bytes: &[u8]) -> T {
    choices[bytes.len() % choices.len()]
}

fn grid(rom: Rom) -> Grid {
    Grid {
        columns: 8,
        rows: 2,
        rom,
        glyphs: Default::default(),
        rom_table: Default::default(),
        named_codes: Default::default(),
        lower_half_from: None,
    }
}

/// Text, as cells, as dots and as a log.
fn words(bytes: &[u8]) -> bool {
    let grid = grid(pick_by_length(&Rom::ALL, bytes));
    let text = text::decode(bytes);

    // The codes below 16 are the user glyphs', and not the ROM's.
    let cells = grid.cells(
        grid.page(&text, pick_by_length(&LONG_LINES, bytes).into())
            .visible(&[bytes.len()]),
    );
    assert_eq!(cells.len(), 16);
    assert!(!cells.iter().any(|cell| matches!(cell, Cell::Rom(..16))));

    let mut typesetter = Typesetter::for_picture(Size::new(20, 12), Font::Tiny);
    assert_eq!(typesetter.render(&text).width(), 20);

    let mut tail = Tail::default();
    for chunk in bytes.chunks(7) {
        tail.push(chunk);
    }

    typesetter.screen = Screen::Cells(Grid {
        columns: 5,
        rows: 3,
        ..grid
    });
    let rows = typesetter.last_page(tail.lines()).visible(&[]);
    assert!(rows.len() <= 3);
    for row in rows {
        assert!(row.len() <= 5);
        assert!(!row.iter().any(|c| c.is_control()));
    }

    // Any bytes are a text.
    true
}

pub fn font_file(bytes: &[u8]) -> bool {
    let Ok(font) = parse_font(String::new(), bytes.to_vec()) else {
        return false;
    };

    let typesetter = Typesetter::for_picture(Size::new(40, 20), font);
    assert_eq!(typesetter.render("A 中é→⣿┼▚▃\nאב").width(), 40);
    true
}

/// The built-in `sans` with some bytes overwritten, since a fuzzer would not come upon a whole font.
/// Each four bytes of the input are a position and a value.
fn outline_font(bytes: &[u8]) -> bool {
    let mut file = include_bytes!("../../fonts/sans.ttf").to_vec();

    for &[high, middle, low, value] in bytes.as_chunks().0 {
        let position = u32::from_be_bytes([0, high, middle, low]) as usize % file.len();
        file[position] = value;
    }
    font_file(&file)
}

fn setting(bytes: &[u8]) -> bool {
    let status: Status = serde_json::from_str(STATUS).unwrap();
    assert_eq!(status.screen, Screen::Cells(grid(Rom::A00)));

    let mut is_accepted = false;
    for key in Key::ALL {
        match status
            .capabilities()
            .try_setting(status.settings, key, bytes)
        {
            Ok(settings) => {
                assert!(settings.contrast <= Some(40));
                assert!(settings.backlight <= Some(100));

                let read_again = status.capabilities().try_setting(
                    status.settings,
                    key,
                    settings.text(key).as_bytes(),
                );
                assert_eq!(read_again.ok(), Some(settings));
                is_accepted = true;
            }
            Err(error) => {
                let message = error.to_string();
                assert!(message.len() < 1000);
                assert!(!message.contains(char::is_control));
            }
        }
    }
    is_accepted
}

/// An XWD file in memory.
struct ScreenFile<'a>(&'a [u8]);

impl Source for ScreenFile<'_> {
    fn layout(&mut self) -> Result<Layout, Error> {
        xwd::layout(self)
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        let start = offset.min(self.0.len() as u64) as usize;
        let mut rest = &self.0[start..];
        rest.read_exact(out)
    }
}

fn screen_file(bytes: &[u8]) -> bool {
    let mut mirror = Mirror::new(PANEL, None, pick_by_length(&FITS, bytes), None);

    let was_readable = mirror.poll(&mut ScreenFile(bytes)).is_ok();
    if was_readable {
        let change = mirror.poll(&mut ScreenFile(bytes)).unwrap();
        assert!(change.is_none());
    }
    was_readable
}

/// The first three bytes say what kind of frames the others are.
fn raw_frames(bytes: &[u8]) -> bool {
    let [width, height, choice, frames @ ..] = bytes else {
        return false;
    };

    let source = Geometry {
        width: usize::from(width % 40) + 1,
        height: usize::from(height % 12) + 1,
        format: FORMATS[usize::from(*choice) % FORMATS.len()],
        negative: false,
    };
    let fit = FITS[usize::from(choice >> 6)];

    let mut stream = Stream::new(frames, source, PANEL, fit, None);
    loop {
        match stream.advance() {
            Ok(true) => assert_eq!(stream.frame().len(), PANEL.frame_len()),
            end => return end.is_ok(),
        }
    }
}

fn configuration(bytes: &[u8]) -> bool {
    let parsed = Config::parse("/nonexistent/lcd0.toml".as_ref(), bytes);

    match &parsed {
        Ok(config) => {
            assert!(config.screen().is_plausible());
            assert!(config.port_request().lines.len() < 20);
        }
        Err(error) => assert!(!error.to_string().contains(char::is_control)),
    }
    parsed.is_ok()
}

/// A picture file of any format, all the way to its dots.
pub fn picture_file(bytes: &[u8]) -> bool {
    let Ok(frames) = picture::open(bytes.to_vec(), PANEL, RenderOptions::default()) else {
        return false;
    };

    for frame in frames {
        let Ok(frame) = frame else {
            return false;
        };
        assert_eq!(frame.dots.width(), PANEL.width);
        assert_eq!(frame.dots.height(), PANEL.height);
    }
    true
}

/// The first line is a layer's name, and the rest its contents.
fn layer(bytes: &[u8]) -> bool {
    let screen = Screen::Dots {
        geometry: PANEL,
        font: String::new(),
        dither: Default::default(),
    };
    let mut parts = bytes.splitn(2, |&byte| byte == b'\n');

    let name = text::decode(parts.next().unwrap_or_default()).parse::<LayerName>();
    let area = name.and_then(|name| name.area_on(&screen));
    if let Ok(area) = area {
        assert!(screen.area().covers(area));
    }

    let contents = parts.next().unwrap_or_default();
    let parsed = LayerContent::parse(contents, &screen);
    if let Ok(LayerContent::Picture(picture)) = &parsed {
        assert!(picture.width() * picture.height() <= 8 * contents.len());
    }
    area.is_ok() && parsed.is_ok()
}
