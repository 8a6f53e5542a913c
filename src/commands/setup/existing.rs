//! Setup where there is a configuration already. Only its mirroring and contrast may change.

use std::fs;
use std::path::{Path, PathBuf};

use super::changes;
use super::dialog::{Dialog, say};
use super::edit;
use super::files::write_safely;
use super::test_card::{TestCard, Verdict};
use crate::client;
use crate::commands::common::naming::{display_name, service_unit};
use crate::commands::{Failure, Outcome};
use crate::config::Config;
use crate::folder::{self, State};

/// `has_service` says whether the package's service runs the display.
pub fn revisit(paths: &[PathBuf], dialog: Dialog, has_service: bool) -> Outcome {
    let names: Vec<_> = paths
        .iter()
        .map(|path| path.display().to_string())
        .collect();
    say(format_args!(
        "There is a configuration already, so setup adds none: {}\nFor another panel, delete the file and run setup again.",
        names.join(", ")
    ))?;

    if has_service {
        paths.iter().try_for_each(|path| mention_if_stopped(path))?;
    }

    if !dialog.can_ask() {
        return say(
            "Nothing was changed. In a terminal and without --yes, setup offers a test card to settle the mirroring and the contrast.",
        );
    }

    let path = match paths {
        [only] => only,
        _ => &paths[dialog.choose("Which display do you want to adjust?", &names, Some(0))?],
    };
    if dialog.confirm(
        "Show a test card on it, to settle the mirroring and the contrast?",
        true,
    )? {
        adjust(path, dialog, has_service)?;
    }
    Ok(())
}

/// An earlier run may have failed between writing the file and starting the service.
fn mention_if_stopped(path: &Path) -> Outcome {
    match display_name(path) {
        Ok(name) if client::open_under(&folder::root(), Some(name)).is_err() => say(format_args!(
            "The display {name} is not running. `sudo systemctl restart {}` starts it.",
            service_unit(name)
        )),
        _ => Ok(()),
    }
}

fn adjust(path: &Path, dialog: Dialog, has_service: bool) -> Outcome {
    let config = Config::load(path)?;
    let name = display_name(path)?;

    let running = client::open_under(&folder::root(), Some(name)).ok();
    let is_running = running.is_some();
    let verdict = match running {
        Some(display) if display.status.state == State::Waiting => {
            let cause = display.status.last_error.clone().unwrap_or_default();
            return Err(Failure::new(format_args!(
                "the display waits for its panel, so it cannot show a card: {cause} If setup has asked for a reboot, do that first."
            )));
        }
        Some(display) => TestCard::lay_over(display)?.settle(&config, dialog)?,
        None => TestCard::drive(&config)?.settle(&config, dialog)?,
    };

    let edits = match verdict {
        Verdict::Right(edits) if edits.is_empty() => return say("Nothing needs to change."),
        Verdict::Right(edits) => edits,
        Verdict::Wrong => {
            let path = path.display();
            return Err(Failure::new(format_args!(
                "nothing was changed. Try `monofb doctor {path}`."
            )));
        }
    };

    say(format_args!("\nIn {}, set:", path.display()))?;
    for edit in &edits {
        say(format_args!("  - {edit}"))?;
    }

    let edited = fs::read_to_string(path)
        .ok()
        .and_then(|text| edit::apply(path, &text, &edits));
    let Some((text, _)) = edited else {
        return Err(Failure::new(
            "the file has a form that setup cannot edit. Make those changes yourself, and restart the display.",
        ));
    };
    if !dialog.confirm("Make those changes?", true)? {
        return say("Nothing was changed.");
    }
    write_safely(path, text.as_bytes())?;

    match (is_running, has_service) {
        (true, true) if changes::run("systemctl", &["reload", &service_unit(name)]).is_ok() => {
            say("Done.")
        }
        (true, _) => {
            say("Done. It takes effect when the daemon is sent SIGHUP, or is started again.")
        }
        (false, _) => say("Done."),
    }
}
