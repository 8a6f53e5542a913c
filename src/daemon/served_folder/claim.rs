//! Making a display folder, and becoming its one daemon.

use std::fs::{File, Metadata};
use std::io::ErrorKind;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use nix::unistd::{Gid, Group, Uid, User, getegid, geteuid, getgroups};
use rustix::fs::{self, Mode};
use rustix::io::Errno;

use super::inotify;
use crate::folder::{Error, Folder, check_name, is_full, lock, open_dir};

const DEFAULT_GROUP: &str = "video";

/// Anybody may see which displays there are.
const ROOT_MODE: u32 = 0o755;
/// New files inherit the group. The folder is not sticky, as fs.protected_regular would then
/// refuse `> fb` to everyone but the file's owner.
const DISPLAY_MODE: u32 = 0o2770;
const WRITABLE_BY_OTHERS: u32 = 0o002;

/// How long the daemon waits for the folder's lock. A client holds it for an instant when it checks
/// whether the display is served.
const LOCK_TIMEOUT: Duration = Duration::from_millis(200);

/// The group that may draw. `None` stands for the daemon's own group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access(Option<Gid>);

impl Access {
    /// Looks up the configured group, which has to be usable. With none configured, the default
    /// group is used if it is usable.
    pub fn find(group: Option<&str>) -> Result<Self, Error> {
        let Some(name) = group else {
            let gid = find_group(DEFAULT_GROUP).filter(|&gid| may_give_files_to(gid));
            return Ok(Self(gid));
        };

        let gid = find_group(name).ok_or_else(|| Error::NoSuchGroup(name.into()))?;
        if !may_give_files_to(gid) {
            return Err(Error::NotInGroup {
                group: name.into(),
                user: user_name(geteuid()),
            });
        }
        Ok(Self(Some(gid)))
    }

    fn group(self) -> Gid {
        self.0.unwrap_or_else(getegid)
    }
}

/// Finds a group by its name as written, by its name in lower case, or by its number.
fn find_group(name: &str) -> Option<Gid> {
    for spelling in [name, &name.to_lowercase()] {
        if let Ok(Some(group)) = Group::from_name(spelling) {
            return Some(group.gid);
        }
        if let Some(gid) = ask_getent(spelling) {
            return Some(gid);
        }
    }

    // To chown, the highest number means that the group is to stay as it is.
    let number = name.parse().ok().filter(|&number| number != u32::MAX)?;
    Some(Gid::from_raw(number))
}

/// A static binary reads only /etc/group. The system's `getent` also knows the groups of LDAP, of
/// systemd and of the other sources in /etc/nsswitch.conf.
fn ask_getent(group: &str) -> Option<Gid> {
    let output = Command::new("getent")
        .args(["group", "--", group])
        .output()
        .ok()?;

    // An entry is NAME:PASSWORD:GID:MEMBERS.
    let gid = str::from_utf8(&output.stdout).ok()?.split(':').nth(2)?;
    Some(Gid::from_raw(gid.parse().ok()?))
}

fn may_give_files_to(gid: Gid) -> bool {
    geteuid().is_root() || getegid() == gid || getgroups().is_ok_and(|own| own.contains(&gid))
}

fn user_name(uid: Uid) -> String {
    match User::from_uid(uid) {
        Ok(Some(user)) => user.name,
        _ => uid.to_string(),
    }
}

/// Whose folder is safe to use.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TrustedOwners {
    UsAndRoot,
    Anybody,
}

fn check_trusted(metadata: &Metadata, path: &Path, trusted: TrustedOwners) -> Result<(), Error> {
    let untrusted = |why: String| Error::Untrusted {
        path: path.into(),
        why,
    };

    if !metadata.is_dir() {
        return Err(untrusted("is a link or a file, not a folder".into()));
    }

    let owner = Uid::from_raw(metadata.uid());
    if trusted == TrustedOwners::UsAndRoot && !owner.is_root() && owner != geteuid() {
        let why = format!("belongs to another user ({})", user_name(owner));
        return Err(untrusted(why));
    }
    Ok(())
}

/// Opens the folder `name` in `parent`, whose whole path is `path`. `None` if it is not there.
fn open_trusted(
    parent: impl AsFd,
    name: &Path,
    path: &Path,
    trusted: TrustedOwners,
) -> Result<Option<File>, Error> {
    let cannot_open = |error| Error::io("open", path, error);

    match open_dir(parent, name) {
        Ok(dir) => {
            let metadata = dir.metadata().map_err(cannot_open)?;
            check_trusted(&metadata, path, trusted)?;
            Ok(Some(dir))
        }
        Err(error) => {
            // A link or another user's folder at this path tells the user more than the error does.
            if let Ok(metadata) = path.components().as_path().symlink_metadata() {
                check_trusted(&metadata, path, trusted)?;
            }

            match error.kind() {
                ErrorKind::NotFound => Ok(None),
                _ => Err(cannot_open(error)),
            }
        }
    }
}

