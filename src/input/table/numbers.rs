//! Numbers in cells: decimal commas and thousands separators.

use std::borrow::Cow;

use crate::error::{Error, Result};
use crate::text::quoted;

/// The character between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DecimalMark {
    Point,
    Comma,
}

fn is_spacer(character: char) -> bool {
    matches!(character, ' ' | '\'' | '’' | '_' | '\u{a0}' | '\u{202f}' | '\u{2009}')
}

/// The digits and separators at the start of `text`, after any sign.
fn digits_of(text: &str) -> &str {
    let text = text.trim_start_matches(['+', '-', '−']);
    let end = text
        .find(|c: char| !(c.is_ascii_digit() || c == '.' || c == ',' || is_spacer(c)))
        .unwrap_or(text.len());
    text[..end].trim_end_matches(is_spacer)
}

/// Whether `digits` are in groups of three, as in `12,345,678`.
fn is_grouped(digits: &str, separator: impl Fn(char) -> bool) -> bool {
    let mut groups = digits.split(separator);
    let sized = |group: &str, sizes: std::ops::RangeInclusive<usize>| {
        sizes.contains(&group.len()) && group.bytes().all(|digit| digit.is_ascii_digit())
    };
    groups.next().is_some_and(|first| sized(first, 1..=3) && !first.starts_with('0'))
        && groups.all(|group| sized(group, 3..=3))
}

/// The decimal mark that `text` proves, if any: `1,5` and `1.234.567` do, `1,234` does not.
pub(super) fn evidence(text: &str) -> Option<DecimalMark> {
    let digits = digits_of(text);
    let last = digits.chars().rfind(|c| matches!(c, '.' | ','))?;
    let (same, other) = if last == '.' {
        (DecimalMark::Point, DecimalMark::Comma)
    } else {
        (DecimalMark::Comma, DecimalMark::Point)
    };
    match (digits.matches(last).count(), is_grouped(digits, |c| c == last)) {
        (1, false) => Some(same),
        (2.., true) => Some(other),
        _ => None,
    }
}

/// `text` with a decimal point and no thousands separators. `mark` is what its column uses.
pub(super) fn plain(text: &str, mark: Option<DecimalMark>) -> Result<Cow<'_, str>> {
    let digits = digits_of(text);
    if digits.is_empty() {
        return Ok(Cow::Borrowed(text));
    }
    let mark = match evidence(text).or(mark) {
        Some(DecimalMark::Comma) => ',',
        None if digits.contains(',') => {
            return Err(Error::bad_input(format!(
                "in {}, the comma may mark decimals or thousands",
                quoted(text)
            ))
            .help("write the number with a decimal point and no separator"));
        }
        _ => '.',
    };
    let (whole, fraction) = digits.split_at(digits.find(mark).unwrap_or(digits.len()));
    let separator = |character: char| !character.is_ascii_digit();
    if whole.contains(separator) && !is_grouped(whole, separator) {
        // Left as it is, for the caller to refuse.
        return Ok(Cow::Borrowed(text));
    }
    let number = whole.replace(separator, "") + &fraction.replacen(mark, ".", 1);
    Ok(Cow::Owned(text.replacen(digits, &number, 1).replacen('−', "-", 1)))
}

/// `text` without its separator if it is like `1.234` or `1,234`, for a count that has no fraction.
pub(super) fn whole(text: &str, mark: Option<DecimalMark>) -> Result<Cow<'_, str>> {
    let separators = ['.', ','];
    if text.matches(separators).count() != 1 || !is_grouped(text, |c| separators.contains(&c)) {
        return Ok(Cow::Borrowed(text));
    }
    match (mark, text.contains('.')) {
        (Some(DecimalMark::Point), true) if text.ends_with(".000") => Ok(Cow::Borrowed(text)),
        (Some(DecimalMark::Point), true) | (Some(DecimalMark::Comma), false) => {
            Err(Error::bad_input(format!(
                "in {}, the separator may mark decimals or thousands",
                quoted(text)
            ))
            .help("write a whole number with no separator, or add a unit"))
        }
        _ => Ok(Cow::Owned(text.replace(separators, ""))),
    }
}

