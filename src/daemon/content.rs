//! Composes the folder's picture and layers into the scene that the panel shows.

use std::time::Instant;

use super::marquee::Pace;
use super::pane::Pane;
use super::shift::Offset;
use crate::daemon::served_folder::layers::{Layer, LayerContent};
use crate::frame::cells::Cursor;
use crate::frame::text::{self, LongLines};
use crate::frame::{Bitmap, Rotation, Screen, Size, Typesetter};
use crate::hardware::chips::Scene;

/// The index in `panes` of the base, which shows what `fb` or `text` holds.
const BASE: usize = 0;

pub struct Content {
    typesetter: Typesetter,
    rotation: Rotation,
    /// The layers, in z-order from the bottom to the top.
    layers: Vec<Layer>,
    /// The base's pane, and then one for each layer.
    panes: Vec<Pane>,
    offset: Offset,
    /// A graphic panel's dots, shifted by `offset` but not yet rotated.
    upright: Bitmap,
    scene: Scene,
    /// The scene has been changed since `take_dirty` was last called.
    is_dirty: bool,
}

/// The parts of a scene that are not its picture.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Controls {
    pub power: bool,
    pub invert: bool,
    pub contrast: u8,
    pub cursor: Option<Cursor>,
    pub backlight: bool,
}

impl Controls {
    fn of(scene: &Scene) -> Self {
        Self {
            power: scene.power,
            invert: scene.invert,
            contrast: scene.contrast,
            cursor: scene.cursor,
            backlight: scene.backlight,
        }
    }
}

