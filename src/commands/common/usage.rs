//! Reporting a wrong command line. clap repeats the arguments as they came, escape sequences included.

use std::io::{self, Write};

use clap::error::{ContextValue, ErrorKind};

use crate::frame::text::printable;

/// Prints clap's help, version or error, and ends the process with clap's status for it.
pub fn exit(mut error: clap::Error) -> ! {
    if !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
        error.exit();
    }

    let quoted_arguments: Vec<_> = error
        .context()
        .filter_map(|(kind, value)| match value {
            ContextValue::String(argument) => Some((kind, printable(argument))),
            _ => None,
        })
        .collect();
    for (kind, argument) in quoted_arguments {
        error.insert(kind, ContextValue::String(argument));
    }

    // The tips repeat an argument too, so all is printed as plain text, without clap's colours.
    for line in error.render().to_string().lines() {
        _ = writeln!(io::stderr(), "{}", printable(line));
    }
    std::process::exit(error.exit_code())
}
