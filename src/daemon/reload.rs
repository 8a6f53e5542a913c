//! Switching to another configuration while the folder stays served.

use std::time::Instant;

use super::Daemon;
use super::output::Output;
use super::status::DaemonState;
use crate::config::{self, Config};
use crate::daemon::served_folder::{Access, Problems, Topic};
use crate::folder;
use crate::hardware::port;

#[derive(Debug, thiserror::Error)]
enum ReloadError {
    #[error(transparent)]
    Configuration(#[from] config::Error),
    #[error(transparent)]
    Group(#[from] folder::Error),
    #[error(transparent)]
    Devices(#[from] port::Error),
}

impl Daemon {
    /// Switches to another configuration. The old one stays if the new one is invalid, or if its
    /// group, GPIO lines or device cannot be used.
    pub fn reload(&mut self, config: Result<Config, config::Error>, now: Instant) {
        // A write from before the reload is validated against the configuration that it was written
        // for.
        self.step(now);

        let driven = match self.prepare(config, now) {
            Ok((output, access)) => {
                self.adopt(output, access, now);
                log::info!("reloaded");
                self.begin(now)
            }
            Err(error) => {
                let message = format_args!("not reloaded: {error}");
                self.problems
                    .report(Topic::new("configuration", "reload"), message);

                // This starts the old panel again, if it was shut down for the new one.
                self.next_work = now;
                self.drive(now)
            }
        };
        self.report(driven);
    }

    /// Makes the new output. The old panel is shut down only once every check of the new one has
    /// passed. A working panel is never given up for one whose device is missing.
    fn prepare(
        &mut self,
        config: Result<Config, config::Error>,
        now: Instant,
    ) -> Result<(Output, Access), ReloadError> {
        let config = config?;
        let access = Access::find(config.display.group.as_deref())?;

        let was_running = self.output.is_running();
        if let Err(error) = self.output.probe(&config)
            && (was_running || error.is_permanent())
        {
            return Err(error.into());
        }

        let mut output = self.output.successor(config, now);
        self.output.switch_off(now, &mut self.problems);

        // Some faults show only on the wire, such as an I²C address at which nothing answers.
        if was_running {
            output.start_blank(now)?;
        }
        Ok((output, access))
    }

    fn adopt(&mut self, output: Output, access: Access, now: Instant) {
        self.folder
            .reconfigure(access, output.folder_options(), now);

        let mut counters = self.state.counters;
        counters.traffic += self.output.take_traffic();
        counters.blankings = self.folder.blankings();

        self.state = DaemonState::new(&output.config, counters);
        self.status_is_due = true;
        self.problems = Problems::default();
        self.output = output;
    }
}
