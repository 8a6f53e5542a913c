//! The list of signs: arrows, shapes and icons, as against the symbols that fill a cell.

pub struct Sign {
    /// The character under which its pictures are kept.
    pub character: char,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub name: &'static str,
    /// What replaces it where it cannot be drawn.
    pub in_ascii: char,
    /// Other characters that mean the same.
    pub variants: &'static str,
}

const fn sign(character: char, name: &'static str, in_ascii: char, variants: &'static str) -> Sign {
    Sign {
        character,
        name,
        in_ascii,
        variants,
    }
}

pub fn find(c: char) -> Option<&'static Sign> {
    // No sign has a lower code than the bullet, and nearly every letter has, so this is a quick way
    // out.
    if c < '•' {
        return None;
    }

    SIGNS
        .iter()
        .find(|sign| sign.character == c || sign.variants.contains(c))
}

/// A sign that Unicode lacks has the private-use code that Nerd Fonts give it.
pub const SIGNS: &[Sign] = &[
    // Arrows.
    sign('←', "left arrow", '<', "⬅⇐⟵⇦⭠🡐🡠⇠↤⟸↩"),
    sign('→', "right arrow", '>', "➡⇒⟶⇨⭢🡒🡢⇢↦⟹↪➔➙➛➜➝➞➟➠⮕"),
    sign('↑', "up arrow", '^', "⬆⇑⇧⭡🡑🡡⇡↥"),
    sign('↓', "down arrow", 'v', "⬇⇓⇩⭣🡓🡣⇣↧"),
    sign('↖', "up left arrow", '\\', "⬉⇖🡔🡤"),
    sign('↗', "up right arrow", '/', "⬈⇗🡕🡥⤴➚"),
    sign('↘', "down right arrow", '\\', "⬊⇘🡖🡦⤵➘"),
    sign('↙', "down left arrow", '/', "⬋⇙🡗🡧"),
    sign('↔', "left right arrow", '-', "⬌⇔⟷⇄⇆"),
    sign('↕', "up down arrow", '|', "⬍⇕⇅⇵"),
    sign('↻', "refresh", '@', "↺⟳⟲🔃🔄"),
    sign('↵', "return", '<', "↲⏎"),
    // Shapes.
    sign('▲', "up triangle", '^', "△▴▵⏶🔺🔼"),
    sign('▼', "down triangle", 'v', "▽▾▿⏷🔻🔽"),
    sign('●', "circle or record", '*', "⏺⚫🌑⬤◉🔴🟠🟡🟢🔵🟣🟤"),
    sign('○', "empty circle", 'o', "◯⚪🌕◦⭕"),
    sign('■', "square or stop", '#', "⏹◼◾▪⬛🟥🟧🟨🟩🟦🟪"),
    sign('□', "empty square", '#', "☐◻◽▫⬜"),
    sign('◆', "diamond", '*', "◇♦🔶🔷🔸🔹"),
    sign('★', "star", '*', "☆⭐🌟✨"),
    sign('♥', "heart", '*', "♡❤💙💚💛💜🖤🧡"),
    sign('☺', "smile", ')', "☻🙂😀😃😄😊"),
    // Players.
    sign('▶', "play", '>', "▷▸▹►▻⏵➤➢❯⯈"),
    sign('◀', "play backwards", '<', "◁◂◃◄◅⏴❮⯇"),
    sign('⏸', "pause", '=', "❚"),
    sign('⏯', "play or pause", '>', ""),
    sign('⏭', "next", '>', ""),
    sign('⏮', "previous", '<', ""),
    sign('⏩', "fast forward", '>', ""),
    sign('⏪', "rewind", '<', ""),
    sign('⏫', "fast up", '^', ""),
    sign('⏬', "fast down", 'v', ""),
    sign('⏏', "eject", '^', ""),
    sign('🔀', "shuffle", 'x', ""),
    sign('🔁', "repeat", '@', "🔂"),
    sign('🔊', "loud speaker", ')', ""),
    sign('🔉', "quiet speaker", ')', ""),
    sign('🔈', "speaker", ')', ""),
    sign('🔇', "muted speaker", 'x', ""),
    sign('♪', "note", 'd', "♩🎵"),
    sign('♫', "notes", 'd', "♬🎶🎼📻"),
    sign('🎧', "headphones", 'd', ""),
    sign('🎤', "microphone", 'm', "🎙"),
    sign('💿', "disc", 'o', "📀"),
    // Weather.
    sign('☀', "sun", '*', "☼🌞🌅🌄🌇🔆🔅"),
    sign('☁', "cloud", '=', ""),
    sign('⛅', "sun and cloud", '=', "🌤🌥"),
    sign('🌧', "rain", '/', "🌦⛆"),
    sign('☂', "umbrella", '/', "☔🌂"),
    sign('❄', "snow", '*', "❅❆☃⛄🌨"),
    sign('⚡', "lightning", '!', "⛈🌩☇↯"),
    sign('🌫', "fog", '=', "🌁"),
    sign('💨', "wind", '~', "🌬🌪🌀"),
    sign('💧', "drop", 'o', "💦"),
    sign('🌡', "thermometer", '!', ""),
    sign('🌙', "moon", 'C', "☾☽🌛🌜🌒🌓🌔🌖🌗🌘"),
    sign('🔥', "flame", '^', ""),
    // States.
    sign('✓', "tick", 'v', "✔✅🗸"),
    sign('✗', "cross", 'x', "✘✕✖❌❎☒🗙"),
    sign('☑', "ticked box", 'x', "🗹"),
    sign('⚠', "warning", '!', "🚨❗"),
    sign('🚫', "forbidden", 'X', "⛔🛇"),
    sign('🔔', "bell", '!', ""),
    sign('🕒', "clock", 'o', "⏰⌚⏱⏲🕰🕐🕑🕓🕔🕕🕖🕗🕘🕙🕚🕛"),
    sign('⏳', "hourglass", 'o', "⌛"),
    sign('📅', "calendar", '#', "📆🗓"),
    sign('🔒', "locked", '#', ""),
    sign('🔓', "unlocked", 'u', ""),
    sign('🔑', "key", 'k', "🗝"),
    sign('🔋', "full battery", '#', ""),
    sign('🪫', "low battery", '_', ""),
    sign('🔌', "plug", '=', ""),
    sign('⏻', "power", 'O', "⏼"),
    // Computers.
    sign('🖥', "computer", 'P', "💻🖳📺"),
    sign('\u{f2db}', "processor", 'C', "\u{f4bc}"),
    sign('\u{efc5}', "memory", 'M', "\u{f035b}"),
    sign('💾', "disk", 'D', "🖫🖬🖴💽"),
    sign('📁', "folder", '/', "📂🗀🗁"),
    sign('⚙', "gear", '*', "⛭"),
    sign('📥', "download", 'v', "⤓⭳"),
    sign('📤', "upload", '^', "⤒⭱"),
    // Networks.
    sign('🌐', "globe", '@', "🌍🌎🌏"),
    sign('🖧', "wired network", 'N', ""),
    sign('\u{f00af}', "Bluetooth", 'B', "\u{f293}"),
    sign('📶', "signal", '|', ""),
    sign('🛜', "Wi-Fi", '|', ""),
    sign('\u{f092f}', "Wi-Fi 0 of 4", '0', ""),
    sign('\u{f091f}', "Wi-Fi 1 of 4", '1', ""),
    sign('\u{f0922}', "Wi-Fi 2 of 4", '2', ""),
    sign('\u{f0925}', "Wi-Fi 3 of 4", '3', ""),
    sign('\u{f0928}', "Wi-Fi 4 of 4", '4', ""),
    sign('\u{f092d}', "Wi-Fi off", 'x', "\u{f092e}"),
    // Things.
    sign('🏠', "home", '^', "🏡"),
    sign('🚪', "door", 'D', ""),
    sign('💡', "light bulb", 'i', ""),
    sign('📷', "camera", 'c', "📸📹🎥"),
    sign('✉', "mail", '@', "📧📨📩🖂"),
    sign('👤', "person", '&', "👥🧑"),
    sign('📍', "place", 'v', "📌"),
    // Punctuation and mathematics.
    sign('•', "bullet", '*', ""),
    sign('…', "ellipsis", '.', ""),
    sign('≤', "at most", '<', ""),
    sign('≥', "at least", '>', ""),
    sign('∞', "infinity", '8', ""),
    sign('√', "square root", 'v', ""),
];
