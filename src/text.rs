//! Small helpers for text that people read.

use std::borrow::Cow;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Whether a character would command a terminal or reorder its text.
fn is_hostile(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The same JSON, safe for a terminal. JSON itself demands escapes only below a space.
pub(crate) fn printable_json(json: &str) -> String {
    let mut safe = String::with_capacity(json.len());
    for c in json.chars() {
        match c > ' ' && is_hostile(c) {
            true => safe += &format!("\\u{:04x}", u32::from(c)),
            false => safe.push(c),
        }
    }
    safe
}

/// Spells out the characters that would command a terminal or reorder its text.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hostile) {
        return Cow::Borrowed(text);
    }
    text.chars()
        .map(|c| if is_hostile(c) { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// Whether a spreadsheet would run `text`, apostrophes aside, as a formula.
fn is_formula(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    bare.starts_with(['=', '@', '\t', '\r'])
        || (bare.starts_with(['+', '-']) && bare.parse::<f64>().is_err())
}

/// `text` as a CSV cell that a spreadsheet shows as text: an apostrophe guards a formula.
pub(crate) fn guarded(text: &str) -> Cow<'_, str> {
    if is_formula(text) { Cow::Owned(format!("'{text}")) } else { Cow::Borrowed(text) }
}

/// Undoes [`guarded`].
#[inline(always)]
pub(crate) fn unguarded(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'\'', ..] if is_formula(&cell[1..]) => &cell[1..],
        _ => cell,
    }
}

/// `word` as a POSIX shell must be given it.
pub(crate) fn shell_word(word: &str) -> String {
    let is_plain = !word.is_empty()
        && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./=,%+:@".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// `mecsim`, its `command` and these `words`, as they are typed.
pub(crate) fn command_line(command: &str, words: impl Iterator<Item = String>) -> String {
    words.fold(format!("mecsim {command}"), |line, word| line + " " + &shell_word(&word))
}

/// `a`, `a and b`, or `a, b and c`.
pub(crate) fn listed(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<String> = items.into_iter().collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

/// In the order in which they first come.
pub(crate) fn each_once<'a>(texts: impl Iterator<Item = &'a String>) -> Vec<String> {
    texts.collect::<indexmap::IndexSet<_>>().into_iter().cloned().collect()
}

/// Cuts `text` to at most `width` terminal columns, ending in an ellipsis if it was longer.
pub(crate) fn shorten(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let mut used = 0;
    let kept = text.chars().take_while(|c| {
        used += c.width().unwrap_or(1);
        used < width
    });
    kept.chain(['…']).collect()
}

/// As [`shorten`], but cuts out the middle, since long names often differ only at their ends.
pub(crate) fn abridge(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let start = shorten(text, width.div_ceil(2));
    let fits = |end: &&str| start.width() + end.width() <= width;
    let end = text.char_indices().map(|(at, _)| &text[at..]).find(fits).unwrap_or_default();
    start + end
}

/// A user's text, quoted for a message.
pub(crate) fn quoted(text: &str) -> String {
    format!("`{}`", shorten(text, 60))
}

/// Advice for a name that is not among `known`: the nearest one, or else the first few.
pub(crate) fn suggest<S: AsRef<str>>(wrong: &str, known: impl IntoIterator<Item = S>) -> String {
    const MOST_COMPARED: usize = 10_000;
    const MOST_LISTED: usize = 40;
    let known: Vec<S> = known.into_iter().take(MOST_COMPARED).collect();
    let wrong = shorten(wrong, 60).to_lowercase();
    let nearest = known
        .iter()
        .map(|name| {
            (strsim::damerau_levenshtein(&wrong, &shorten(name.as_ref(), 60).to_lowercase()), name)
        })
        .min_by_key(|(distance, _)| *distance)
        .filter(|(distance, name)| {
            // A short name with another first letter is another word, and no slip.
            let (length, name) = (wrong.chars().count(), name.as_ref().to_lowercase());
            let may_be_slip = length != 3
                || name.chars().count() != 3
                || name.chars().next() == wrong.chars().next();
            *distance <= length / 3 && may_be_slip
        });
    if let Some((_, name)) = nearest {
        return format!("did you mean {}?", quoted(name.as_ref()));
    }
    let listed: Vec<String> =
        known.iter().take(MOST_LISTED).map(|name| shorten(name.as_ref(), 30)).collect();
    match known.len() {
        0 => "there are none".to_owned(),
        count if count > MOST_LISTED => format!("use one of: {}, …", listed.join(", ")),
        _ => format!("use one of: {}", listed.join(", ")),
    }
}

/// `1234567` as `1,234,567`.
pub(crate) fn grouped(number: impl ToString) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (position, digit) in digits.chars().enumerate() {
        if position > 0 && (digits.len() - position).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `1 server`, `2 servers`.
pub(crate) fn counted(number: impl ToString, noun: &str) -> String {
    let number = grouped(number);
    match noun.strip_suffix('y').filter(|stem| !stem.ends_with(['a', 'e'])) {
        _ if number == "1" => format!("1 {noun}"),
        Some(stem) => format!("{number} {stem}ies"),
        None if noun.ends_with("ch") => format!("{number} {noun}es"),
        None => format!("{number} {noun}s"),
    }
}

/// `value` to `digits` significant digits, without an exponent or trailing zeros.
pub(crate) fn rounded(value: f64, digits: i32) -> String {
    let magnitude = if value == 0.0 { 0 } else { value.abs().log10().floor() as i32 };
    // Adding zero turns −0, which is the sum of no numbers, into 0.
    let value = value + 0.0;
    let text = format!("{value:.*}", (digits - 1 - magnitude).clamp(0, 12) as usize);
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_spelt_out() {
        assert_eq!(printable("a\u{1b}[2Jb\n"), "a\\u{1b}[2Jb\\n");
        assert_eq!(printable("Zürich 東京"), "Zürich 東京");
    }

    #[test]
    fn a_near_miss_is_named_and_a_far_one_gets_the_list() {
        assert_eq!(suggest("stroage", ["servers", "storage"]), "did you mean `storage`?");
        assert_eq!(suggest("disk", ["servers", "storage"]), "use one of: servers, storage");
    }

    #[test]
    fn numbers_read_well() {
        assert_eq!(counted(1_234_567, "copy"), "1,234,567 copies");
        assert_eq!(counted(1, "run"), "1 run");
        assert_eq!(rounded(0.012_345, 3), "0.0123");
        assert_eq!(rounded(1200.4, 3), "1200");
        assert_eq!(shorten("東京都港区", 6), "東京…");
        assert_eq!(abridge("東京都港区", 8), "東…港区");
        assert_eq!(rounded(-0.0, 4), "0");
    }
}
