//! `manuals`, which the package's build runs.

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use clap_complete::Shell;

use super::{Failure, Outcome, command_line};

/// Write the manual pages and shell completions
#[derive(Args)]
#[command(hide = true)]
pub struct Options {
    folder: PathBuf,
}

pub fn run(Options { folder }: Options) -> Outcome {
    write_manuals(&folder).map_err(|error| Failure::unwritable(&folder, error))
}

fn write_manuals(folder: &Path) -> io::Result<()> {
    clap_mangen::generate_to(command_line(), folder)?;

    for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
        clap_complete::generate_to(shell, &mut command_line(), "monofb", folder)?;
    }
    Ok(())
}
