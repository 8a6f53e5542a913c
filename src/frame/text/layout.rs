//! The choices of how lines are placed in an area.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    pub long_lines: LongLines,
    pub align: Align,
    pub valign: VerticalAlign,
    pub marquee: MarqueeMotion,
}

impl From<LongLines> for Layout {
    fn from(long_lines: LongLines) -> Self {
        Self {
            long_lines,
            ..Self::default()
        }
    }
}

/// What becomes of a line that is longer than a row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum LongLines {
    Clip,
    #[default]
    Wrap,
    Marquee,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Align {
    // A line that is read from right to left starts at the right all the same.
    #[default]
    Left,
    #[cfg_attr(feature = "cli", value(alias = "centre"))]
    Center,
    Right,
}

impl Align {
    /// How much of the spare width lies to the left.
    pub fn margin(self, spare: usize) -> usize {
        match self {
            Self::Left => 0,
            Self::Center => spare / 2,
            Self::Right => spare,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum VerticalAlign {
    #[default]
    Top,
    #[cfg_attr(feature = "cli", value(alias = "center"))]
    Middle,
    Bottom,
}

impl VerticalAlign {
    /// How much of the spare height lies above.
    pub fn margin(self, spare: usize) -> usize {
        match self {
            Self::Top => 0,
            Self::Middle => spare / 2,
            Self::Bottom => spare,
        }
    }
}

/// How far a marquee moves in one step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum MarqueeMotion {
    #[default]
    Cells,
    /// One dot.
    Smooth,
}
