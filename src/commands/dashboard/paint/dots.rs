//! A page on a graphic panel.

use std::ops::Range;

use super::rows::{self, Metrics};
use super::{note_scrolling, widgets};
use crate::commands::common::style::open_font;
use crate::commands::dashboard::columns::{Columns, Part, Slot, text_width};
use crate::commands::dashboard::content::{Content, Line, Widget};
use crate::frame::font::Font;
use crate::frame::text::{Align, Layout, MarqueeMotion, VerticalAlign};
use crate::frame::{Bitmap, Screen, Size, TextStyle, Typesetter};

/// On glass of this many rows or more, a title has the band that is yellow on glass of two colours.
const ROWS_FOR_BAND: usize = 64;
const BAND_ROWS: usize = 16;
/// The line under a title in its band.
const RULE_ROW: usize = 13;

/// The sizes that a title tries, until it fits its line.
const BAND_TITLE_SIZES: [u16; 3] = [12, 11, 10];
const SMALL_TITLE_SIZES: [u16; 2] = [10, 9];

/// How far a text scrolls in one step.
const DOTS_PER_STEP: usize = 2;

/// A line's fonts.
#[derive(Clone)]
struct Fonts {
    /// For the text before the first widget.
    first: Font,
    rest: Font,
    metrics: Metrics,
}

impl Fonts {
    fn new(first: Font, rest: Font) -> Self {
        Self {
            metrics: Metrics::of(&first),
            first,
            rest,
        }
    }

    fn plain(font: Font) -> Self {
        Self::new(font.clone(), font)
    }

    fn of_text(&self, index: usize) -> &Font {
        if index == 0 { &self.first } else { &self.rest }
    }
}

pub struct DotPainter {
    typesetter: Typesetter,
    /// The part of the screen that is drawn in, from its top left corner.
    area: Size,
    fits: bool,
    body: Fonts,
    /// From the largest to the smallest. They are made for the first title.
    title_fonts: Vec<Fonts>,
}

impl DotPainter {
    pub fn new(typesetter: Typesetter, area: Size, fits: bool) -> Self {
        Self {
            body: Fonts::plain(typesetter.style.font.clone()),
            title_fonts: Vec::new(),
            typesetter,
            area,
            fits,
        }
    }

    fn has_band(&self) -> bool {
        self.typesetter.screen.area().height >= ROWS_FOR_BAND
    }

    pub fn paint(
        &mut self,
        content: &Content,
        steps: usize,
        scrolling: &mut Option<String>,
    ) -> Bitmap {
        let mut canvas = Canvas {
            dots: Bitmap::new(self.area.width, self.area.height),
            layout: self.typesetter.style.layout,
            steps,
            scrolling,
        };

        let top = match &content.title {
            Some(title) => self.paint_title(title, &mut canvas),
            None => 0,
        };
        self.paint_body(
            &content.lines,
            top.min(self.area.height)..self.area.height,
            &mut canvas,
        );

        let Size { width, height } = self.typesetter.screen.area().size();
        let mut picture = Bitmap::new(width, height);
        picture.stamp(&canvas.dots, 0, 0);
        picture
    }

    /// Returns the first row below the title.
    fn paint_title(&mut self, title: &Line, canvas: &mut Canvas) -> usize {
        if self.title_fonts.is_empty() {
            self.title_fonts = self.make_title_fonts();
        }

        let title = std::slice::from_ref(title);
        let last = &self.title_fonts[self.title_fonts.len() - 1];
        let fonts = self
            .title_fonts
            .iter()
            .find(|fonts| canvas.fits(title, fonts))
            .unwrap_or(last);
        let height = fonts.metrics.height_of(1);

        if !self.has_band() {
            canvas.lines(title, fonts, std::iter::once(0..height));
            return height;
        }

        let top = RULE_ROW.saturating_sub(height + 1);
        canvas.lines(title, fonts, std::iter::once(top..RULE_ROW));
        for x in 0..self.area.width {
            canvas.dots.set(x, RULE_ROW, true);
        }
        BAND_ROWS
    }

    /// A title is set in the page's font if that is a small bitmap font. Otherwise its first text is `bold`
    /// and the rest is `sans`.
    fn make_title_fonts(&self) -> Vec<Fonts> {
        let font = &self.body.first;
        let sizes: &[u16] = if self.has_band() {
            &BAND_TITLE_SIZES
        } else {
            &SMALL_TITLE_SIZES
        };
        let built_in = |name, size| open_font(name).ok()?.scaled(size).ok();

        let fonts: Vec<_> = sizes
            .iter()
            .filter(|_| font.size().is_some() || font.cell().height > BAND_ROWS)
            .filter_map(|&size| Some(Fonts::new(built_in("bold", size)?, built_in("sans", size)?)))
            .collect();

        if fonts.is_empty() {
            vec![self.body.clone()]
        } else {
            fonts
        }
    }