fn open_root(root: &Path) -> Result<Option<File>, Error> {
    open_trusted(fs::CWD, root, root, TrustedOwners::UsAndRoot)
}

fn open_or_make_root(root: &Path) -> Result<File, Error> {
    if let Some(dir) = open_root(root)? {
        return Ok(dir);
    }

    std::fs::create_dir_all(root).map_err(|error| Error::io("make", root, error))?;
    let dir = open_root(root)?.ok_or_else(|| vanished(root))?;

    fs::fchmod(&dir, Mode::from_raw_mode(ROOT_MODE))
        .map_err(|error| Error::io("set the mode of", root, error))?;
    Ok(dir)
}

/// Opens a display's folder. The superuser may serve one that the service's user made, provided
/// that other users cannot write in the root.
fn open_display(root_dir: &File, name: &str, path: &Path) -> Result<Option<Folder>, Error> {
    let is_closed_to_others = root_dir
        .metadata()
        .is_ok_and(|metadata| metadata.mode() & WRITABLE_BY_OTHERS == 0);
    let trusted = if is_closed_to_others && geteuid().is_root() {
        TrustedOwners::Anybody
    } else {
        TrustedOwners::UsAndRoot
    };

    let dir = open_trusted(root_dir, name.as_ref(), path, trusted)?;
    Ok(dir.map(|dir| Folder {
        dir,
        path: path.into(),
    }))
}

/// The error for a folder that was deleted as soon as it was made.
fn vanished(path: &Path) -> Error {
    Error::io("open", path, ErrorKind::NotFound)
}

fn already_served(folder: &Folder) -> Error {
    Error::AlreadyServed {
        path: folder.path.clone(),
        holder: lock::holder(&folder.dir),
    }
}

impl Folder {
    /// Makes the folder if need be, and takes the lock that marks it as served.
    pub(super) fn claim(root: &Path, name: &str, access: Access) -> Result<Self, Error> {
        let path = root.join(check_name(name)?);
        let root_dir = open_or_make_root(root)?;

        match fs::mkdirat(&root_dir, name, Mode::RWXU) {
            Ok(()) | Err(Errno::EXIST) => {}
            Err(error) => return Err(Error::io("make", &path, error)),
        }
        let folder = open_display(&root_dir, name, &path)?.ok_or_else(|| vanished(&path))?;

        if !lock::acquire(&folder.dir, lock::Kind::Exclusive, LOCK_TIMEOUT) {
            return Err(already_served(&folder));
        }

        folder.share(access);
        Ok(folder)
    }

    /// Gives the folder to the group that may draw.
    pub(super) fn share(&self, access: Access) {
        if let Err(error) = self.set_group_and_mode(access) {
            log::warn!(
                "cannot set the group and mode of {}: {error}",
                self.path.display()
            );
        }
    }

    /// Whether the folder still has all that `share` gave to the group.
    pub(super) fn is_shared(&self, access: Access) -> bool {
        fs::fstat(&self.dir).is_ok_and(|stat| {
            stat.st_gid == access.group().as_raw() && stat.st_mode & DISPLAY_MODE == DISPLAY_MODE
        })
    }

    pub(super) fn set_group_and_mode(&self, access: Access) -> rustix::io::Result<()> {
        let group = fs::Gid::from_raw(access.group().as_raw());
        fs::fchown(&self.dir, None, Some(group))?;
        fs::fchmod(&self.dir, Mode::from_raw_mode(DISPLAY_MODE))
    }
}

/// Whether a daemon could claim the folder, without making or changing anything.
pub fn inspect(root: &Path, name: &str) -> Result<String, Error> {
    let path = root.join(check_name(name)?);

    if let Some(root_dir) = open_root(root)?
        && let Some(folder) = open_display(&root_dir, name, &path)?
        && folder.is_served()
    {
        return Err(already_served(&folder));
    }

    let nearest_existing = path.ancestors().find(|ancestor| ancestor.exists());
    check_writable(nearest_existing.unwrap_or(Path::new(".")))?;
    inotify::check_limits().map_err(|error| Error::io("watch", &path, error))?;

    Ok(format!(
        "{} can be served, and no daemon has it",
        path.display()
    ))
}

fn check_writable(dir: &Path) -> Result<(), Error> {
    fs::access(dir, fs::Access::WRITE_OK | fs::Access::EXEC_OK)
        .map_err(|error| Error::io("write in", dir, error))?;

    if fs::statvfs(dir).is_ok_and(|space| is_full(&space)) {
        return Err(Error::io("write in", dir, Errno::NOSPC));
    }
    Ok(())
}
