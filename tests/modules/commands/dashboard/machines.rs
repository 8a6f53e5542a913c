//! The figures of several machines. Their /proc and /sys are modelled on the kernel's formats, and
//! come from no real board.

use std::fs;
use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use monofb::internals::commands::dashboard::machine::address::{self, Entry};
use monofb::internals::commands::dashboard::machine::cpu::Cpu;
use monofb::internals::commands::dashboard::machine::temperature::Temperature;
use monofb::internals::commands::dashboard::machine::traffic::Traffic;
use monofb::internals::commands::dashboard::machine::{Root, memory, system, wifi};
use tempfile::TempDir;

use super::{Board, PATIENCE, page};
use crate::support::process::scratch;

struct Machine {
    root: Root,
    _folder: TempDir,
}

impl Machine {
    /// Makes the files of `tests/machines/NAME.txt`, in which a line `== PATH` starts each.
    fn new(name: &str) -> Self {
        let folder = scratch();
        let listing = format!("{}/tests/machines/{name}.txt", env!("CARGO_MANIFEST_DIR"));

        for file in fs::read_to_string(listing).unwrap().split("== ").skip(1) {
            let (path, contents) = file.split_once('\n').unwrap();
            let path = folder.path().join(path);

            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, contents).unwrap();
        }
        Self {
            root: Root(folder.path().into()),
            _folder: folder,
        }
    }

    fn replace(&self, path: &str, old: &str, new: &str) {
        let path = self.root.0.join(path);
        fs::write(&path, fs::read_to_string(&path).unwrap().replace(old, new)).unwrap();
    }

    /// The main interface and its address, given the interfaces that have a carrier.
    fn address(&self, live: &str) -> String {
        address::main(&self.root, &entries(live))
            .map_or("none".into(), |(name, address)| format!("{name} {address}"))
    }
}

/// From words such as `eth0=192.0.2.7`, in networks of 24 bits, and `eth0` for an interface with no IPv4.
fn entries(live: &str) -> Vec<Entry> {
    let entry = |word: &str| {
        let (label, address) = word.split_once('=').unwrap_or((word, ""));
        Entry {
            label: label.into(),
            ipv4: address
                .parse()
                .ok()
                .zip(Some(Ipv4Addr::new(255, 255, 255, 0))),
        }
    };
    format!("lo=127.0.0.1 {live}")
        .split_whitespace()
        .map(entry)
        .collect()
}

#[test]
fn the_temperature_is_the_processors() {
    for (name, celsius) in [
        ("pi", Some(48.7)),
        ("laptop", Some(61.0)),
        ("rockchip", Some(41.9)),
        ("ipv6-only", Some(39.0)),
        ("container", None),
    ] {
        let machine = Machine::new(name);
        assert_eq!(
            Temperature::default().read(&machine.root),
            celsius,
            "{name}"
        );
    }
}

#[test]
fn the_address_is_the_one_that_the_machine_is_reached_by() {
    let docker = "docker0=172.17.0.1 veth1=169.254.9.9";

    for (name, live, expected) in [
        // The route with the lowest metric counts, while its interface has a carrier.
        (
            "pi",
            "wlan0=192.168.1.31 eth0=192.168.1.30",
            "eth0 192.168.1.30",
        ),
        ("pi", "wlan0=192.168.1.31", "wlan0 192.168.1.31"),
        ("pi", "", "none"),
        // Several addresses, and aliases.
        (
            "pi",
            "eth0=10.0.0.1 eth0=192.168.1.30 eth0=192.168.1.99",
            "eth0 192.168.1.30",
        ),
        (
            "pi",
            "eth0=10.0.0.1 eth0:1=192.168.1.30",
            "eth0 192.168.1.30",
        ),
        (
            "pi",
            "eth0=169.254.3.4 wlan0=192.168.1.31",
            "wlan0 192.168.1.31",
        ),
        ("pi", "eth0 eth0:avahi=169.254.3.4", "eth0 169.254.3.4"),
        // A VPN's two halves of the address space are no default route.
        (
            "laptop",
            "tun0=10.8.0.6 wlp2s0=192.168.178.20",
            "wlp2s0 192.168.178.20",
        ),
        // With no gateway, a bridge over a device counts and Docker's does not.
        (
            "rockchip",
            &format!("{docker} end0 br0=10.1.1.2"),
            "br0 10.1.1.2",
        ),
        ("rockchip", docker, "none"),
        ("container", "eth0=172.17.0.2", "eth0 172.17.0.2"),
        (
            "ipv6-only",
            "docker0=172.17.0.1 eno1=169.254.3.4",
            "eno1 2001:db8::10",
        ),
        ("ipv6-only", "eno1=192.0.2.7", "eno1 192.0.2.7"),
        ("ipv6-only", "docker0=172.17.0.1", "none"),
    ] {
        assert_eq!(Machine::new(name).address(live), expected, "{name}: {live}");
    }
}

