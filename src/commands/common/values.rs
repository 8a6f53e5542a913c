//! Parsing the numbers, sizes and rectangles that options take.

use std::ops::RangeInclusive;

use crate::frame::{Rect, Size};

const SECONDS: RangeInclusive<f64> = 0.0..=1e7;
const FRAMES_PER_SECOND: RangeInclusive<f64> = 0.01..=1000.0;
const MAX_SIDE: usize = 8192;

/// Each message says what to write in place of the value that was refused.
#[derive(Debug, thiserror::Error)]
pub enum ValueError {
    #[error("use a number from {} to {}", .0.start(), .0.end())]
    Number(RangeInclusive<f64>),

    #[error("write it as 128x64, with at most {MAX_SIDE} a side")]
    Size,

    #[error("write it as 128x64+0+0: the size, and the top left corner")]
    Crop,
}

fn parse_number(text: &str, range: RangeInclusive<f64>) -> Result<f64, ValueError> {
    match text.parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        _ => Err(ValueError::Number(range)),
    }
}

pub fn parse_seconds(text: &str) -> Result<f64, ValueError> {
    parse_number(text, SECONDS)
}

pub fn parse_rate(text: &str) -> Result<f64, ValueError> {
    parse_number(text, FRAMES_PER_SECOND)
}

fn parse_side(text: &str) -> Result<usize, ValueError> {
    match text.parse() {
        Ok(side @ 1..=MAX_SIDE) => Ok(side),
        _ => Err(ValueError::Size),
    }
}

pub fn parse_size(text: &str) -> Result<Size, ValueError> {
    let (width, height) = text.split_once(['x', 'X', '×']).ok_or(ValueError::Size)?;

    Ok(Size {
        width: parse_side(width)?,
        height: parse_side(height)?,
    })
}

fn parse_offset(text: &str) -> Result<usize, ValueError> {
    let offset: u16 = text.parse().map_err(|_| ValueError::Crop)?;
    Ok(offset.into())
}

pub fn parse_crop(text: &str) -> Result<Rect, ValueError> {
    let (size, corner) = text.split_once('+').unwrap_or((text, "0+0"));
    let size = parse_size(size).map_err(|_| ValueError::Crop)?;
    let (left, top) = corner.split_once('+').ok_or(ValueError::Crop)?;

    Ok(Rect {
        x: parse_offset(left)?,
        y: parse_offset(top)?,
        ..Rect::all_of(size)
    })
}
