//! `ip`: the address by which the machine is reached.
//!
//! That is the address of the default route's interface, or else of the first interface that is not
//! virtual. An interface counts only while it has a carrier, since an address lingers after the cable
//! is pulled. IPv6 is used only where there is no IPv4. An address in 169.254 is one that the machine
//! gave itself for want of a network, and comes last.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use nix::ifaddrs::getifaddrs;
use nix::net::if_::InterfaceFlags;
use nix::sys::socket::SockaddrStorage;

use super::Root;

/// An IPv4 address on an interface, or an interface alone.
pub struct Entry {
    /// The interface's name, or an alias of it such as `eth0:1`.
    pub label: String,
    /// The address and its netmask.
    pub ipv4: Option<(Ipv4Addr, Ipv4Addr)>,
}

impl Entry {
    fn interface(&self) -> &str {
        self.label.split(':').next().unwrap_or_default()
    }

    fn is_of(&self, name: &str) -> bool {
        self.label == name || self.interface() == name
    }
}

struct DefaultRoute {
    interface: String,
    metric: u32,
    /// Only an IPv4 route has it.
    gateway: Option<Ipv4Addr>,
}

/// The entries of the interfaces that are up and have a carrier, in the kernel's order.
pub fn live_entries() -> Vec<Entry> {
    let live = InterfaceFlags::IFF_UP | InterfaceFlags::IFF_RUNNING;
    let ipv4 = |address: Option<SockaddrStorage>| Some(address?.as_sockaddr_in()?.ip());

    getifaddrs()
        .into_iter()
        .flatten()
        .filter(|entry| entry.flags.contains(live))
        .map(|entry| Entry {
            ipv4: ipv4(entry.address).zip(ipv4(entry.netmask)),
            label: entry.interface_name,
        })
        .collect()
}

/// The name of the interface that has the machine's address, and that address.
pub fn main(root: &Root, entries: &[Entry]) -> Option<(String, IpAddr)> {
    type Find<'a> = &'a dyn Fn(&str, Option<Ipv4Addr>) -> Option<IpAddr>;

    let first = |routes: Vec<DefaultRoute>, find: Find| {
        let found = |name: &str, gateway| Some((name.to_owned(), find(name, gateway)?));
        let mut unrouted = entries
            .iter()
            .filter_map(|entry| found(entry.interface(), None));

        routes
            .iter()
            .find_map(|route| found(&route.interface, route.gateway))
            .or_else(|| unrouted.find(|(name, _)| is_physical(root, name)))
    };

    first(ipv4_default_routes(root), &|name, gateway| {
        ipv4(entries, name, gateway)
    })
    .or_else(|| {
        first(ipv6_default_routes(root), &|name, _| {
            ipv6(root, entries, name)
        })
    })
    .or_else(|| first(Vec::new(), &|name, _| self_assigned(entries, name)))
}

/// The address of one interface, or of one alias.
pub fn of(root: &Root, entries: &[Entry], name: &str) -> Option<IpAddr> {
    ipv4(entries, name, None)
        .or_else(|| ipv6(root, entries, name))
        .or_else(|| self_assigned(entries, name))
}

/// Whether an interface is a device, or is a bridge, a bond or a VLAN over one. Docker's bridges, tunnels
/// and the loopback are neither.
fn is_physical(root: &Root, name: &str) -> bool {
    let files = root.list(&format!("sys/class/net/{name}"));

    files
        .iter()
        .filter_map(|file| file.file_name()?.to_str())
        .any(|file| match file.strip_prefix("lower_") {
            Some(lower) => is_physical(root, lower),
            None => file == "device",
        })
}

fn ipv4_networks(entries: &[Entry], name: &str) -> impl Iterator<Item = (Ipv4Addr, Ipv4Addr)> {
    entries
        .iter()
        .filter(move |entry| entry.is_of(name))
        .filter_map(|entry| entry.ipv4)
}

/// The first address in the gateway's subnet, which is the one that the kernel sends from, or else the first.
fn ipv4(entries: &[Entry], name: &str, gateway: Option<Ipv4Addr>) -> Option<IpAddr> {
    let (address, _) = ipv4_networks(entries, name)
        .filter(|(address, _)| !address.is_link_local())
        .min_by_key(|&(address, mask)| {
            gateway.is_none_or(|gateway| gateway & mask != address & mask)
        })?;
    Some(address.into())
}

fn self_assigned(entries: &[Entry], name: &str) -> Option<IpAddr> {
    let (address, _) = ipv4_networks(entries, name).find(|(address, _)| address.is_link_local())?;
    Some(address.into())
}

/// A global address that is in use. One that lasts is preferred, and then one that is not private.
fn ipv6(root: &Root, entries: &[Entry], name: &str) -> Option<IpAddr> {
    const GLOBAL_SCOPE: &str = "00";
    const TEMPORARY: u32 = 0x01;
    const DUPLICATE_DEPRECATED_OR_TENTATIVE: u32 = 0x08 | 0x20 | 0x40;

    // The table also lists interfaces that have no carrier.
    if !entries.iter().any(|entry| entry.is_of(name)) {
        return None;
    }

    let table = root.read("proc/net/if_inet6")?;
    let addresses = rows(&table).filter_map(|row| match row[..] {
        [address, _, _, GLOBAL_SCOPE, flags, interface] if interface == name => Some((
            Ipv6Addr::from(u128::from_str_radix(address, 16).ok()?),
            u32::from_str_radix(flags, 16).ok()?,
        )),
        _ => None,
    });

    let (address, _) = addresses
        .filter(|(_, flags)| flags & DUPLICATE_DEPRECATED_OR_TENTATIVE == 0)
        .min_by_key(|(address, flags)| (flags & TEMPORARY, address.is_unique_local()))?;
    Some(address.into())
}

fn ipv4_default_routes(root: &Root) -> Vec<DefaultRoute> {
    default_routes(root, "proc/net/route", |row| match *row {
        [name, "00000000", gateway, _, _, _, metric, "00000000", ..] => Some(DefaultRoute {
            interface: name.into(),
            metric: metric.parse().ok()?,
            gateway: Some(u32::from_str_radix(gateway, 16).ok()?.to_ne_bytes().into()),
        }),
        _ => None,
    })
}

fn ipv6_default_routes(root: &Root) -> Vec<DefaultRoute> {
    default_routes(root, "proc/net/ipv6_route", |row| match *row {
        [_, "00", _, _, _, metric, _, _, _, name] => Some(DefaultRoute {
            interface: name.into(),
            metric: u32::from_str_radix(metric, 16).ok()?,
            gateway: None,
        }),
        _ => None,
    })
}

/// A table's default routes, with the lowest metric first. One through the loopback leads nowhere.
fn default_routes(
    root: &Root,
    file: &str,
    parse: impl Fn(&[&str]) -> Option<DefaultRoute>,
) -> Vec<DefaultRoute> {
    let table = root.read(file).unwrap_or_default();
    let mut routes: Vec<_> = rows(&table)
        .filter_map(|row| parse(&row))
        .filter(|route| route.interface != "lo")
        .collect();

    routes.sort_by_key(|route| route.metric);
    routes
}

fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.lines().map(|line| line.split_whitespace().collect())
}
