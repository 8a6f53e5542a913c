//! Which page is showing, and what it looks like now.

use std::path::Path;
use std::time::{Duration, Instant};

use super::content::Content;
use super::defaults;
use super::file::Dashboard;
use super::machine::Root;
use super::own_values::OwnValue;
use super::paint::{Painter, Picture};
use super::templates::Templates;
use crate::client::Display;
use crate::commands::Outcome;

/// The time over which the first share of CPU, and the first traffic, is counted.
const FIRST_SAMPLE_TIME: Duration = Duration::from_millis(200);

pub struct Pages {
    pub dashboard: Dashboard,
    templates: Templates,
    /// One for each page.
    painters: Vec<Painter>,
    /// The page that is showing, and since when. `None` while no page's `when` holds.
    current: Option<(usize, Instant)>,
    content: Content,
    /// The letters of the texts that scroll, and when they began to show.
    scrolling: Option<(String, Instant)>,
}

impl Pages {
    /// A dashboard with no pages gets those that suit the display.
    pub fn new(mut dashboard: Dashboard, display: &Display, root: Root) -> Outcome<Self> {
        if dashboard.pages.is_empty() {
            let file = defaults::for_screen(&display.screen);
            dashboard.pages =
                Dashboard::parse(Path::new("the default pages"), file.as_bytes())?.pages;
        }

        let painters = dashboard
            .pages
            .iter()
            .map(|page| Painter::for_page(&page.style, display));
        Ok(Self {
            templates: Templates::new(&dashboard, root)?,
            painters: painters.collect::<Outcome<_>>()?,
            dashboard,
            current: None,
            content: Content::default(),
            scrolling: None,
        })
    }

    fn each_own_value(&self, act: impl FnMut(&mut OwnValue)) {
        self.templates
            .scope
            .lock()
            .figures
            .own_values
            .iter_mut()
            .for_each(act);
    }

    /// Takes the readings that the first page needs. It waits for the user's values for `patience` at most.
    pub fn prepare(&mut self, patience: Duration) {
        let start = Instant::now();
        self.templates.begin_update();
        self.read_own_values(patience);

        if self.templates.uses_rates() {
            std::thread::sleep(FIRST_SAMPLE_TIME.saturating_sub(start.elapsed()));
        }
    }

    /// Replaces what went stale during a pause. The rates start anew, or they would be averages over the pause.
    pub fn resume(&mut self, patience: Duration) {
        self.each_own_value(|value| value.forget_if_due(Instant::now()));
        self.prepare(patience);
    }

    /// Starts the readings that are due, and waits for them for `patience` at most.
    pub fn read_own_values(&mut self, patience: Duration) {
        let now = Instant::now();
        self.each_own_value(|value| value.request(now));
        self.each_own_value(|value| _ = value.collect(patience));
    }

    /// Reads the machine's figures anew, and adds them to the graphs.
    pub fn update(&mut self, now: Instant) {
        self.templates.begin_update();
        self.templates.record_history();
        self.render(now);
    }

    /// Does what falls between two updates: shows a slow value that has come, and turns the page.
    pub fn step(&mut self, now: Instant) {
        let mut has_changed = false;
        self.each_own_value(|value| has_changed |= value.collect(Duration::ZERO));

        if has_changed || self.turns_at().is_some_and(|time| time <= now) {
            self.render(now);
        }
    }

    fn turns_at(&self) -> Option<Instant> {
        let (index, since) = self.current.filter(|_| self.dashboard.pages.len() > 1)?;
        let time = self.dashboard.pages[index]
            .time
            .unwrap_or(self.dashboard.page_time)?;
        Some(since + time)
    }

    /// When the picture next changes, other than by an update.
    pub fn due(&self, now: Instant) -> Option<Instant> {
        let painter = self.current.map(|(index, _)| &self.painters[index]);
        let next_step = self
            .scrolling
            .as_ref()
            .zip(painter)
            .map(|((_, since), painter)| {
                let period = painter.scroll_period();
                *since + period.mul_f64((now - *since).div_duration_f64(period).floor() + 1.0)
            });

        self.turns_at().into_iter().chain(next_step).min()
    }

    /// Moves on to the next page whose `when` holds, if this one's time is up or its `when` has ceased to hold.
    fn render(&mut self, now: Instant) {
        let pages = &self.dashboard.pages;
        let is_over = self.turns_at().is_some_and(|time| time <= now);
        let before = self.current.map(|(index, _)| index);

        let first = before.map_or(0, |index| index + usize::from(is_over));
        let mut in_turn = (first..first + pages.len()).map(|index| index % pages.len());
        let shown = in_turn.find(|&index| self.templates.is_shown(&pages[index]));

        if shown != before {
            self.scrolling = None;
        }
        if shown != before || is_over {
            self.current = shown.map(|index| (index, now));
        }
        self.content = shown.map_or_else(Content::default, |index| {
            self.templates.content(&pages[index])
        });
    }

    pub fn picture(&mut self, now: Instant) -> Picture {
        let painter = &mut self.painters[self.current.map_or(0, |(index, _)| index)];
        let (letters, since) = self.scrolling.take().unzip();
        let mut since = since.unwrap_or(now);
        let mut painting = painter.paint(&self.content, now - since);

        // Another text starts from its beginning.
        if painting.scrolling != letters && since != now {
            since = now;
            painting = painter.paint(&self.content, Duration::ZERO);
        }

        self.scrolling = painting.scrolling.map(|letters| (letters, since));
        painting.picture
    }
}
