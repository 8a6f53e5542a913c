//! Reads the dashboard off the glass, and checks the records of tests/guest/service-dashboard.sh.

use monofb::internals::config::{self, Config};
use monofb::internals::frame::Bitmap;

use super::guest::Guest;
use super::replay;
use crate::support::RenderText;
use crate::support::bench::text_picture;

/// The size of the text in config/dashboards/128x64.dashboard.
const FONT_SIZE: u16 = 11;

/// The default page has the address that `ip route` gave, except while another program's text is up.
pub fn check_records(guest: &Guest, config: &Config) {
    let address = String::from_utf8(guest.read("address")).unwrap();

    for record in ["dashboard.record", "cleared.record"] {
        let glass = replay(guest, record, config);
        assert!(has_text(&glass, address.trim()), "{record}: {glass:?}");
        assert!(!has_text(&glass, "172.17.0.1"), "{record}: {glass:?}");
    }

    assert_eq!(
        replay(guest, "hello.record", config),
        text_picture(config, "hello")
    );
}

/// Whether the glass has each line of the default page, as on a machine with no network.
pub fn is_default_page(glass: &Bitmap) -> bool {
    ["no network", "CPU", "RAM", "Disk"]
        .iter()
        .all(|text| has_text(glass, text))
}

/// Whether some area of the glass is just this text, dot for dot.
fn has_text(glass: &Bitmap, text: &str) -> bool {
    let font = config::sans().scaled(FONT_SIZE).unwrap();
    let wanted = font.render(text, glass.width(), glass.height());

    let ink = || dots(wanted.width(), wanted.height()).filter(|&(x, y)| wanted.get(x, y));
    let (left, top) = ink().reduce(|a, b| (a.0.min(b.0), a.1.min(b.1))).unwrap();
    let (right, bottom) = ink().reduce(|a, b| (a.0.max(b.0), a.1.max(b.1))).unwrap();
    let (width, height) = (right - left + 1, bottom - top + 1);

    dots(glass.width() - width + 1, glass.height() - height + 1).any(|(at_x, at_y)| {
        dots(width, height)
            .all(|(x, y)| glass.get(at_x + x, at_y + y) == wanted.get(left + x, top + y))
    })
}

fn dots(width: usize, height: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..height).flat_map(move |y| (0..width).map(move |x| (x, y)))
}
