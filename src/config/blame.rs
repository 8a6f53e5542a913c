//! Reports a conflict between the user's `[glass]` and the profile's at the line that the user wrote.

use crate::document::{Error, Result, Table};

/// Calls `read` with the user's table. If that rejects one of the profile's values, the error is moved
/// to the user's key that causes it, which is found by leaving out each key in turn.
pub fn read_with_blame<T>(
    user_glass: &Table,
    profile: &Table,
    read: impl Fn(&Table) -> Result<T>,
) -> Result<T> {
    read(user_glass).map_err(|error| reassign(&error, user_glass, profile, read).unwrap_or(error))
}

fn reassign<T>(
    error: &Error,
    user_glass: &Table,
    profile: &Table,
    read: impl Fn(&Table) -> Result<T>,
) -> Option<Error> {
    let (profile_key, profile_item) = profile
        .entries
        .iter()
        .find(|(_, item)| error.is_about(item))?;

    let (_, cause) = user_glass.entries.iter().find(|(key, _)| {
        let mut without = user_glass.clone();
        without.remove(key);
        read(&without).err().as_ref() != Some(error)
    })?;

    Some(cause.error(format!(
        "this does not go with the profile's {}. Change this, or set {profile_key} in [glass] too: {}",
        profile_item.setting(),
        error.message()
    )))
}
