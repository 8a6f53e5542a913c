//! `symbols`: the table of built-in signs.

use clap::Args;

use super::Outcome;
use super::common::output::{print, table};
use crate::frame::symbols::{SIGNS, Sign};
use crate::frame::text::usual_cells;

/// List the built-in symbols
#[derive(Args)]
pub struct Options {}

pub fn run(_: Options) -> Outcome {
    let mut rows = vec![["CODE", "NAME", "ASCII", "ALSO"].map(String::from)];
    rows.extend(SIGNS.iter().map(row));

    // A table counts characters, and a terminal gives some signs two cells, so their column is set here.
    let signs = SIGNS.iter().map(|sign| {
        let padding = " ".repeat(2 - usual_cells(sign.character));
        format!("{}{padding}", sign.character)
    });
    let first_column = ["  ".to_string()].into_iter().chain(signs);

    let mut text = String::new();
    for (sign, rest) in first_column.zip(table(&rows).lines()) {
        text += &format!("{sign}  {rest}\n");
    }
    print(text + "\nBlocks (U+2580 to U+259F), box lines and braille are drawn too.\n")
}

fn row(sign: &Sign) -> [String; 4] {
    let variants: Vec<String> = sign.variants.chars().map(String::from).collect();
    [
        format!("U+{:04X}", u32::from(sign.character)),
        sign.name.into(),
        sign.in_ascii.into(),
        variants.join(" "),
    ]
}