impl Content {
    pub fn new(typesetter: Typesetter, rotation: Rotation) -> Self {
        let base = Pane::new(&typesetter, typesetter.screen.area());
        let upright = base.dots.clone();
        let Size { width, height } = rotation.turn(upright.size());
        let scene = Scene {
            dots: Bitmap::new(width, height),
            ..Scene::default()
        };

        let mut content = Self {
            typesetter,
            rotation,
            layers: Vec::new(),
            panes: vec![base],
            offset: Offset::default(),
            upright,
            scene,
            is_dirty: false,
        };
        content.lay_out();
        content.compose();
        content
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// Marks the scene dirty, and lends it to be changed.
    pub fn scene_mut(&mut self) -> &mut Scene {
        self.is_dirty = true;
        &mut self.scene
    }

    /// Whether the scene has been changed since this was last called.
    pub fn take_dirty(&mut self) -> bool {
        std::mem::take(&mut self.is_dirty)
    }

    pub fn set_controls(&mut self, controls: Controls) {
        if controls == Controls::of(&self.scene) {
            return;
        }

        let scene = self.scene_mut();
        scene.power = controls.power;
        scene.invert = controls.invert;
        scene.contrast = controls.contrast;
        scene.cursor = controls.cursor;
        scene.backlight = controls.backlight;
    }

    /// Shows a picture from the folder: a frame, or on a character panel the bytes of a text.
    pub fn show(&mut self, picture: &[u8]) {
        match self.typesetter.screen {
            Screen::Dots {
                geometry, dither, ..
            } => {
                let base = &mut self.panes[BASE];
                base.marquee.clear();
                geometry.decode(picture, dither, &mut base.dots);
                self.compose();
            }
            Screen::Cells(_) => self.show_text(&text::decode(picture)),
        }
    }

    /// Shows a picture that may have been drawn from this text. A frame holds only the start of
    /// each long line, so a marquee needs the text itself.
    pub fn show_drawn_text(&mut self, picture: &[u8], text: &[u8]) {
        if let Some(geometry) = self.typesetter.screen.geometry()
            && self.typesetter.style.layout.long_lines == LongLines::Marquee
        {
            let page = self.typesetter.page(&text::decode(text));
            if geometry.encode(&self.typesetter.picture(&page, &[])) == picture {
                self.panes[BASE].show_page(page);
                return self.compose();
            }
        }
        self.show(picture);
    }

    /// Whether a picture from the folder is the one that a new folder has.
    pub fn is_blank(&self, picture: &[u8]) -> bool {
        match self.typesetter.screen {
            Screen::Dots { geometry, .. } => picture == geometry.blank(),
            Screen::Cells(_) => picture.is_empty(),
        }
    }

    pub fn show_text(&mut self, text: &str) {
        self.panes[BASE].show_text(text);
        self.lay_out();
        self.compose();
    }

    /// Replaces the layers. Returns whether one that is new or has changed is visible.
    pub fn show_layers(&mut self, layers: &[Layer]) -> bool {
        let old_layers = std::mem::replace(&mut self.layers, layers.to_vec());
        let old_panes = self.panes.split_off(BASE + 1);
        let mut old: Vec<_> = old_layers.iter().zip(old_panes).collect();

        for layer in layers {
            // A layer keeps its pane, so that its marquee goes on.
            let index = old.iter().position(|(before, _)| before.name == layer.name);
            let mut pane = match index {
                Some(index) => old.swap_remove(index).1,
                None => Pane::new(&self.typesetter, layer.area),
            };

            match &*layer.content {
                _ if old_layers.contains(layer) => {}
                LayerContent::Text(text) => pane.show_text(text),
                LayerContent::Picture(picture) => pane.show_picture(picture),
            }
            self.panes.push(pane);
        }

        self.find_hidden_panes();
        self.lay_out();
        self.compose();

        let mut with_panes = layers.iter().zip(&self.panes[BASE + 1..]);
        with_panes.any(|(layer, pane)| !pane.is_hidden && !old_layers.contains(layer))
    }

    fn find_hidden_panes(&mut self) {
        let mut above = Vec::new();

        for pane in self.panes.iter_mut().rev() {
            pane.is_hidden = pane.area.is_hidden_by(&above);
            above.push(pane.area);
        }
    }

    /// Whether layers cover all of what `fb` or `text` holds.
    pub fn is_base_hidden(&self) -> bool {
        self.panes[BASE].is_hidden
    }

    /// Whether the cursor is visible. It belongs to `text`, so a layer hides it too.
    pub fn shows_cursor(&self, cursor: Cursor) -> bool {
        let hides_it = |layer: &Layer| layer.area.has_point(cursor.column, cursor.row);
        !self.layers.iter().any(hides_it)
    }

    /// Scrolls the long lines whose step is due. A marquee that is hidden stands still.
    pub fn step_marquees(&mut self, now: Instant, pace: Pace) {
        let mut has_moved = false;

        for pane in &mut self.panes {
            if pane.is_hidden {
                pane.marquee.pause();
            } else if pane.marquee.step(now, pace) {
                pane.draw_page();
                has_moved = true;
            }
        }

        if has_moved {
            self.compose();
        }
    }

    /// Makes the long lines of the next text scroll from their start, even if it is the same text.
    pub fn rewind_marquee(&mut self) {
        self.panes[BASE].marquee.rewind();
    }

    pub fn pause_marquees(&mut self) {
        for pane in &mut self.panes {
            pane.marquee.pause();
        }
    }

    pub fn next_marquee_step(&self) -> Option<Instant> {
        self.panes
            .iter()
            .filter_map(|pane| pane.marquee.due())
            .min()
    }

    /// Moves a graphic panel's picture, with its layers, to the next offset.
    pub fn shift(&mut self) {
        self.offset = self.offset.next();
        self.compose();
    }

    /// What the glass shows, the way up that apps draw it.
    pub fn picture(&self) -> Bitmap {
        let scene = &self.scene;
        let picture = match &self.typesetter.screen {
            Screen::Dots { .. } if scene.invert => self.upright.inverted(),
            Screen::Dots { .. } => self.upright.clone(),
            Screen::Cells(grid) => grid.picture(&scene.cells, scene.cursor),
        };

        if scene.power {
            picture
        } else {
            Bitmap::new(picture.width(), picture.height())
        }
    }

    /// Lays out a character panel's texts. They are laid out together, as they share the user
    /// glyphs.
    fn lay_out(&mut self) {
        let Screen::Cells(grid) = &self.typesetter.screen else {
            return;
        };

        let texts: Vec<_> = self
            .panes
            .iter()
            .map(|pane| (pane.area, &*pane.text))
            .collect();
        let pages = grid.pages(&texts, self.typesetter.style.layout);

        for (pane, page) in self.panes.iter_mut().zip(pages) {
            pane.marquee.show(page);
        }
    }

    /// Puts the panes together into the scene.
    fn compose(&mut self) {
        self.is_dirty = true;

        match &self.typesetter.screen {
            Screen::Dots { .. } => {
                self.upright.copy_from(&self.panes[BASE].dots);
                for pane in self.panes[BASE + 1..].iter().filter(|pane| !pane.is_hidden) {
                    self.upright.paste(&pane.dots, pane.area);
                }

                self.offset.apply(&mut self.upright);
                self.rotation.apply(&self.upright, &mut self.scene.dots);
            }
            Screen::Cells(grid) => {
                let visible = self.panes.iter().filter(|pane| !pane.is_hidden);
                self.scene.cells = grid.stacked_cells(visible.map(|pane| (pane.area, pane.rows())));
            }
        }
    }
}
