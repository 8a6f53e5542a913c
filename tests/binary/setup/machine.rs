//! A Raspberry Pi for `setup` to change, made of folders.
//!
//! Each run is in a user and a mount namespace, where those folders are /dev, /etc, /boot, /run and
//! /sys/firmware. `tests/programs/board.c` answers the devices' ioctls. The only programs on `PATH` are
//! stand-ins, which record their calls.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tempfile::TempDir;

use super::session::Session;
use crate::support::process::{CARGO_BINARY, Place};

const BOARD: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/board.c");

pub const CONFIG_TXT: &str = "boot/firmware/config.txt";
pub const FACTORY_CONFIG_TXT: &str = "#dtparam=i2c_arm=on\n[pi4]\narm_boost=1\n";
pub const LCD0: &str = "etc/monofb/lcd0.toml";

/// `dtparam` works only if the test has made the file `overlays`. A call fails if the file `broken`
/// has its beginning.
const STAND_IN: &str = r#"#!/bin/sh
    PATH=/usr/bin:/bin
    call="${0##*/} $*"
    echo "$call" >> calls
    if echo "$call" | grep -qsFf broken; then echo 'out of order' >&2; exit 1; fi

    case $call in
    'id '*) echo pi users ;;
    'dtparam i2c_arm=on') [ -e overlays ] && touch /dev/i2c-1 ;;
    'dtparam spi=on') [ -e overlays ] && touch /dev/spidev0.0 ;;
    'systemctl reload monofb@lcd0.service') kill -HUP "$(cat daemon)" ;;
    'systemctl restart monofb@lcd0.service')
        "$BINARY" run /etc/monofb/lcd0.toml > log 2>&1 &
        echo $! > daemon
        timeout 30 sh -c 'until grep -qsE "\"(running|waiting)\"" root/lcd0/status; do sleep 0.02; done' ;;
    esac
"#;

const BUILD: &str = r#"
    cc -shared -fPIC -o board.so "$BOARD"
    mkdir -p bin dev/shm etc boot/firmware run/systemd/system firmware/devicetree/base
    touch dev/null dev/gpiochip0 cpuinfo calls i2c.log
    printf 'Raspberry Pi 4 Model B Rev 1.4\0' > firmware/devicetree/base/model

    for program in systemctl usermod id dtparam udevadm; do
        printf %s "$STAND_IN" > bin/$program
        chmod +x bin/$program
    done
"#;

/// Any mount that fails ends the script, before setup can see the real machine.
const ENTER: &str = r#"
    mount --bind /dev/null dev/null
    mount --rbind /dev/shm dev/shm
    mount --rbind dev /dev
    mount --bind cpuinfo /proc/cpuinfo
    mount --bind firmware /sys/firmware
    for folder in boot run etc; do mount --bind $folder /$folder; done
    exec $AS_USER env PATH="$PWD/bin" LD_PRELOAD="$PWD/board.so" "$BINARY" setup "$@"
"#;

pub struct Machine {
    /// Not in /dev/shm, from which no library can be loaded.
    folder: TempDir,
    answering: &'static str,
}

impl Machine {
    /// A Pi with its buses off. Once I²C is on, chips answer at these addresses, such as "27 3c".
    pub fn fresh(answering: &'static str) -> Self {
        let machine = Self {
            folder: tempfile::tempdir().unwrap(),
            answering,
        };

        let mut build = machine.program("sh");
        build.args(["-ec", BUILD]);
        build.env("BOARD", BOARD).env("STAND_IN", STAND_IN);
        assert!(build.status().unwrap().success());

        machine.save(CONFIG_TXT, FACTORY_CONFIG_TXT);
        machine
    }

    pub fn with_buses_on(answering: &'static str) -> Self {
        let machine = Self::fresh(answering);
        machine.save("dev/i2c-1", "");
        machine.save("dev/spidev0.0", "");
        machine
    }

    fn program(&self, name: &str) -> Command {
        let mut command = Place::new().program(name);
        command.current_dir(&self.folder);
        command.env("MONOFB_ROOT", self.path("root"));
        command
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = self.program("unshare");

        // Only a dynamic binary obeys a preloaded library.
        command
            .args(["--map-root-user", "--mount", "sh", "-ec", ENTER, "sh"])
            .args(arguments)
            .env("BINARY", CARGO_BINARY)
            .env("ANSWERING", self.answering)
            .env("I2C_LOG", self.path("i2c.log"))
            .env("SUDO_USER", "pi");
        command
    }

    pub fn setup(&self, arguments: &[&str]) -> Session {
        Session::start(self.command(arguments))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn save(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).expect(name)
    }

    /// The addresses that have been sent a byte, each once.
    pub fn addresses_written(&self) -> Vec<String> {
        let log = self.read("i2c.log");
        let writes = log.lines().filter_map(|line| line.split_once(' '));

        let mut addresses: Vec<_> = writes.map(|(address, _)| address.to_owned()).collect();
        addresses.sort();
        addresses.dedup();
        addresses
    }

    #[track_caller]
    pub fn assert_unchanged(&self) {
        let count = |folder| fs::read_dir(self.path(folder)).unwrap().count();
        assert_eq!((count("etc"), count("boot/firmware")), (0, 1));
        assert_eq!(self.read(CONFIG_TXT), FACTORY_CONFIG_TXT);

        for call in self.read("calls").lines() {
            let only_reads = call.starts_with("systemctl cat ") || call.starts_with("id ");
            assert!(only_reads, "{call}");
        }
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        if let Ok(pid) = fs::read_to_string(self.path("daemon"))
            && let Ok(pid) = pid.trim().parse()
        {
            _ = kill(Pid::from_raw(pid), Signal::SIGKILL);
        }
    }
}
