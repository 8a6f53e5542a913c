//! `doctor`: checking all that a start needs without driving a line, or the health of a display
//! that runs.

mod elsewhere;
mod frame_time;

use std::fmt::Display;
use std::path::Path;

use clap::Args;

use super::common::naming::{describe_state, display_name};
use super::common::options::ConfigArgument;
use super::common::output::print;
use super::{Failure, Outcome};
use crate::config::Config;
use crate::daemon::served_folder;
use crate::folder::{Folder, State, Status};
use crate::frame::text::printable;
use crate::hardware::port;
use crate::hardware::port::{I2cQuery, I2cReply};
use crate::hardware::wiring::Pin;
use crate::{client, daemon, folder};

/// Say why a display will not start, or how it runs, without driving a line
#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    config: ConfigArgument,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Ok,
    Warning,
    Failed,
}

struct Finding {
    mark: Mark,
    words: String,
}

impl Finding {
    fn new(mark: Mark, words: impl Display) -> Self {
        Self {
            mark,
            words: words.to_string(),
        }
    }

    fn of(result: Result<String, impl Display>) -> Self {
        match result {
            Ok(words) => Self::new(Mark::Ok, words),
            Err(error) => Self::new(Mark::Failed, error),
        }
    }

    fn print(&self) -> Outcome {
        let mark = match self.mark {
            Mark::Ok => "ok",
            Mark::Warning => "warn",
            Mark::Failed => "FAIL",
        };
        print(format!("{mark:<5} {}\n", printable(&self.words)))
    }
}

fn examine_configuration(path: &Path, config: &Config) -> Vec<Finding> {
    let path = path.display();
    let is_valid = format!(
        "{path} is a valid configuration for {}",
        config.profile.name
    );
    let mut findings = vec![Finding::new(Mark::Ok, is_valid)];

    let above_rating = config.above_rating(config.contrast());
    for warning in config.warnings().into_iter().chain(above_rating) {
        findings.push(Finding::new(Mark::Warning, warning));
    }

    let misrouted = config.backlight.routing_warning();
    findings.extend(misrouted.map(|warning| Finding::new(Mark::Warning, warning)));

    let select = config.undriven_select();
    findings.extend(select.map(|advice| Finding::new(Mark::Warning, advice)));

    let board = port::Board::measure(&config.port_request());
    let too_slow = frame_time::advice(config, board);
    findings.extend(too_slow.map(|advice| Finding::new(Mark::Warning, advice)));
    findings
}

fn examine_folder(config: &Config, name: &str) -> Vec<Finding> {
    let mut findings = Vec::new();

    if let Some(group) = &config.display.group {
        let access = served_folder::Access::find(Some(group));
        findings.push(Finding::of(
            access.map(|_| format!("the group {group} can be given the folder")),
        ));
    }
    findings.push(Finding::of(served_folder::inspect(&folder::root(), name)));
    findings
}

fn examine_devices(config: &Config, daemon: Daemon) -> Vec<Finding> {
    let devices = port::inspect(&config.port_request(), config.backlight.dimmer.as_ref());
    let mut findings: Vec<_> = devices.into_iter().map(Finding::of).collect();

    // A daemon that has started reports another's claim itself, and takes its own at each retry.
    if let Some(link) = &config.wiring.link
        && daemon == Daemon::NotStarted
        && let Err(claimed @ port::Error::Busy { .. }) = port::check_unclaimed(link)
    {
        findings.push(Finding::new(Mark::Failed, claimed));
    }

    if findings.iter().all(|finding| finding.mark == Mark::Ok) {
        findings.extend(examine_i2c(config, daemon));
    }

    if let Some(file) = &config.temperature {
        let reading = daemon::read_celsius(file);
        findings.push(Finding::of(
            reading.map(|celsius| format!("{} reads {celsius} °C", file.display())),
        ));
    }
    findings
}

/// Whether a daemon has had the chance to claim the devices, and to release the panel's reset.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Daemon {
    Started,
    NotStarted,
}

