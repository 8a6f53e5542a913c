//! Writing a command's results to standard output and to files.

use std::io::{self, Write};
use std::path::Path;

use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};

use super::failure::{Failure, Outcome};
use crate::frame::Size;
use crate::frame::text::printable;

/// A table's column grows to this width at most. A longer cell shifts only the rest of its own row.
const MAX_COLUMN_WIDTH: usize = 60;

/// Writes a result. A reader that has left, such as `head`, ends the command quietly.
pub fn print(bytes: impl AsRef<[u8]>) -> Outcome {
    match write_to_stdout(bytes.as_ref()) {
        Ok(()) => Ok(()),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Failure::broken_pipe()),
        Err(error) => Err(Failure::new(format_args!(
            "cannot write to standard output: {error}"
        ))),
    }
}

fn write_to_stdout(bytes: &[u8]) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes)?;
    stdout.flush()
}

pub fn print_json(value: &impl serde::Serialize) -> Outcome {
    let json = serde_json::to_string_pretty(value).map_err(Failure::new)?;
    print(json + "\n")
}

/// Formats rows as aligned columns.
pub fn table<const N: usize>(rows: &[[String; N]]) -> String {
    let rows: Vec<[String; N]> = rows
        .iter()
        .map(|row| row.each_ref().map(|cell| printable(cell)))
        .collect();

    let mut widths = [0; N];
    for row in &rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            let needed = cell.chars().count().min(MAX_COLUMN_WIDTH);
            *width = needed.max(*width);
        }
    }

    let mut text = String::new();
    for row in &rows {
        let mut line = String::new();
        for (cell, width) in row.iter().zip(widths) {
            line += &format!("{cell:<width$}  ");
        }
        text += line.trim_end();
        text += "\n";
    }
    text
}

pub fn save_png(path: &Path, pixels: &[u8], size: Size, color: ExtendedColorType) -> Outcome {
    let mut png = Vec::new();
    PngEncoder::new(&mut png)
        .write_image(pixels, size.width as u32, size.height as u32, color)
        .map_err(|error| Failure::unwritable(path, error))?;

    save(path, &png)
}

pub fn save(path: &Path, bytes: &[u8]) -> Outcome {
    std::fs::write(path, bytes).map_err(|error| Failure::unwritable(path, error))
}
