//! The loop that keeps a dashboard on a display.

use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use super::file::Dashboard;
use super::give_way::GiveWay;
use super::machine::Root;
use super::pages::Pages;
use super::paint::Picture;
use super::waiting::Waiter;
use super::watched_file::WatchedFile;
use super::worker::PATIENCE;
use crate::client::Display;
use crate::commands::Outcome;
use crate::commands::common::layer::remove_layer;
use crate::commands::common::reconnecting::ReconnectingDisplay;
use crate::commands::common::signals::Signals;

/// The longest time between two looks at the display, the file and the values that are being read.
const LOOK_PERIOD: Duration = Duration::from_secs(1);
/// How long the first page, and the first after a pause, waits for the user's values.
const FIRST_PATIENCE: Duration = Duration::from_millis(200);

pub struct Session {
    display: ReconnectingDisplay,
    /// As the file has it, without the default pages, which depend on the display.
    dashboard: Dashboard,
    file: Option<WatchedFile>,
    pages: Pages,
    give_way: GiveWay,
    waiter: Waiter,
    /// What was last drawn, if it is still there.
    drawn: Option<Picture>,
    /// `None` during a pause.
    next_update: Option<Instant>,
}

/// The next time at which the clock is at a whole number of periods, so that a clock on the page is neither
/// late nor skips a second. A time that is less than a tenth of a period away is passed over.
fn next_update(period: Duration) -> Instant {
    let clock = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap_or_default();
    let left = period - Duration::from_nanos((clock.as_nanos() % period.as_nanos()) as u64);

    Instant::now()
        + if left < period.min(LOOK_PERIOD) / 10 {
            left + period
        } else {
            left
        }
}

impl Session {
    pub fn new(display: Display, dashboard: Dashboard, file: Option<WatchedFile>) -> Outcome<Self> {
        let mut session = Self {
            pages: Pages::new(dashboard.clone(), &display, Root::default())?,
            give_way: GiveWay::new(display.drawing_folder().as_ref()),
            display: ReconnectingDisplay::new(display),
            waiter: Waiter::new(file.as_ref().map(WatchedFile::folder)),
            drawn: None,
            next_update: None,
            dashboard,
            file,
        };

        session.begin_pages();
        Ok(session)
    }

    /// Runs until one of the signals comes, and then takes the page off the display.
    pub fn run(mut self, signals: &Signals) {
        while !signals.any() {
            let due = self.step();
            self.waiter.wait_until(due, signals);
        }

        if self.display.get().is_layer() {
            remove_layer(self.display.get());
        } else if self.has_display() {
            self.display.draw(Display::clear_panel);
        }
    }

    /// Does all that is due, and returns when to come back.
    fn step(&mut self) -> Instant {
        self.follow_display();
        self.follow_file();

        let is_dark = self.display.is_dark();
        self.waiter
            .watch_status(is_dark.then(|| self.display.get().folder_path()).as_deref());

        if !self.has_display() || is_dark {
            self.next_update = None;
            return Instant::now() + LOOK_PERIOD;
        }

        let now = Instant::now();
        let is_update = self.next_update.is_none_or(|due| due <= now);
        if is_update {
            match self.next_update {
                Some(_) => self.pages.read_own_values(PATIENCE),
                None => self.pages.resume(FIRST_PATIENCE),
            }
            self.pages.update(now);
            self.next_update = Some(next_update(self.pages.dashboard.update_period));
        } else {
            self.pages.step(now);
        }
        self.draw(now, is_update);

        // A look that would fall just before an update is left to that update.
        let look = Instant::now() + LOOK_PERIOD + LOOK_PERIOD / 5;
        self.pages
            .due(now)
            .into_iter()
            .chain(self.next_update)
            .fold(look, Instant::min)
    }

    fn draw(&mut self, now: Instant, is_update: bool) {
        let picture = self.pages.picture(now);
        let display = self.display.get();

        // A timed layer lasts only as long as it is written.
        let renews = is_update
            && display
                .layer_name()
                .is_some_and(|layer| layer.lifetime().is_some());
        let is_lost = !display.is_layer() && !self.give_way.is_picture_up();
        if self.drawn.as_ref() == Some(&picture) && !renews && !is_lost {
            return;
        }

        // Reading the values took time, in which another program may have drawn.
        if !self.has_display() {
            return;
        }

        let mut is_drawn = false;
        self.display
            .draw(|display| picture.show_on(display).inspect(|()| is_drawn = true));

        if is_drawn
            && let Some(folder) = self
                .display
                .folder()
                .filter(|_| !self.display.get().is_layer())
        {
            self.give_way
                .note_drawn(folder, self.display.get(), &picture);
        }
        self.drawn = is_drawn.then_some(picture);
    }

    fn has_display(&mut self) -> bool {
        let display = self.display.get();
        display.is_layer()
            || self
                .display
                .folder()
                .is_some_and(|folder| self.give_way.has_display(folder, display))
    }

    /// Lays the pages out anew after the daemon has restarted or reloaded.
    fn follow_display(&mut self) {
        // A waking has to be seen at once, and nothing else is being done meanwhile.
        if self.display.is_dark() {
            self.display.check_soon();
        }

        let before = self.display.get().status.clone();
        let was_in_place = self
            .display
            .folder()
            .is_some_and(|folder| folder.is_in_place());
        if !self.display.needs_redrawing() {
            return;
        }
        self.drawn = None;

        let status = &self.display.get().status;
        let is_reshaped = status.screen != before.screen || status.text != before.text;
        if !was_in_place || status.screen != before.screen || status.blankings != before.blankings {
            self.give_way.forget_frame();
        }

        if is_reshaped {
            self.adopt(Ok(self.dashboard.clone()));
        }
    }

    fn follow_file(&mut self) {
        if let Some(file) = &mut self.file
            && file.take_change()
        {
            let dashboard = Dashboard::load(&file.path);
            self.adopt(dashboard.map_err(Into::into));
        }
    }

    fn adopt(&mut self, dashboard: Outcome<Dashboard>) {
        let adopted = dashboard.and_then(|dashboard| {
            self.pages = Pages::new(dashboard.clone(), self.display.get(), Root::default())?;
            self.dashboard = dashboard;
            Ok(())
        });

        match adopted {
            Ok(()) => self.begin_pages(),
            Err(failure) => log::error!("the pages stay as they were: {}", failure.message),
        }
    }

    fn begin_pages(&mut self) {
        self.pages.prepare(FIRST_PATIENCE);
        self.next_update = Some(Instant::now());
        self.drawn = None;
    }
}
