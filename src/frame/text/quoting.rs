//! Putting text that others wrote into our own messages.

/// A quotation is cut to this many characters.
const MAX_QUOTED: usize = 40;

/// Makes untrusted text safe for one line of a log or a terminal.
pub fn printable(text: &str) -> String {
    let mut out = String::with_capacity(text.len());

    for c in text.chars() {
        if c.is_control() || changes_line_or_direction(c) {
            out.extend(c.escape_default());
        } else {
            out.push(c);
        }
    }
    out
}

/// Unicode's line and paragraph separators, and its bidirectional embeddings, overrides and isolates.
fn changes_line_or_direction(c: char) -> bool {
    matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Quotes untrusted text for a message, and makes it printable and short.
pub fn quoted(text: &str) -> String {
    let head: String = text.chars().take(MAX_QUOTED).collect();
    let ellipsis = if head.len() < text.len() { "…" } else { "" };

    format!("\"{}{ellipsis}\"", printable(&head))
}
