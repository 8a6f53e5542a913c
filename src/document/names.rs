//! Matching the keys and names that people type.

/// Only this many characters of a name are compared, which bounds the time spent on a huge one.
const COMPARED_CHARS: usize = 64;
/// Above this similarity, an unknown name is treated as a typo of a known one.
const TYPO_SIMILARITY: f64 = 0.75;

fn significant_chars(name: &str) -> impl Iterator<Item = char> {
    name.chars()
        .filter(|c| !matches!(c, '-' | '_') && !c.is_whitespace())
        .flat_map(char::to_lowercase)
}

/// Names match whatever their letter case and their dashes, underscores or spaces.
pub fn same_name(one: &str, other: &str) -> bool {
    significant_chars(one).eq(significant_chars(other))
}

/// From 0 for nothing in common to 1 for the same name.
pub fn similarity(typed: &str, known: &str) -> f64 {
    let typed: String = significant_chars(typed).take(COMPARED_CHARS).collect();
    let known: String = significant_chars(known).collect();
    strsim::jaro_winkler(&typed, &known)
}

/// The list of known names, after "Did you mean" if one of them is close.
pub fn suggest(typed: &str, known: &[&str]) -> String {
    let list = known.join(", ");

    // Of equally near names, `max_by` takes the last, and the first is wanted.
    let nearest = known
        .iter()
        .rev()
        .max_by(|a, b| similarity(typed, a).total_cmp(&similarity(typed, b)));

    match nearest {
        Some(nearest) if similarity(typed, nearest) > TYPO_SIMILARITY => {
            format!("Did you mean `{nearest}`? There are: {list}.")
        }
        _ => format!("There are: {list}."),
    }
}