    fn paint_body(&self, lines: &[Line], area: Range<usize>, canvas: &mut Canvas) {
        let valign = self.typesetter.style.layout.valign;

        if self.fits
            && let Some(picture) = self.fitted_words(lines, area.len())
        {
            return canvas.dots.stamp(&picture, 0, area.start as isize);
        }

        let fitted = self
            .fits
            .then(|| self.largest_fonts(lines, area.len(), canvas))
            .flatten();
        let fonts = fitted.as_ref().unwrap_or(&self.body);
        canvas.lines(
            lines,
            fonts,
            rows::place(lines, fonts.metrics, area, valign),
        );
    }

    /// Lines that have no widgets are fitted as `monofb text` fits them.
    fn fitted_words(&self, lines: &[Line], height: usize) -> Option<Bitmap> {
        let texts: Option<Vec<&str>> = lines
            .iter()
            .map(|line| line.widgets.is_empty().then(|| &*line.texts[0]))
            .collect();

        let typesetter = Typesetter {
            screen: Screen::dots(Size::new(self.area.width, height)),
            style: self.typesetter.style.clone(),
        };
        typesetter.render_fitted(&texts?.join("\n"))
    }

    fn largest_fonts(&self, lines: &[Line], height: usize, canvas: &Canvas) -> Option<Fonts> {
        self.body.first.largest_that_fits(height, |font| {
            let fonts = Fonts::plain(font);
            (fonts.metrics.height_of(lines.len()) <= height && canvas.fits(lines, &fonts))
                .then_some(fonts)
        })
    }
}

struct Canvas<'a> {
    dots: Bitmap,
    layout: Layout,
    steps: usize,
    scrolling: &'a mut Option<String>,
}

impl Canvas<'_> {
    fn with_columns<T>(&self, fonts: &Fonts, act: impl FnOnce(&Columns) -> T) -> T {
        act(&Columns {
            width: self.dots.width(),
            cell_width: fonts.rest.cell().width,
            align: self.layout.align,
            measure: &|index, text| text_width(text, fonts.of_text(index)),
        })
    }

    fn fits(&self, lines: &[Line], fonts: &Fonts) -> bool {
        self.with_columns(fonts, |columns| columns.fits(lines))
    }

    fn lines(
        &mut self,
        lines: &[Line],
        fonts: &Fonts,
        places: impl IntoIterator<Item = Range<usize>>,
    ) {
        let metrics = fonts.metrics;
        let slots = self.with_columns(fonts, |columns| columns.place(lines));

        for ((line, slots), rows) in lines.iter().zip(slots).zip(places) {
            let line_top = rows.start as isize - metrics.top as isize;

            // A widget is as high as a digit. A graph that is alone has all of its rows but one, as a gap.
            let (widget_top, widget_height) = if line.is_lone_graph() {
                (
                    rows.start as isize,
                    (rows.end - 1)
                        .min(self.dots.height())
                        .saturating_sub(rows.start),
                )
            } else {
                (
                    line_top + metrics.digit_top as isize,
                    metrics.baseline - metrics.digit_top,
                )
            };

            for Slot { part, x, width } in slots {
                let size = Size::new(width, widget_height);

                let (dots, y) = match part {
                    Part::Text(index, align) => (
                        self.text(&line.texts[index], fonts.of_text(index), width, align),
                        line_top,
                    ),
                    Part::Widget(Widget::Fill) => continue,
                    Part::Widget(&Widget::Bar(fraction)) => {
                        (widgets::bar(fraction, size), widget_top)
                    }
                    Part::Widget(Widget::Graph(history)) => {
                        (widgets::graph(history, size), widget_top)
                    }
                };
                self.dots.stamp(&dots, x as isize, y);
            }
        }
    }

    fn text(&mut self, text: &str, font: &Font, width: usize, align: Align) -> Bitmap {
        let typesetter = Typesetter {
            screen: Screen::dots(Size::new(width, font.cell().height)),
            style: TextStyle {
                font: font.clone(),
                layout: Layout {
                    align,
                    valign: VerticalAlign::Top,
                    marquee: MarqueeMotion::Smooth,
                    ..self.layout
                },
            },
        };

        let page = typesetter.page(text);
        if page.has_marquee() {
            note_scrolling(self.scrolling, text);
        }
        typesetter.picture(&page, &[self.steps * DOTS_PER_STEP])
    }
}