#[test]
fn an_interface_or_an_alias_is_asked_for_by_name() {
    let machine = Machine::new("pi");
    let entries = entries("eth0=192.168.1.30 eth0:1=10.0.0.1");
    let of = |name| address::of(&machine.root, &entries, name).map(|address| address.to_string());

    assert_eq!(of("eth0").unwrap(), "192.168.1.30");
    assert_eq!(of("eth0:1").unwrap(), "10.0.0.1");
    assert_eq!(of("eth"), None);
}

#[test]
fn wifi_is_the_quality_of_a_joined_network() {
    for (name, quality) in [
        ("pi", Some(80)),
        ("rockchip", Some(64)),
        ("laptop", None),
        ("container", None),
    ] {
        assert_eq!(wifi::read(&Machine::new(name).root), quality, "{name}");
    }
}

#[test]
fn the_plain_figures_are_read() {
    let machine = Machine::new("pi");

    assert_eq!(system::host(&machine.root).unwrap(), "raspberrypi");
    assert_eq!(system::load(&machine.root), Some(0.42));
    assert_eq!(system::uptime(&machine.root).unwrap(), "3d 4h");
    assert_eq!(memory::read(&machine.root), Some(25));
}

#[test]
fn rates_count_from_the_last_reading() {
    let machine = Machine::new("pi");
    let (mut cpu, mut traffic) = (Cpu::default(), Traffic::default());
    let start = Instant::now();
    let mut read = |seconds| {
        let now = start + Duration::from_secs(seconds);
        (
            cpu.read(&machine.root),
            traffic.read(&machine.root, "eth0", now),
        )
    };
    assert_eq!(read(0), (None, None));

    // 30 ticks are a user's, 10 of them a guest's. 50 are idle, and 20 wait for a disk.
    machine.replace(
        "proc/stat",
        "1000 0 500 90000 100 0 20 0 0",
        "1030 0 500 90050 120 0 20 0 10",
    );
    machine.replace("proc/net/dev", "5000000", "5003000");
    machine.replace("proc/net/dev", "700000", "700500");
    assert_eq!(read(2), (Some(30), Some([1500, 250])));

    // No tick has passed, and a counter has started again.
    machine.replace("proc/net/dev", "5003000", "12");
    assert_eq!(read(3), (Some(30), Some([0, 0])));
}

#[test]
fn cpu_after_a_pause_is_no_average_over_the_pause() {
    let mut board = Board::on_20x4(&page("{{ cpu }}"), &[]);
    let stat = board.folder.path().join("proc/stat");
    fs::create_dir(stat.parent().unwrap()).unwrap();
    let set_ticks =
        |busy, idle| fs::write(&stat, format!("cpu  {busy} 0 0 {idle} 0 0 0 0 0 0\n")).unwrap();

    set_ticks(0, 0);
    board.update();

    set_ticks(0, 100_000);
    board.pages.resume(PATIENCE);
    set_ticks(90, 100_010);
    board.update();
    assert_eq!(board.rows(), ["90"]);
}
