//! Keeps a dimmer at the wanted brightness. If the dimmer fails, the panel still shows its picture.

use std::time::{Duration, Instant};

use crate::daemon::served_folder::{Problems, Topic};
use crate::hardware::port::{Dimmed, Dimmer, Kernel};

const DIMMER: Topic = Topic::new("backlight", "dimmer");

/// How long udev may take to give the daemon access to a new PWM channel's files, and how often
/// they are tried meanwhile.
const UDEV_DELAY: Duration = Duration::from_secs(5);
const UDEV_POLL: Duration = Duration::from_millis(50);

/// What the dimmer was last asked for, in percent, and what came of it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Unknown,
    Set(u8),
    AwaitingUdev {
        until: Instant,
    },
    /// The dimmer refused this brightness, and is asked again at the next tick.
    Refused(u8),
}

#[derive(Default)]
pub struct Dimming(State);

impl Dimming {
    /// When `set` needs a wake-up of its own.
    pub fn due(&self, now: Instant) -> Option<Instant> {
        matches!(self.0, State::AwaitingUdev { .. }).then(|| now + UDEV_POLL)
    }

    pub fn tick(&mut self) {
        if matches!(self.0, State::Refused(_)) {
            self.0 = State::Unknown;
        }
    }

    pub fn set(
        &mut self,
        kernel: &dyn Kernel,
        dimmer: &Dimmer,
        percent: u8,
        now: Instant,
        problems: &mut Problems,
    ) {
        if self.0 == State::Set(percent) || self.0 == State::Refused(percent) {
            return;
        }

        self.0 = match (kernel.dim(dimmer, percent), self.0) {
            (Ok(Dimmed::Done), _) => {
                problems.resolve(DIMMER);
                State::Set(percent)
            }
            (_, State::AwaitingUdev { until }) if now < until => self.0,
            (Ok(Dimmed::JustExported(error)), State::AwaitingUdev { .. }) | (Err(error), _) => {
                problems.report(DIMMER, error);
                State::Refused(percent)
            }
            (Ok(Dimmed::JustExported(_)), _) => State::AwaitingUdev {
                until: now + UDEV_DELAY,
            },
        };
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::hardware::port::{Linux, PwmChannel, PwmOutput};

    /// A PWM chip whose channel's files come only when a test makes them.
    struct SlowChip {
        folder: tempfile::TempDir,
        dimming: Dimming,
        problems: Problems,
    }

    impl SlowChip {
        fn new() -> Self {
            let folder = tempfile::tempdir().unwrap();
            fs::write(folder.path().join("export"), "").unwrap();

            Self {
                folder,
                dimming: Dimming::default(),
                problems: Problems::default(),
            }
        }

        fn dim(&mut self, now: Instant) {
            let dimmer = Dimmer::Pwm {
                output: PwmOutput::Channel(PwmChannel {
                    pwm_chip: self.folder.path().into(),
                    pwm_channel: 2,
                }),
                pwm_hz: 1000,
                active_low: false,
            };
            self.dimming
                .set(&Linux::default(), &dimmer, 40, now, &mut self.problems);
        }
    }

    #[test]
    fn the_delay_after_an_export_is_no_error() {
        let mut chip = SlowChip::new();
        let start = Instant::now();
        chip.dim(start);

        let channel = chip.folder.path().join("pwm2");
        fs::create_dir(&channel).unwrap();
        let retry = chip.dimming.due(start).unwrap();
        chip.dim(retry);
        assert_eq!(chip.problems.latest(), None);

        for file in ["period", "duty_cycle", "enable"] {
            fs::write(channel.join(file), "0").unwrap();
        }
        chip.dim(retry + UDEV_POLL);
        assert_eq!(fs::read(channel.join("duty_cycle")).unwrap(), b"400000\n");
        assert_eq!(chip.problems.latest(), None);
        assert_eq!(chip.dimming.due(retry), None);
    }

    #[test]
    fn a_refusal_that_outlasts_the_delay_is_an_error() {
        let mut chip = SlowChip::new();
        let start = Instant::now();

        chip.dim(start);
        chip.dim(start + UDEV_DELAY);
        assert!(chip.problems.latest().unwrap().contains("pwm2/period"));
    }
}
