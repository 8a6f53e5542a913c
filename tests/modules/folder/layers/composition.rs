//! Seeded sequences of writes and restarts, against a plain reference composition.

use std::collections::BTreeMap;
use std::fs;

use fastrand::Rng;
use monofb::internals::config::Config;
use monofb::internals::frame::{Bitmap, Rect, Screen, Size};

use crate::support::bench::text_picture;
use crate::support::served::Served;
use crate::support::*;

const STEPS: usize = 60;
const NAMES: [&str; 6] = ["a", "a1", "a-", "B", "b", "é"];

/// With the signs, which need user glyphs, more than a character panel can show at once.
const ALPHABET: &str = "abcXYZ0189▁▂▃▄▅▆▇▏▎▍";

/// What lies under or in a layer: dots, or rows of characters.
#[derive(Clone)]
enum Drawing {
    Dots(Bitmap),
    Rows(Vec<Vec<char>>),
}

struct Expected {
    file: String,
    area: Rect,
    drawing: Drawing,
}

struct Run {
    served: Served,
    random: Rng,
    base: Drawing,
    /// By `NAME`, and so from the bottom to the top.
    layers: BTreeMap<&'static str, Expected>,
    is_inverted: bool,
}

fn joined(rows: &[Vec<char>]) -> String {
    let lines: Vec<String> = rows.iter().map(|row| row.iter().collect()).collect();
    lines.join("\n")
}

impl Run {
    fn new(config: Config, seed: u64) -> Self {
        let mut run = Self {
            served: Served::new(config),
            random: Rng::with_seed(seed),
            base: Drawing::Rows(Vec::new()),
            layers: BTreeMap::new(),
            is_inverted: false,
        };
        run.write_base();
        run
    }

    fn panel(&self) -> Rect {
        self.served.config.screen().area()
    }

    fn is_graphic(&self) -> bool {
        self.served.config.screen().geometry().is_some()
    }

    fn random_dots(&mut self, width: usize, height: usize) -> Bitmap {
        Bitmap::from_fn(width, height, |_, _| self.random.bool())
    }

    fn random_rows(&mut self, columns: usize, rows: usize) -> Vec<Vec<char>> {
        let alphabet: Vec<char> = ALPHABET.chars().collect();
        let random = &mut self.random;

        let mut row = || {
            let len = random.usize(..=columns);
            (0..len).map(|_| pick(&alphabet, random)).collect()
        };
        (0..rows).map(|_| row()).collect()
    }

    fn random_area(&mut self) -> Rect {
        let panel = self.panel();
        let x = self.random.usize(..panel.width);
        let y = self.random.usize(..panel.height);

        Rect {
            x,
            y,
            width: self.random.usize(1..=panel.width - x),
            height: self.random.usize(1..=panel.height - y),
        }
    }

    fn write_base(&mut self) {
        let Rect { width, height, .. } = self.panel();

        if self.is_graphic() {
            let dots = self.random_dots(width, height);
            fs::write(self.served.path("fb"), dots.raster()).unwrap();
            self.base = Drawing::Dots(dots);
        } else {
            let rows = self.random_rows(width, height);
            fs::write(self.served.path("text"), joined(&rows)).unwrap();
            self.base = Drawing::Rows(rows);
        }
    }

    /// A layer's file, and what it stands for. It may be larger than the area, or smaller.
    fn random_contents(&mut self, area: Rect) -> (Vec<u8>, Drawing) {
        if !self.is_graphic() {
            let rows = self.random_rows(area.width + 2, area.height + 1);
            return (joined(&rows).into(), Drawing::Rows(rows));
        }

        if self.random.bool() {
            let text = joined(&self.random_rows(12, 3));
            let font = self.served.config.typesetter().style.font;
            let dots = font.render(&text, area.width, area.height);
            return (text.into(), Drawing::Dots(dots));
        }

        let width = self.random.usize(1..area.width + 9);
        let height = self.random.usize(1..area.height + 9);
        let dots = self.random_dots(width, height);
        (dots.to_pbm(), Drawing::Dots(dots))
    }

