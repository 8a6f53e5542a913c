//! The ways in which real files differ from the plainest form of their format.

use png::{BlendOp, DisposeOp};

use super::*;

#[test]
fn unusual_but_valid_files_equal_the_plain_one() {
    let base = first_frame(&fixture("base.png"), PANEL);

    for name in [
        "base-no-trailer.gif",
        "base-motion.jpg",
        "base-three-scans.jpg",
        "base.webp",
    ] {
        assert_eq!(first_frame(&fixture(name), PANEL), base, "{name}");
    }
}

#[test]
fn an_xbm_is_read_however_its_c_is_written() {
    let picture = noise(16, 8, 4);
    let plain = String::from_utf8(xbm_file(&picture)).unwrap();
    let licence = format!("/* {} */\n#define a_width", "Free to copy. ".repeat(400));

    for (usual, unusual) in [
        ("\n", "\r\n"),
        ("#define a_width", "\u{feff}// a_width 3 {\n#define a_width"),
        ("#define a_width", &licence),
        (
            "#define a_width 16",
            "#include <avr/pgmspace.h>\n# define a_width\t(16)",
        ),
        ("static", "#define a_x_hot -1\nstatic"),
        ("static char a_bits[]", "const uint8_t logo[16] PROGMEM"),
        ("static char", "static const unsigned char U8X8_PROGMEM"),
        (", ", " /* 0x55, */ ,\n"),
        (" };", ",\n};"),
        ("0x", "0X"),
        ("a_", "my-logo.v2_"),
    ] {
        let source = plain.replace(usual, unusual);
        let bytes = picture::read(source.as_bytes(), picture::MAX_FILE).unwrap();
        assert_eq!(first_frame(&bytes, POSITIVE), picture, "{unusual}");
    }
}

#[test]
fn an_xbm_of_x10_has_sixteen_dots_an_item() {
    let source = b"#define a_width 16\n#define a_height 1\nstatic short a_bits[] = {0x0201};";
    let expected = Bitmap::from_fn(16, 8, |x, y| y == 3 && (x == 0 || x == 9));
    assert_eq!(first_frame(source, POSITIVE), expected);
}

#[test]
fn a_pbm_may_have_comments_anywhere_before_its_pixels() {
    let picture = noise(16, 8, 5);

    for header in [
        "16 8\n# rows\n",
        "16 8 # size\n",
        "16 8# size\n",
        "16 # width\n8\n# one\n# two\n",
        "16 8\r\n",
        "16 8\r\n# rows\r\n",
    ] {
        let plain = pnm_file(&picture, &format!("P1\n{header}"), "1 ", "0 # off\n");
        assert_eq!(first_frame(&plain, POSITIVE), picture, "{header:?}");

        let binary = [b"P4\n", header.as_bytes(), picture.raster()].concat();
        assert_eq!(
            all_frames(&binary.repeat(2), POSITIVE),
            vec![picture.clone(); 2],
            "{header:?}"
        );
    }
}

#[test]
fn pixels_that_look_like_a_comment_are_pixels() {
    let pbm = b"P4\n16 8\n#\n#\n#\n#\n#\n#\n#\n#\n";
    let picture = Bitmap::from_pbm(pbm).unwrap();

    assert_eq!(first_frame(pbm, POSITIVE), picture);
    assert_eq!(all_frames(&pbm.repeat(3), POSITIVE), vec![picture; 3]);
}

#[test]
fn a_format_that_is_not_read_is_named_with_a_command() {
    let svg = b"<?xml version=\"1.0\"?>\n<!-- logo -->\n<svg xmlns=\"x\"/>";
    let array = b"// 'logo', 8x2px\nconst unsigned char logo [] PROGMEM = {\n0xff, 0x80 };";
    let adafruit = b"#define LOGO_WIDTH 8\n#define LOGO_HEIGHT 1\nchar logo_bmp[] = { 0b0011 };";
    let arithmetic = b"\xff\xd8\xff\xc9\0\x0b\x08\0\x08\0\x08\x01\x01\x11\0\xff\xd9";

    for (bytes, name, command) in [
        (&svg[..], "SVG", "rsvg-convert"),
        (b"%PDF-1.7\n", "PDF", "pdftoppm"),
        (
            b"\0\0\0\x18ftypheic\0\0\0\0mif1heic",
            "HEIC",
            "heif-convert",
        ),
        (b"\0\0\0\x18ftypavif\0\0\0\0mif1avif", "AVIF", "ffmpeg"),
        (b"II*\0\x10\x20\0\0", "TIFF", "convert"),
        (b"MM\0*\0\0\0\x08", "TIFF", "convert"),
        (arithmetic, "arithmetic", "jpegtran"),
    ] {
        let message = refusal(bytes);
        assert!(
            message.contains(name) && message.contains(command),
            "{message}"
        );
        assert!(
            !message.contains("--raw") && !message.contains("damaged"),
            "{message}"
        );
    }

    for bare_array in [&array[..], adafruit] {
        assert!(refusal(bare_array).contains("neither its size nor its layout"));
    }
}

