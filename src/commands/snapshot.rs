//! `snapshot`: saving what a display shows.

use std::path::{Path, PathBuf};

use clap::Args;
use image::ExtendedColorType;

use super::common::options::DisplayOption;
use super::common::output::{print, save, save_png};
use super::{Failure, Outcome};
use crate::frame::{Bitmap, Format, Geometry, Screen};

/// Save what a display shows
#[derive(Args)]
pub struct Options {
    /// A name that ends in .png or .pbm; - writes a PBM to standard output
    file: PathBuf,

    #[command(flatten)]
    display: DisplayOption,
}

pub fn run(options: Options) -> Outcome {
    let display = options.display.open()?;
    let picture = display.picture()?;

    let path = &options.file;
    if path.as_os_str() == "-" {
        return print(picture.to_pbm());
    }

    let extension = path.extension().unwrap_or_default();
    if extension.eq_ignore_ascii_case("pbm") {
        save(path, &picture.to_pbm())
    } else if extension.eq_ignore_ascii_case("png") {
        save_gray_png(path, &picture, &display.status.screen)
    } else {
        let path = path.display();
        Err(Failure::usage(format_args!(
            "{path}: the name has to end in .png or .pbm."
        )))
    }
}

/// The PNG is dark where the glass is dark, so that `show` turns the file back into the same dots.
fn save_gray_png(path: &Path, picture: &Bitmap, screen: &Screen) -> Outcome {
    let gray = Geometry {
        width: picture.width(),
        height: picture.height(),
        format: Format::Gray8,
        negative: screen.is_negative(),
    };

    let pixels = gray.encode(picture);
    save_png(path, &pixels, gray.size(), ExtendedColorType::L8)
}
