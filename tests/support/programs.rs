//! Building the programs in tests/programs.

use std::path::Path;
use std::process::Command;

use monofb::internals::frame::Bitmap;

const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs");

fn build(command: &str, output: &Path) {
    let script = format!("{command} -o '{}'", output.display());
    let mut shell = Command::new("sh");
    shell.current_dir(SOURCES).args(["-c", &script]);

    assert!(shell.status().unwrap().success(), "{script}");
}

/// Builds NAME.c as a static program.
pub fn build_static(name: &str, compiler: &str, output: &Path) {
    build(
        &format!("{compiler} -static -pthread -Wall -Wextra -Werror {name}.c"),
        output,
    );
}

/// The pixels that pan.c leaves white.
pub fn panned_pattern() -> Bitmap {
    Bitmap::from_fn(128, 64, |x, y| (x * x + 3 * y) % 7 < 3)
}

pub fn build_qt_picture(output: &Path) {
    build(
        "c++ -fPIC qt_picture.cpp $(pkg-config --cflags --libs Qt5Gui)",
        output,
    );
}