#[test]
fn apng_and_webp_are_played() {
    let mut counter = all_frames(&fixture("counter.png"), PANEL);
    counter.dedup();
    assert_eq!(counter.len(), 10);

    let webp = all_frames(&fixture("ends-on-base.webp"), PANEL);
    assert_eq!(webp.len(), 3);
    assert_ne!(webp[1], webp[2]);
    assert_eq!(webp[2], first_frame(&fixture("base.png"), PANEL));
}

#[test]
fn a_webp_frame_whose_colours_and_alpha_differ_in_size_is_refused() {
    const WIDTH_AFTER_NAME: usize = 14;

    let mut webp = fixture("ends-on-base.webp");
    let find = |name: &[u8], from: usize| {
        from + webp[from..]
            .windows(4)
            .position(|here| here == name)
            .unwrap()
    };
    let colours = find(b"VP8 ", find(b"ALPH", 0));

    webp[colours + WIDTH_AFTER_NAME] = 0;
    assert!(refusal(&webp).contains("two different sizes"));
}

/// Three frames of 16 bits. Each has a black square in a new place, and none is left behind.
pub fn apng_that_clears_and_undoes() -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 16, 8);
    encoder.set_color(png::ColorType::GrayscaleAlpha);
    encoder.set_depth(png::BitDepth::Sixteen);
    encoder.set_animated(3, 0).unwrap();

    let mut writer = encoder.write_header().unwrap();
    writer.set_blend_op(BlendOp::Over).unwrap();
    writer.set_frame_delay(1, 4).unwrap();

    let disposals = [DisposeOp::Background, DisposeOp::Previous, DisposeOp::None];
    for (index, disposal) in disposals.into_iter().enumerate() {
        let pixel = |at: usize| {
            let alpha = if at % 16 / 4 == index { u8::MAX } else { 0 };
            [BLACK, BLACK, alpha, alpha]
        };
        let pixels: Vec<u8> = (0..16 * 8).flat_map(pixel).collect();

        writer.set_dispose_op(disposal).unwrap();
        writer.write_image_data(&pixels).unwrap();
    }

    writer.finish().unwrap();
    bytes
}

#[test]
fn an_apng_frame_that_was_cleared_does_not_come_back() {
    let frames = decode(
        &apng_that_clears_and_undoes(),
        POSITIVE,
        RenderOptions::default(),
    )
    .unwrap();
    assert_eq!(frames.len(), 3);

    for (index, frame) in frames.iter().enumerate() {
        assert_eq!(frame.dots, Bitmap::from_fn(16, 8, |x, _| x / 4 == index));
        assert_eq!(frame.delay, Duration::from_millis(250));
    }
}

/// A GIF of frames that each paint one pixel, without its last byte.
fn gif_of_single_pixels(side: u16, frames: usize) -> Vec<u8> {
    let size = side.to_le_bytes().repeat(2);
    let palette = b"\x80\0\0\0\0\0\xff\xff\xff";
    let frame = b",\0\0\0\0\x01\0\x01\0\0\x02\x02\x44\x01\0";

    [&b"GIF89a"[..], &size, palette, &frame.repeat(frames)].concat()
}

#[test]
fn an_animation_past_the_limits_is_refused_before_its_first_frame() {
    assert!(refusal(&gif_of_single_pixels(2000, 1001)).contains("4 billion pixels"));
    assert!(refusal(&gif_of_single_pixels(1, 10_001)).contains("10000 frames"));
}

#[test]
fn a_long_animation_starts_before_its_end_is_decoded() {
    // Only decompressing the last frame shows that it is damaged: its first LZW code is undefined.
    let mut gif = gif_of_single_pixels(500, 100);
    gif.extend(b",\0\0\0\0\x01\0\x01\0\0\x02\x02\xff\xff\0;");

    let mut frames = picture::open(gif, POSITIVE, RenderOptions::default()).unwrap();
    assert!(frames.by_ref().take(100).all(|frame| frame.is_ok()));
    assert!(matches!(frames.next(), Some(Err(Error::Damaged(_)))));
}
