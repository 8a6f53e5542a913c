//! Showing the test card, and settling the mirroring and the contrast by what the user sees.

use super::dialog::{Dialog, say};
use super::edit::Edit;
use crate::client::Display;
use crate::commands::common::layer::remove_layer;
use crate::commands::testcard::cards;
use crate::commands::{Failure, Outcome};
use crate::config::Config;
use crate::daemon::{Content, Panel};
use crate::frame::{Rotation, Screen};
use crate::hardware::port::{Kernel, Linux};

/// On top of the usual names. Its lifetime takes it away if setup is killed.
const LAYER: &str = "zzz-setup@10m";

/// How many presses of + go through all of the contrast's range, at most.
const CONTRAST_STEPS: u8 = 32;

/// A test card that is up. Dropping it takes it down.
pub enum TestCard {
    /// Setup drives the panel itself.
    Direct(Box<(Panel, Content)>),
    /// In a layer of a running display, whose contrast was this.
    Served(Box<Display>, Option<u8>),
}

impl TestCard {
    pub fn drive(config: &Config) -> Outcome<Self> {
        let mut content = Content::new(config.typesetter(), config.display.rotate);
        match config.screen() {
            Screen::Dots { geometry, .. } => {
                content.show(&geometry.encode(&cards::test_card(geometry.width, geometry.height)))
            }
            Screen::Cells(grid) => content.show_text(&cards::test_text(&grid)),
        }

        let scene = content.scene_mut();
        scene.power = true;
        scene.backlight = true;
        scene.contrast = config.contrast().unwrap_or(0);

        let mut panel = Panel::new(Linux::default().open(&config.port_request())?, config);
        panel.start(content.scene())?;
        Ok(Self::Direct(Box::new((panel, content))))
    }

    pub fn lay_over(display: Display) -> Outcome<Self> {
        let contrast = display.status.settings.contrast;
        let mut layer = display.into_layer(LAYER.parse().map_err(Failure::new)?)?;

        cards::show(&mut layer)?;
        Ok(Self::Served(Box::new(layer), contrast))
    }

    fn set_contrast(&mut self, contrast: u8) -> Outcome {
        match self {
            Self::Direct(direct) => {
                let (panel, content) = &mut **direct;
                content.scene_mut().contrast = contrast;
                Ok(panel.update(content.scene())?)
            }
            Self::Served(display, _) => Ok(display.set_contrast(contrast)?),
        }
    }

    /// Asks about the contrast first, since a card that is too faint shows nothing else.
    pub fn settle(&mut self, config: &Config, dialog: Dialog) -> Outcome<Verdict> {
        say("\nA test card is on the panel.")?;
        let mut edits = Vec::from_iter(self.settle_contrast(config, dialog)?);

        let mirroring = match config.screen() {
            Screen::Dots { .. } => settle_mirroring(config, dialog)?,
            Screen::Cells(_) => dialog
                .confirm("Does each row begin and end with a letter?", true)?
                .then(Vec::new),
        };

        Ok(match mirroring {
            Some(mirroring) => {
                edits.extend(mirroring);
                Verdict::Right(edits)
            }
            None => Verdict::Wrong,
        })
    }

    /// The contrast stays within the range of `testcard --sweep`.
    fn settle_contrast(&mut self, config: &Config, dialog: Dialog) -> Outcome<Option<Edit>> {
        let (Some(range), Some(configured)) = (config.module.contrast(), config.contrast()) else {
            say("If it is blank or all dark, turn the module's potentiometer.")?;
            return Ok(None);
        };

        let most = range.sweep_max();
        let step = usize::from(most.div_ceil(CONTRAST_STEPS).max(1));
        let mut contrast = configured;
        self.set_contrast(contrast)?;
        say(format_args!(
            "To change its contrast, type + or -, several of them, or a number from 0 to {most}."
        ))?;

        loop {
            let wanted = dialog.ask(
                &format!("Contrast {contrast} (Enter keeps it):"),
                |answer| {
                    let steps = step * answer.len();
                    match answer {
                        "" => Some(None),
                        _ if answer.chars().all(|c| c == '+') => {
                            Some(Some(usize::from(contrast) + steps))
                        }
                        _ if answer.chars().all(|c| c == '-') => {
                            Some(Some(usize::from(contrast).saturating_sub(steps)))
                        }
                        // "+5" would parse as 5, which is not what its writer means.
                        _ if answer.starts_with('+') => None,
                        _ => answer.parse().ok().map(Some),
                    }
                },
            )?;

            let Some(wanted) = wanted else {
                return Ok(
                    (contrast != configured).then(|| Edit::new("display", "contrast", contrast))
                );
            };
            contrast = wanted.min(most.into()) as u8;
            self.set_contrast(contrast)?;
        }
    }
}

impl Drop for TestCard {
    fn drop(&mut self) {
        match self {
            Self::Direct(direct) => _ = direct.0.shut_down(),
            Self::Served(display, contrast) => {
                if let Some(contrast) = *contrast {
                    _ = display.set_contrast(contrast);
                }
                remove_layer(display);
            }
        }
    }
}

pub enum Verdict {
    /// The card is whole, and these keys make it right.
    Right(Vec<Edit>),
    Wrong,
}

/// `None` if the card is not whole.
fn settle_mirroring(config: &Config, dialog: Dialog) -> Outcome<Option<Vec<Edit>>> {
    let answers = [
        "at the top left",
        "at the top right",
        "at the bottom left",
        "at the bottom right",
        "the card is blank or garbled, its letters are squashed, or its frame lacks a side",
    ];
    let question =
        "The card has a frame along all four edges. Where are its solid triangle and the word TOP?";

    let (is_right, is_low) = match dialog.choose(question, &answers, Some(0))? {
        0 => (false, false),
        1 => (true, false),
        2 => (false, true),
        3 => (true, true),
        _ => return Ok(None),
    };

    let edits = mirror_edits(config, is_right, is_low);
    if edits.is_none() {
        say(
            "This chip cannot mirror its picture. If the panel is upside down, set rotate = 180 under [display].",
        )?;
    }
    Ok(Some(edits.unwrap_or_default()))
}

/// The keys that bring the picture's top left corner back from where it is seen. `None` if the chip lacks one.
pub fn mirror_edits(config: &Config, is_right: bool, is_low: bool) -> Option<Vec<Edit>> {
    let keys = match config.display.rotate {
        Rotation::None | Rotation::Half => ["mirror_x", "mirror_y"],
        Rotation::Quarter | Rotation::ThreeQuarters => ["mirror_y", "mirror_x"],
    };

    let wrong = keys
        .into_iter()
        .zip([is_right, is_low])
        .filter(|&(_, is_wrong)| is_wrong);
    let flipped = |key| {
        Some(Edit::new(
            "glass",
            key,
            !Edit::current(config, "glass", key)?.as_bool()?,
        ))
    };
    wrong.map(|(key, _)| flipped(key)).collect()
}