    fn write_layer(&mut self, name: &'static str) {
        let (file, area) = match self.layers.get(name) {
            Some(old) => (old.file.clone(), old.area),
            None if self.random.u8(..6) == 0 => (name.into(), self.panel()),
            None => {
                let area = self.random_area();
                let time = pick(&["", "@9999s"], &mut self.random);
                (format!("{name}@{area}{time}"), area)
            }
        };
        let (bytes, drawing) = self.random_contents(area);

        let path = self.served.layer(&file);
        if self.random.bool() {
            fs::write(path, bytes).unwrap();
        } else {
            fs::write(self.served.layer(".new"), bytes).unwrap();
            fs::rename(self.served.layer(".new"), path).unwrap();
        }
        self.layers.insert(
            name,
            Expected {
                file,
                area,
                drawing,
            },
        );
    }

    fn step(mut self) -> Self {
        let name = pick(&NAMES, &mut self.random);
        let config = self.served.config.clone();

        match self.random.u8(..16) {
            0 => {
                self.served = self.served.restart(self.random.bool(), config);
                self.is_inverted = false;
            }
            1 => {
                self.served.reload(config);
                self.is_inverted = false;
            }
            2 if self.is_graphic() => {
                self.is_inverted = true;
                fs::write(self.served.path("invert"), "on").unwrap();
            }
            2..=5 => self.write_base(),
            6..=9 => {
                if let Some(layer) = self.layers.remove(name) {
                    fs::remove_file(self.served.layer(&layer.file)).unwrap();
                }
            }
            _ => self.write_layer(name),
        }
        self
    }

    /// The topmost drawing at a place, and the place within it.
    fn drawing_at(&self, x: usize, y: usize) -> (&Drawing, usize, usize) {
        let mut from_the_top = self.layers.values().rev();

        match from_the_top.find(|layer| layer.area.has_point(x, y)) {
            Some(layer) => (&layer.drawing, x - layer.area.x, y - layer.area.y),
            None => (&self.base, x, y),
        }
    }

    fn is_on(&self, x: usize, y: usize) -> bool {
        let is_drawn =
            matches!(self.drawing_at(x, y), (Drawing::Dots(dots), x, y) if dots.get(x, y));
        is_drawn != self.is_inverted
    }

    fn character(&self, x: usize, y: usize) -> char {
        match self.drawing_at(x, y) {
            (Drawing::Rows(rows), x, y) => rows[y].get(x).copied().unwrap_or(' '),
            (Drawing::Dots(_), ..) => unreachable!("a character panel has no dots"),
        }
    }

    fn reference(&self) -> Bitmap {
        let config = &self.served.config;
        let Rect { width, height, .. } = self.panel();

        if let Screen::Cells(_) = config.screen() {
            let row = |y| (0..width).map(|x| self.character(x, y)).collect();
            let rows: Vec<Vec<char>> = (0..height).map(row).collect();
            return text_picture(config, &joined(&rows));
        }

        let upright = Bitmap::from_fn(width, height, |x, y| self.is_on(x, y));
        let Size { width, height } = config.display.rotate.turn(Size::new(width, height));
        let mut turned = Bitmap::new(width, height);
        config.display.rotate.apply(&upright, &mut turned);
        turned
    }
}

#[test]
fn the_glass_is_the_reference_composition_on_every_wiring() {
    for (seed, (wiring, toml)) in every_wiring("").into_iter().enumerate() {
        let mut config = parse(&toml);
        if config.screen().geometry().is_some() {
            config = parse(&format!("{toml}rotate = {}", 90 * (seed % 4)));
        }

        let mut run = Run::new(config, seed as u64);
        for step in 0..STEPS {
            for _ in 0..run.random.usize(1..4) {
                run = run.step();
            }
            run.served.pass(200);

            assert_eq!(
                run.served.sim.picture(),
                run.reference(),
                "{wiring}, step {step}"
            );
            assert_eq!(run.served.error(), "", "{wiring}, step {step}");

            let files: Vec<_> = run.layers.values().map(|layer| &*layer.file).collect();
            assert_eq!(run.served.listed(), files, "{wiring}, step {step}");
        }
    }
}
