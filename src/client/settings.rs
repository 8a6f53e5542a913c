//! A display's settings, as a program changes them.

use super::{Cause, Cursor, Display, Error, retry};
use crate::folder::{self, Key};

impl Display {
    /// Sets `contrast`, `backlight`, `power`, `invert` or `cursor` to what its file would be given.
    ///
    /// This suits a value that is text already. Each setting also has a typed method, such as
    /// [`set_contrast`](Self::set_contrast), and the same holds for all of them:
    ///
    /// - A setting that the panel lacks, or a value that it cannot take, is [`ErrorKind::Refused`](crate::ErrorKind::Refused).
    /// - The call waits briefly for the daemon to take the value.
    /// - The value lasts until the daemon next starts or reloads.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        let key = Key::named(key).ok_or_else(|| Cause::UnknownSetting(key.into()))?;
        self.write_setting(key, value)
    }

    /// Sets the contrast, from 0 to the `max_contrast` in the display's `status` file.
    ///
    /// The scale is the controller's own, so a value that suits one panel may not suit another. A panel
    /// whose contrast is set by a potentiometer refuses every value. See also [`set`](Self::set).
    pub fn set_contrast(&mut self, contrast: u8) -> Result<(), Error> {
        self.write_setting(Key::Contrast, &contrast.to_string())
    }

    /// Sets the backlight, from 0 to 100 percent. One that cannot be dimmed is on above 0.
    ///
    /// A panel with no backlight wired refuses every value. See also [`set`](Self::set).
    pub fn set_backlight(&mut self, percent: u8) -> Result<(), Error> {
        self.write_setting(Key::Backlight, &percent.to_string())
    }

    /// Switches the panel on or off, and its backlight with it. The picture is kept meanwhile.
    ///
    /// See also [`set`](Self::set).
    pub fn set_power(&mut self, on: bool) -> Result<(), Error> {
        self.write_setting(Key::Power, folder::switch_text(on))
    }

    /// Has the panel show every dot the other way round, or as it is drawn. The canvas does not change.
    ///
    /// A character panel refuses this. See also [`set`](Self::set).
    pub fn set_invert(&mut self, inverted: bool) -> Result<(), Error> {
        self.write_setting(Key::Invert, folder::switch_text(inverted))
    }

    /// Shows a character panel's cursor, or hides it with `None`.
    ///
    /// A cell that is off the panel is refused, and a graphic panel refuses even `None`. See also
    /// [`set`](Self::set).
    pub fn set_cursor(&mut self, cursor: Option<Cursor>) -> Result<(), Error> {
        let text = folder::cursor_text(cursor.map(|cursor| cursor.0));
        self.write_setting(Key::Cursor, &text)
    }

    pub(crate) fn write_setting(&self, key: Key, value: &str) -> Result<(), Error> {
        // A reload may have changed what the panel can take.
        let status = self.reopen()?.status;
        let settings = status
            .capabilities()
            .try_setting(status.settings, key, value.as_bytes())
            .map_err(|why| Cause::RefusedSetting { key, why })?;

        let text = settings.text(key);
        self.write(key.file(), text.as_bytes())?;
        self.wait_for_setting(key, &text);
        Ok(())
    }

    /// Waits until the status reports the setting, so that the caller's next step sees it in force.
    /// It is no error if that never happens, since another writer may have changed it again.
    fn wait_for_setting(&self, key: Key, text: &str) {
        _ = retry(|| match self.reopen() {
            Ok(current) if current.status.settings.text(key) == text => Ok(()),
            _ => Err(()),
        });
    }
}
