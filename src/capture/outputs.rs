//! Which DRM cards have a screen switched on. sysfs tells that without a card being opened.

use std::path::{Path, PathBuf};

pub const DRM_CLASS: &str = "/sys/class/drm";

/// The devices of the cards that have an enabled output, in order of name. `class` has a folder for
/// each output, such as `card1-DSI-1`.
pub fn lit_cards(class: &Path) -> Vec<PathBuf> {
    let card_if_lit = |output: PathBuf| {
        let (card, _) = output.file_name()?.to_str()?.split_once('-')?;
        let state = std::fs::read_to_string(output.join("enabled")).ok()?;

        (state.trim() == "enabled").then(|| Path::new("/dev/dri").join(card))
    };

    let entries = std::fs::read_dir(class).into_iter().flatten().flatten();
    let mut cards: Vec<_> = entries
        .filter_map(|entry| card_if_lit(entry.path()))
        .collect();
    cards.sort_unstable();
    cards.dedup();
    cards
}

/// Whether a card with `driver` is followed while the one named `wanted` is dark. On a Pi 5, vc4 has
/// only HDMI. The DSI, DPI and composite outputs, which are vc4's on earlier models, are cards of their own.
pub fn stands_in_for(driver: &str, wanted: &str) -> bool {
    wanted == "vc4" && driver.starts_with("drm-rp1-")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_card_is_lit_if_any_of_its_outputs_is_enabled() {
        let class = tempfile::tempdir().unwrap();
        std::fs::create_dir(class.path().join("card0")).unwrap();

        for (output, state) in [
            ("card1-HDMI-A-1", "disabled\n"),
            ("card2-DSI-1", "enabled\n"),
            ("card3-DP-1", "disabled\n"),
            ("card3-DP-2", "enabled\n"),
            ("card3-DP-3", "enabled\n"),
        ] {
            let folder = class.path().join(output);
            std::fs::create_dir(&folder).unwrap();
            std::fs::write(folder.join("enabled"), state).unwrap();
        }

        let lit = ["/dev/dri/card2", "/dev/dri/card3"].map(PathBuf::from);
        assert_eq!(lit_cards(class.path()), lit);
    }
}
