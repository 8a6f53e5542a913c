//! A guest in QEMU, and the folder that it shares with the test.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use monofb::internals::config::Config;

use crate::support::process::printed;
use crate::support::{GLEICHMANN, SPI, parse, programs, toml};

const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");

/// The path of something that scripts/build-deb.sh has left in Cargo's target folder.
pub fn built(name: &str) -> String {
    let target = std::env::var("CARGO_TARGET_DIR").unwrap_or(format!("{REPOSITORY}/target"));
    format!("{target}/{name}")
}

/// The path of the package that scripts/build-deb.sh has built for an architecture.
pub fn package(architecture: &str) -> String {
    let version = env!("CARGO_PKG_VERSION");
    built(&format!("debian/monofb_{version}_{architecture}.deb"))
}

/// What the guest's kernel starts.
#[derive(Clone, Copy)]
pub enum Init {
    /// Only the test's script.
    Quick,
    Systemd,
}

pub struct Guest {
    /// The folder that scripts/rig built.
    rig: PathBuf,
    /// The folder that the guest works in. It is kept, to be looked at.
    folder: PathBuf,
}

impl Guest {
    /// Prepares to run a script of tests/guest. Each `variant` of it has a folder of its own.
    pub fn new(script: &str, variant: &str) -> Self {
        let rig = std::env::var("MONOFB_RIG")
            .expect("MONOFB_RIG names the folder that scripts/rig built");
        let folder = Path::new(&rig).join(format!("out/{script}{variant}"));

        _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(folder.join("bin")).unwrap();
        fs::create_dir_all(folder.join("configs")).unwrap();

        let guest = Self {
            rig: rig.into(),
            folder,
        };
        guest.copy_script(&format!("{script}.sh"), "test.sh");
        guest.copy_script("common.sh", "common.sh");
        guest
    }

    pub fn copy_script(&self, script: &str, name: &str) {
        self.copy(&format!("{REPOSITORY}/tests/guest/{script}"), name);
    }

    pub fn copy(&self, from: &str, name: &str) {
        if let Err(error) = fs::copy(from, self.folder.join(name)) {
            panic!("{from}: {error}");
        }
    }

    /// Takes the binary out of an architecture's package, and puts it on the guest's PATH.
    pub fn add_packaged_binary(&self, architecture: &str, name: &str) {
        let unpacked = tempfile::tempdir().unwrap();
        succeed(
            Command::new("dpkg")
                .arg("-x")
                .arg(package(architecture))
                .arg(unpacked.path()),
        );

        let binary = unpacked.path().join("usr/bin/monofb");
        self.copy(binary.to_str().unwrap(), &format!("bin/{name}"));
    }

    /// Prepares a display, the C programs of tests/programs as `pan-64`, `pan-32`, `storm-64` and
    /// `storm-32`, and what `pan` should draw.
    pub fn add_framebuffer_programs(&self, compiler_64: &str, compiler_32: &str) {
        for name in ["pan", "storm"] {
            for (bits, compiler) in [(64, compiler_64), (32, compiler_32)] {
                let output = self.folder.join(format!("bin/{name}-{bits}"));
                programs::build_static(name, compiler, &output);
            }
        }

        self.save("panned.pbm", programs::panned_pattern().to_pbm());
        self.save("lcd0.toml", toml(GLEICHMANN, SPI, ""));
    }

    pub fn save(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.folder.join(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.folder.join(name)).unwrap()
    }

    pub fn read_config(&self, name: &str) -> Config {
        parse(str::from_utf8(&self.read(name)).unwrap())
    }

    /// Boots the guest with this QEMU device for its screen, and expects its script to succeed.
    pub fn run(&self, init: Init, gpu: &str) {
        let mode = match init {
            Init::Quick => "quick",
            Init::Systemd => "systemd",
        };

        succeed(
            self.rig_script("run.sh")
                .arg(mode)
                .arg(&self.folder)
                .env("GPU", gpu),
        );
    }

    /// Boots the emulated Pi 3, and expects its script to succeed.
    pub fn run_on_pi_3(&self) {
        succeed(self.rig_script("run-pi3.sh").arg(&self.folder));
    }

    /// Boots the emulated Pi Zero, and expects its script to succeed.
    pub fn run_on_pi_zero(&self) {
        succeed(self.rig_script("run-pi0.sh").arg(&self.folder));
    }

    fn rig_script(&self, name: &str) -> Command {
        let mut command = Command::new(format!("{REPOSITORY}/scripts/rig/{name}"));
        command.arg(&self.rig);
        command
    }
}

#[track_caller]
fn succeed(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", printed(&output));
}