fn explain_silence(config: &Config, question: &I2cQuery, others: &[u8], daemon: Daemon) -> Finding {
    let device = question.device.display();
    let silence = format!("nothing answers at {:#04x} on {device}.", question.address);

    if !others.is_empty() {
        let others: Vec<_> = others.iter().map(|other| format!("{other:#04x}")).collect();
        let others = others.join(" and ");
        let words = format!(
            "{silence} Something does at {others}: if that is the panel, correct bus.address."
        );
        return Finding::new(Mark::Failed, words);
    }

    let mut sentences = vec![silence];
    sentences.extend(elsewhere::hints(&config.port_request()));

    if daemon == Daemon::NotStarted && config.wiring.pins.has(Pin::Reset) {
        sentences.push("The module may still be in reset: start the daemon, and ask again.".into());
        return Finding::new(Mark::Warning, sentences.join(" "));
    }

    sentences.push("Check the module's supply, and that SDA and SCL are not swapped.".into());
    sentences.extend(config.advice.i2c_silence_hint(&config.wiring));
    Finding::new(Mark::Failed, sentences.join(" "))
}

fn examine_i2c(config: &Config, daemon: Daemon) -> Vec<Finding> {
    let Some(question) = config.i2c_query() else {
        return Vec::new();
    };

    let answer = match question.ask() {
        Ok(I2cReply::Answer(answer)) => answer,
        Ok(I2cReply::Silence { others }) => {
            return vec![explain_silence(config, &question, &others, daemon)];
        }
        Err(error) => return vec![Finding::new(Mark::Failed, error)],
    };

    let address = question.address;
    let mut findings = vec![Finding::new(
        Mark::Ok,
        format_args!("a chip answers at {address:#04x}"),
    )];
    let is_for_a_pi = config.port_request().is_for_a_pi();
    for warning in config.advice.i2c_warnings(answer, is_for_a_pi) {
        findings.push(Finding::new(Mark::Warning, warning));
    }
    findings
}

/// A daemon that drives its panel holds the devices, so its status is examined in their place.
fn examine_daemon(config: &Config, status: &Status) -> Vec<Finding> {
    let state = describe_state(status);
    let Status {
        pid, frames, panel, ..
    } = status;
    let summary = format!("its daemon, process {pid}, is {state}, and has taken {frames} frames");
    let mut findings = vec![Finding::new(Mark::Ok, summary)];

    if *panel != config.profile.name {
        let words = format!(
            "the daemon was started for {panel}. Reload it, or give this file another name."
        );
        findings.push(Finding::new(Mark::Failed, words));
    }
    if let Some(error) = &status.last_error {
        findings.push(Finding::new(
            Mark::Failed,
            format_args!("the daemon says: {error}"),
        ));
    }

    if status.state == State::Waiting {
        // The daemon has usually met the same fault.
        let is_new = |finding: &Finding| status.last_error.as_ref() != Some(&finding.words);
        let devices = examine_devices(config, Daemon::Started);
        findings.extend(devices.into_iter().filter(is_new));
    } else if let Err(error) = port::header::check(&config.port_request()) {
        findings.push(Finding::new(Mark::Failed, error));
    } else if !status.simulated {
        // A daemon cannot tell that it drives the wrong chip.
        findings.extend(examine_i2c(config, Daemon::Started));
    }
    findings
}

/// Why a daemon that has started has no status, if the cause is a full file system.
fn lack_of_space(name: &str) -> Option<folder::Error> {
    let folder = Folder::open(&folder::root(), name).ok()?;
    folder.check_space().err().filter(|_| folder.is_served())
}

pub fn run(options: Options) -> Outcome {
    let path = options.config.path();
    let config = Config::load(&path)?;
    let name = display_name(&path)?;

    let display = client::Display::at(&folder::root(), Some(name));
    let served = display.and_then(client::Display::running).ok();

    let mut findings = examine_configuration(&path, &config);
    let has_started = if let Some(display) = &served {
        findings.extend(examine_daemon(&config, &display.status));
        true
    } else if let Some(error) = lack_of_space(name) {
        findings.push(Finding::new(Mark::Failed, error));
        true
    } else {
        findings.extend(examine_folder(&config, name));
        findings.extend(examine_devices(&config, Daemon::NotStarted));
        false
    };
    for finding in &findings {
        finding.print()?;
    }

    let failed = findings
        .iter()
        .filter(|finding| finding.mark == Mark::Failed)
        .count();
    let tally = format!("{failed} of {} checks failed", findings.len());
    match (has_started, failed) {
        (true, 0) => print(format!("{name} is running.\n")),
        (false, 0) => print(format!("{name} can start.\n")),
        (true, _) => Err(Failure::new(format_args!(
            "{name} has started, but {tally}."
        ))),
        (false, _) => Err(Failure::new(format_args!(
            "{name} cannot start as this user: {tally}."
        ))),
    }
}
