//! `ip`: the address by which the machine is reached.
//!
//! That is the address of the default route's interface, or else of the first interface that is not
//! virtual. An interface counts only while it has a carrier, since an address lingers after the cable
//! is pulled. IPv6 is used only where there is no IPv4.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use nix::ifaddrs::getifaddrs;
use nix::net::if_::InterfaceFlags;

use super::Root;

/// An interface that is up and has a carrier.
pub struct Interface {
    pub name: String,
    /// Its primary address comes first.
    pub ipv4: Vec<Ipv4Addr>,
}

/// The machine's interfaces that are up and have a carrier, in the kernel's order.
pub fn live_interfaces() -> Vec<Interface> {
    let live = InterfaceFlags::IFF_UP | InterfaceFlags::IFF_RUNNING;
    let mut interfaces: Vec<Interface> = Vec::new();

    for entry in getifaddrs()
        .into_iter()
        .flatten()
        .filter(|entry| entry.flags.contains(live))
    {
        let name = entry.interface_name;
        let index = interfaces
            .iter()
            .position(|known| known.name == name)
            .unwrap_or_else(|| {
                interfaces.push(Interface {
                    name,
                    ipv4: Vec::new(),
                });
                interfaces.len() - 1
            });

        let ipv4 = entry
            .address
            .and_then(|address| Some(address.as_sockaddr_in()?.ip()));
        interfaces[index].ipv4.extend(ipv4);
    }
    interfaces
}

/// The machine's address, and the name of the interface that has it.
pub fn main<'a>(root: &Root, interfaces: &'a [Interface]) -> Option<(&'a str, IpAddr)> {
    let first_address = |routes: Vec<String>, address: &dyn Fn(&Interface) -> Option<IpAddr>| {
        let routed = routes
            .iter()
            .filter_map(|name| interfaces.iter().find(|interface| interface.name == *name));
        let physical = interfaces
            .iter()
            .filter(|interface| is_physical(root, interface));

        routed
            .chain(physical)
            .find_map(|interface| Some((&*interface.name, address(interface)?)))
    };

    first_address(ipv4_default_routes(root), &ipv4).or_else(|| {
        first_address(ipv6_default_routes(root), &|interface| {
            ipv6(root, interface)
        })
    })
}

pub fn of(root: &Root, interface: &Interface) -> Option<IpAddr> {
    ipv4(interface).or_else(|| ipv6(root, interface))
}

/// Bridges such as Docker's, tunnels and the loopback have no device.
fn is_physical(root: &Root, interface: &Interface) -> bool {
    root.0
        .join("sys/class/net")
        .join(&interface.name)
        .join("device")
        .exists()
}

/// An address in 169.254 is one that the machine gave itself, so any other is preferred.
fn ipv4(interface: &Interface) -> Option<IpAddr> {
    let address = interface
        .ipv4
        .iter()
        .min_by_key(|address| address.is_link_local())?;
    Some((*address).into())
}

/// A global address that is in use, and if possible one that lasts.
fn ipv6(root: &Root, interface: &Interface) -> Option<IpAddr> {
    const GLOBAL_SCOPE: &str = "00";
    const TEMPORARY: u32 = 0x01;
    const DUPLICATE_DEPRECATED_OR_TENTATIVE: u32 = 0x08 | 0x20 | 0x40;

    let table = root.read("proc/net/if_inet6")?;
    let addresses = rows(&table).filter_map(|row| match row[..] {
        [address, _, _, GLOBAL_SCOPE, flags, name] if name == interface.name => Some((
            u128::from_str_radix(address, 16).ok()?,
            u32::from_str_radix(flags, 16).ok()?,
        )),
        _ => None,
    });

    let usable = addresses.filter(|(_, flags)| flags & DUPLICATE_DEPRECATED_OR_TENTATIVE == 0);
    let (address, _) = usable.min_by_key(|(_, flags)| flags & TEMPORARY)?;
    Some(Ipv6Addr::from(address).into())
}

fn ipv4_default_routes(root: &Root) -> Vec<String> {
    default_routes(root, "proc/net/route", |row| match *row {
        [name, "00000000", _, _, _, _, metric, "00000000", ..] => {
            Some((metric.parse().ok()?, name))
        }
        _ => None,
    })
}

fn ipv6_default_routes(root: &Root) -> Vec<String> {
    default_routes(root, "proc/net/ipv6_route", |row| match *row {
        [_, "00", _, _, _, metric, _, _, _, name] => {
            Some((u32::from_str_radix(metric, 16).ok()?, name))
        }
        _ => None,
    })
}

/// The interfaces of a table's default routes, with the lowest metric first.
fn default_routes(
    root: &Root,
    file: &str,
    parse: impl for<'a> Fn(&[&'a str]) -> Option<(u32, &'a str)>,
) -> Vec<String> {
    let table = root.read(file).unwrap_or_default();
    let mut routes: Vec<_> = rows(&table).filter_map(|row| parse(&row)).collect();

    routes.sort_by_key(|&(metric, _)| metric);
    routes
        .into_iter()
        .map(|(_, name)| name.into())
        .filter(|name| name != "lo")
        .collect()
}

fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.lines().map(|line| line.split_whitespace().collect())
}
