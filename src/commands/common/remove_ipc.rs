//! Warning of systemd's `RemoveIPC`, which deletes a user's files under /dev/shm, layers included.
//!
//! Neither a client nor a daemon without privilege can give a file to another user, so a layer
//! cannot be kept from it.

use std::ops::RangeInclusive;
use std::path::Path;
use std::process::Command;

use nix::unistd::{Uid, User, geteuid};

use crate::client::Display;
use crate::folder;

/// The IDs that systemd gives to services with `DynamicUser=yes`.
const DYNAMIC_USERS: RangeInclusive<u32> = 61184..=65519;
/// logind spares the users below this one.
const FIRST_LOGIN_USER: u32 = 1000;

/// For a command that leaves its layer behind: warns if systemd is going to delete that layer.
pub fn warn_if_layer_will_be_deleted(display: &Display) {
    let Some(layer) = display.layer_name() else {
        return;
    };
    let is_in_shared_memory = || {
        let root = folder::root().canonicalize();
        root.is_ok_and(|root| root.starts_with("/dev/shm"))
    };
    if layer.lifetime().is_some() || !is_in_shared_memory() {
        return;
    }

    let user = geteuid();
    if DYNAMIC_USERS.contains(&user.as_raw()) {
        log::warn!(
            "systemd deletes the layer {layer} when this service ends, since it has \
             DynamicUser=yes. To keep the layer, give the service RemainAfterExit=yes or a system user."
        );
    } else if is_cleaned_up_at_logout(user) {
        log::warn!(
            "logind deletes the layer {layer} when you log out (RemoveIPC). To keep your layers, \
             run `sudo loginctl enable-linger {user}` once."
        );
    }
}

/// The checks that need no other process come first, since a script may draw many times a second.
fn is_cleaned_up_at_logout(user: Uid) -> bool {
    user.as_raw() >= FIRST_LOGIN_USER && is_logged_in(user) && !lingers(user) && has_remove_ipc()
}

fn is_logged_in(user: Uid) -> bool {
    Path::new(&format!("/run/systemd/users/{user}")).exists()
}

fn lingers(user: Uid) -> bool {
    match User::from_uid(user) {
        Ok(Some(user)) => Path::new("/var/lib/systemd/linger")
            .join(user.name)
            .exists(),
        // A static binary knows only the users in /etc/passwd.
        _ => loginctl_says_yes(&["show-user", &user.to_string(), "--property=Linger"]),
    }
}

fn has_remove_ipc() -> bool {
    // With no user named, this shows logind's own settings.
    loginctl_says_yes(&["show-user", "--property=RemoveIPC"])
}

fn loginctl_says_yes(args: &[&str]) -> bool {
    let output = Command::new("loginctl").args(args).arg("--value").output();
    output.is_ok_and(|output| output.stdout == b"yes\n")
}
