//! What the program's environment says about its terminal.

use std::path::Path;
use std::process::Command;

/// The terminfo entry of a VT220 with eight colours. Like a plain VT220 it has no alternate screen, so
/// a program's last picture stays.
const COLOUR_VT220: &str = "wsvt25";
const PLAIN_VT220: &str = "vt220";

const TERMINFO_FOLDERS: [&str; 3] = ["/etc/terminfo", "/lib/terminfo", "/usr/share/terminfo"];

pub fn describe_terminal(command: &mut Command) {
    command.env("TERM", terminal_type());

    // A program that can do without colours marks things with inverse video, which a panel shows best.
    // whiptail has a variable of its own for that.
    command.env("NO_COLOR", "1").env("NEWT_MONO", "1");

    for of_our_own_terminal in ["COLUMNS", "LINES", "COLORTERM"] {
        command.env_remove(of_our_own_terminal);
    }
}

/// Debian always has the entry with colours. Some smaller systems do not.
fn terminal_type() -> &'static str {
    let has_entry = |folder| {
        Path::new(folder)
            .join(&COLOUR_VT220[..1])
            .join(COLOUR_VT220)
            .exists()
    };

    if TERMINFO_FOLDERS.into_iter().any(has_entry) {
        COLOUR_VT220
    } else {
        PLAIN_VT220
    }
}