/// The number in the first `length` of `bytes`, if it is written as that number would be. It reads
/// eight digits at once, so it gives up near the end of `bytes`.
#[inline(always)]
pub(super) fn bare(bytes: &[u8], length: usize) -> Option<u64> {
    let word = |start: usize| Some(u64::from_le_bytes(*bytes.get(start..)?.first_chunk()?));
    let first = word(0)?;
    match length {
        2.. if first as u8 == b'0' => None,
        1..=8 => leading_digits(first, length),
        9..=16 => {
            let low = leading_digits(word(length - 8)?, 8)?;
            Some(leading_digits(first, length - 8)? * 100_000_000 + low)
        }
        17..=20 => {
            let [middle, low] = [16, 8].map(|back| leading_digits(word(length - back)?, 8));
            let high = leading_digits(first, length - 16)?.checked_mul(10_u64.pow(16))?;
            high.checked_add(middle? * 100_000_000 + low?)
        }
        _ => None,
    }
}

/// The number in the lowest `count` bytes of `word`, if those are digits.
#[inline(always)]
fn leading_digits(word: u64, count: usize) -> Option<u64> {
    const EACH: u64 = u64::MAX / 0xff;
    let digits = (word ^ (u64::from(b'0') * EACH)) << (8 * (8 - count));
    let any_above_nine = (digits | digits.wrapping_add(6 * EACH)) & (0xf0 * EACH) != 0;
    // Each step joins neighbours into numbers of twice as many digits.
    let join = |parts: u64, scale: u64, bits: u32| parts.wrapping_mul(scale << bits | 1) >> bits;
    let pairs = join(digits, 10, 8) & 0x00ff_00ff_00ff_00ff;
    let fours = join(pairs, 100, 16) & 0x0000_ffff_0000_ffff;
    (!any_above_nine).then_some(join(fours, 10_000, 32))
}

/// The common case of `text × scale`: a few digits, and perhaps a point that `scale` absorbs.
#[inline(always)]
pub(super) fn quick(text: &str, scale: u64, allow_point: bool) -> Option<u64> {
    const POWERS: [u64; 10] =
        [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000];
    if text.len() > 19 {
        return None;
    }
    let mut mantissa = 0_u64;
    let mut point = None;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => mantissa = mantissa * 10 + u64::from(byte - b'0'),
            b'.' if allow_point && at > 0 && point.is_none() => point = Some(at),
            _ => return None,
        }
    }
    let Some(point) = point else { return mantissa.checked_mul(scale) };
    let power = *POWERS.get(text.len() - point - 1)?;
    mantissa.checked_mul(scale.is_multiple_of(power).then(|| scale / power)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn separators_are_read_by_their_shape_or_their_column() {
        for (text, mark, expected) in [
            ("1,5", None, "1.5"),
            ("-37,81517", None, "-37.81517"),
            ("1.234.567,5 MB", None, "1234567.5 MB"),
            ("1,234,567", None, "1234567"),
            ("1\u{a0}234", None, "1234"),
            ("1,234", Some(DecimalMark::Comma), "1.234"),
            ("1,234", Some(DecimalMark::Point), "1234"),
            ("1.234", Some(DecimalMark::Comma), "1234"),
            ("1.234", None, "1.234"),
            ("12 34", None, "12 34"),
        ] {
            assert_eq!(plain(text, mark).unwrap(), expected);
        }
        assert!(plain("1,234", None).is_err());
    }

    #[test]
    fn a_bare_number_is_read_as_it_would_be_digit_by_digit() {
        for (length, place) in (0..=21).flat_map(|length| (0..22).map(move |at| (length, at))) {
            for byte in 0..=u8::MAX {
                let mut bytes = *b"184467440737095516159876";
                bytes[place] = byte;
                let text = String::from_utf8_lossy(&bytes[..length]);
                let expected = text.parse().ok().filter(|number: &u64| number.to_string() == text);
                assert_eq!(bare(&bytes, length), expected, "{length} of {bytes:?}");
            }
        }
    }
}
