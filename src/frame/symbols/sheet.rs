//! Pictures that are drawn in the source, with `#` for a dot.

use crate::frame::Bitmap;

/// Signs, and their pictures side by side in the same order, with spaces between them.
pub struct Sheet {
    pub signs: &'static str,
    pub rows: &'static [&'static str],
}

pub fn cut_out(sheets: &[Sheet], sign: char) -> Option<Bitmap> {
    let (sheet, index) = sheets.iter().find_map(|sheet| {
        let index = sheet.signs.chars().position(|c| c == sign)?;
        Some((sheet, index))
    })?;

    let row_of_sign = |row: &&'static str| row.split_ascii_whitespace().nth(index);
    let rows: Vec<&str> = sheet.rows.iter().map(row_of_sign).collect::<Option<_>>()?;

    Some(Bitmap::from_fn(rows[0].len(), rows.len(), |x, y| {
        rows[y].as_bytes()[x] == b'#'
    }))
}
