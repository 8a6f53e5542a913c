//! What apps draw on: dots, or character cells.

use serde::{Deserialize, Serialize};

use super::cells::Grid;
use super::dither::PointDither;
use super::format::MAX_PANEL_SIDE;
use super::{Format, Geometry, Rect, Size};

/// The most cells that a character panel has each way.
const MAX_COLUMNS: usize = 40;
const MAX_ROWS: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Screen {
    Dots {
        #[serde(flatten)]
        geometry: Geometry,
        /// A built-in font's name, or a file's path.
        font: String,
        #[serde(default)]
        dither: PointDither,
    },
    Cells(Grid),
}

impl Screen {
    /// A plain one-bit screen, for a picture that belongs to no panel.
    pub fn dots(size: Size) -> Self {
        Self::Dots {
            geometry: Geometry {
                width: size.width,
                height: size.height,
                format: Format::Mono,
                negative: false,
            },
            font: String::new(),
            dither: PointDither::default(),
        }
    }

    pub fn geometry(&self) -> Option<Geometry> {
        match self {
            Self::Dots { geometry, .. } => Some(*geometry),
            Self::Cells(_) => None,
        }
    }

    /// All of it.
    pub fn area(&self) -> Rect {
        match self {
            Self::Dots { geometry, .. } => Rect::all_of(geometry.size()),
            Self::Cells(grid) => grid.area(),
        }
    }

    /// What an app draws on that has only this part.
    pub fn part(&self, area: Rect) -> Self {
        let mut part = self.clone();

        match &mut part {
            Self::Dots { geometry, .. } => {
                geometry.width = area.width;
                geometry.height = area.height;
            }
            Self::Cells(grid) => {
                grid.columns = area.width;
                grid.rows = area.height;
                grid.lower_half_from = grid.lower_half_from.map(|row| row.saturating_sub(area.y));
            }
        }
        part
    }

    /// Whether a dot that is on is bright. Character panels are drawn as positive glass.
    pub fn is_negative(&self) -> bool {
        self.geometry().is_some_and(|geometry| geometry.negative)
    }

    /// Whether a panel could have this size. A client cannot take that on trust.
    pub fn is_plausible(&self) -> bool {
        match self {
            Self::Dots { geometry, .. } => {
                let sides = 1..=MAX_PANEL_SIDE;
                sides.contains(&geometry.width) && sides.contains(&geometry.height)
            }
            Self::Cells(grid) => {
                (1..=MAX_COLUMNS).contains(&grid.columns) && (1..=MAX_ROWS).contains(&grid.rows)
            }
        }
    }
}

impl std::fmt::Display for Screen {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let size = match self {
            Self::Dots { geometry, .. } => format!("{}×{} dots", geometry.width, geometry.height),
            Self::Cells(grid) => format!("{}×{} characters", grid.columns, grid.rows),
        };
        f.pad(&size)
    }
}
