//! Dates and times of day, as logs and spreadsheets write them.
//!
//! Jiff's parsers need the format beforehand, so the fields are found here and jiff counts the days.

use jiff::civil;

use crate::model::{Time, quantity};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// Which of a date's three fields comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DateOrder {
    Day,
    Month,
    Year,
}

impl DateOrder {
    pub const ALL: [Self; 3] = [Self::Day, Self::Month, Self::Year];

    pub fn name(self) -> &'static str {
        match self {
            Self::Day => "day-first",
            Self::Month => "month-first",
            Self::Year => "year-first",
        }
    }
}

/// What the format of a date says about its order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DateFormat {
    /// `2024-03-01` or `1 Mar 2024`.
    Clear(DateOrder),
    /// `01.03.2024`, which by custom has the day first.
    Dotted,
    /// `01/03/2024` or `01-03-2024`.
    DayOrMonthFirst,
    /// `01/03/24`, which may also start with its year.
    ShortYear,
    /// `01-Mar-24`, which may too.
    NamedMonthShortYear,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Date {
    /// In the order written.
    fields: [u32; 3],
    pub format: DateFormat,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TimeOfDay {
    since_midnight: Time,
    /// Seconds ahead of UTC.
    pub offset: Option<i64>,
}

impl TimeOfDay {
    pub fn is_midnight(self) -> bool {
        self.since_midnight == Time::ZERO
    }
}

/// The date and the time of day in `text`, of which one may be missing. `None` for other text.
pub(super) fn parse(text: &str) -> Option<(Option<Date>, Option<TimeOfDay>)> {
    let text = text.strip_prefix('[').and_then(|text| text.strip_suffix(']')).unwrap_or(text);
    if let Some((date, time)) = in_server_log(text) {
        return Some((Some(date), Some(time)));
    }
    let mut rest = Scanner(text);
    let Some(date) = rest.date() else {
        return Scanner(text).time_of_day().map(|time| (None, Some(time)));
    };
    if rest.0.is_empty() {
        return Some((Some(date), None));
    }
    rest.take(|c| c.is_whitespace() || matches!(c, 'T' | 't' | ':' | ',' | '_'));
    Some((Some(date), Some(rest.time_of_day()?)))
}

/// A short cut for `01/Mar/2024:12:00:05 +0100`, of which a log has millions.
fn in_server_log(text: &str) -> Option<(Date, TimeOfDay)> {
    let bytes: &[u8; 26] = text.as_bytes().try_into().ok()?;
    if [2, 6, 11, 14, 17, 20].map(|at| bytes[at]) != *b"//::: " {
        return None;
    }
    let pair = |at: usize| {
        Some(char::from(bytes[at]).to_digit(10)? * 10 + char::from(bytes[at + 1]).to_digit(10)?)
    };
    let below = |at, end| pair(at).filter(|&number| number < end);
    let name = [3, 4, 5].map(|at| bytes[at].to_ascii_lowercase());
    let month = MONTHS.iter().position(|month| month.as_bytes().starts_with(&name))? as u32 + 1;
    let fields = [pair(0)?, month, pair(7)? * 100 + pair(9)?];
    let seconds = below(12, 24)? * 3_600 + below(15, 60)? * 60 + below(18, 60)?;
    let offset = i64::from(below(22, 24)? * 3_600 + below(24, 60)? * 60);
    let offset = match bytes[21] {
        b'+' => Some(offset),
        b'-' => Some(-offset),
        _ => return None,
    };
    let since_midnight = Time(u64::from(seconds) * Time::SECOND.0);
    Some((
        Date { fields, format: DateFormat::Clear(DateOrder::Day) },
        TimeOfDay { since_midnight, offset },
    ))
}

impl Date {
    /// The order that a field above 12 proves.
    pub fn evidence(self) -> Option<DateOrder> {
        match (self.format, self.fields) {
            (DateFormat::DayOrMonthFirst, [13..=31, 1..=12, _]) => Some(DateOrder::Day),
            (DateFormat::DayOrMonthFirst, [1..=12, 13..=31, _]) => Some(DateOrder::Month),
            _ => None,
        }
    }

    pub fn year_month_day(self, order: DateOrder) -> [u32; 3] {
        let (year, month, day) = match (order, self.fields) {
            (DateOrder::Day, [day, month, year])
            | (DateOrder::Month, [month, day, year])
            | (DateOrder::Year, [year, month, day]) => (year, month, day),
        };
        let century = match self.format {
            DateFormat::ShortYear | DateFormat::NamedMonthShortYear if year < 70 => 2000,
            DateFormat::ShortYear | DateFormat::NamedMonthShortYear => 1900,
            _ => 0,
        };
        [century + year, month, day]
    }

    /// The time since 1970 began. `None` if there is no such day, or `Time` cannot hold it.
    pub fn at(self, order: DateOrder, time: TimeOfDay) -> Option<Time> {
        let [year, month, day] = self.year_month_day(order);
        let date =
            civil::Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
        let midnight = date.ok()?.duration_since(civil::date(1970, 1, 1)).as_secs();
        let nanos = i128::from(midnight - time.offset.unwrap_or(0)) * i128::from(Time::SECOND.0);
        u64::try_from(nanos + i128::from(time.since_midnight.0)).ok().map(Time)
    }
}

/// The text that is still to be read.
struct Scanner<'a>(&'a str);

impl<'a> Scanner<'a> {
    fn take(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.find(|c| !wanted(c)).unwrap_or(self.0.len()));
        taken
    }

    /// Passes `word`, in any letter case, if it comes next.
    fn eat(&mut self, word: &str) -> bool {
        let split = self.0.split_at_checked(word.len());
        split
            .filter(|(next, _)| next.eq_ignore_ascii_case(word))
            .map(|(_, rest)| self.0 = rest)
            .is_some()
    }

    fn count_digits(&self) -> usize {
        self.0.bytes().take_while(u8::is_ascii_digit).count()
    }

    /// A number of up to `most` digits.
    fn number(&mut self, most: usize) -> Option<u32> {
        let digits;
        (digits, self.0) = self.0.split_at(self.count_digits().min(most));
        digits.parse().ok()
    }

    /// The position from 1 among `names` of the next word, which may be cut to three letters.
    fn name(&mut self, names: &[&str]) -> Option<u32> {
        let mut rest = Scanner(self.0);
        let word = Some(rest.take(|c| c.is_ascii_alphabetic())).filter(|word| word.len() >= 3)?;
        let position = names.iter().position(|name| Scanner(name).eat(word))?;
        *self = rest;
        Some(position as u32 + 1)
    }

    fn separator(&mut self) -> &'a str {
        self.take(|c| matches!(c, '-' | '/' | '.' | ',' | ' '))
    }

    fn date(&mut self) -> Option<Date> {
        if self.name(&WEEKDAYS).is_some() {
            self.separator();
        }
        if matches!(self.count_digits(), 8 | 14) {
            let fields = [self.number(4)?, self.number(2)?, self.number(2)?];
            return Some(Date { fields, format: DateFormat::Clear(DateOrder::Year) });
        }
        // A month's name counts as having no digits.
        let mut fields = [0; 3];
        let mut digits = [0; 3];
        let mut separator = "";
        for at in 0..3 {
            if at > 0 {
                separator = Some(self.separator()).filter(|separator| !separator.is_empty())?;
            }
            digits[at] = self.count_digits();
            fields[at] = self.name(&MONTHS).or_else(|| self.number(4))?;
        }
        let format = match digits {
            [4, 0..=2, 1..=2] => DateFormat::Clear(DateOrder::Year),
            [1..=2, 0, 4] => DateFormat::Clear(DateOrder::Day),
            [0, 1..=2, 4] => DateFormat::Clear(DateOrder::Month),
            [1..=2, 1..=2, 4] if separator.starts_with('.') => DateFormat::Dotted,
            [1..=2, 1..=2, 4] => DateFormat::DayOrMonthFirst,
            [1..=2, 1..=2, 2] => DateFormat::ShortYear,
            [1..=2, 0, 2] => DateFormat::NamedMonthShortYear,
            _ => return None,
        };
        Some(Date { fields, format })
    }

    /// Must use up the text.
    fn time_of_day(mut self) -> Option<TimeOfDay> {
        let is_compact = self.count_digits() == 6;
        let hour = self.number(2)?;
        let minute = (is_compact || self.eat(":")).then(|| self.number(2))??;
        let mut second = 0;
        let mut nanos = 0;
        if is_compact || self.eat(":") {
            second = self.number(2)?;
            if self.eat(".") || self.eat(",") {
                let digits = self.take(|c| c.is_ascii_digit());
                let digits = &digits[..digits.len().min(9)];
                nanos = quantity::scaled(digits, 10_u64.pow(9 - digits.len() as u32)).ok()?;
            }
        }
        self.take(char::is_whitespace);
        let half = [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)];
        let hour = match half.into_iter().find(|(word, _)| self.eat(word)) {
            Some((_, start)) => (hour <= 12).then_some(hour % 12 + start)?,
            None => hour,
        };
        let offset = self.offset()?;
        // 24:00 ends a day, and a leap second is the 60th.
        let exists = matches!((hour, minute, second), (..24, ..60, ..=60) | (24, 0, 0));
        let seconds = u64::from(hour * 3_600 + minute * 60 + second);
        exists
            .then_some(TimeOfDay { since_midnight: Time(seconds * Time::SECOND.0 + nanos), offset })
    }

    /// The offset, if the text ends in one. `None` if it ends in something else.
    fn offset(mut self) -> Option<Option<i64>> {
        self.take(char::is_whitespace);
        let is_utc = ["Z", "UTC", "GMT"].into_iter().any(|word| self.eat(word));
        let sign = [("+", 1), ("-", -1), ("−", -1)].into_iter().find(|(sign, _)| self.eat(sign));
        let Some((_, sign)) = sign else {
            return self.0.is_empty().then_some(is_utc.then_some(0));
        };
        let hours = self.number(2)?;
        let minutes = if self.eat(":") || self.count_digits() > 0 { self.number(2)? } else { 0 };
        // A zone's name after its offset, as Go and Java write it, adds nothing.
        let zone = self.0.trim_start();
        let is_zone = zone.starts_with('[') || zone.chars().all(|c| c.is_ascii_uppercase());
        (is_zone && !matches!(zone, "AM" | "PM") && hours < 24 && minutes < 60)
            .then_some(Some(sign * i64::from(hours * 3_600 + minutes * 60)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn nanos(text: &str) -> Option<u64> {
        let (date, time) = parse(text)?;
        let order = match date?.format {
            DateFormat::Clear(order) => order,
            _ => DateOrder::Day,
        };
        date?.at(order, time.unwrap_or_default()).map(|time| time.0)
    }

    /// `date -u -d '2024-03-01 12:00' +%s`.
    const NOON: u64 = 1_709_294_400 * Time::SECOND.0;

    #[test]
    fn every_spelling_of_one_instant_agrees() {
        for text in [
            "2024-03-01T12:00:00Z",
            "2024-03-01t13:30:00.000+01:30",
            "2024-03-01 07:00:00-05",
            "2024-02-29T24:00:00-12:00",
            "2024-03-01 13:00:00 +0100 CET",
            "2024-03-01T13:00+01:00[Europe/Paris]",
            "2024-03-01 14:00 UTC+2",
            "20240301T120000Z",
            "20240301120000",
            "2024/3/1 12:00",
            "01.03.2024, 12:00:00",
            "1/3/24 12:00\u{202f}PM",
            "[01/Mar/2024:04:00:00 -0800]",
            "01/Mar/2024:17:45:00 +0545",
            "Fri, 01 Mar 2024 12:00:00 GMT",
            "March 1, 2024 12:00 p.m.",
        ] {
            assert_eq!(nanos(text), Some(NOON), "{text}");
        }
        assert_eq!(nanos("2024-03-01 12:00:00,0250"), Some(NOON + 25_000_000));
        assert_eq!(nanos("2024-03-01 12:00 AM"), nanos("2024-03-01"));
    }

    #[test]
    fn what_is_not_an_instant_is_none() {
        for text in [
            "2023-02-29 12:00",
            "2024-03-01 25:00",
            "01/Mar/2024:25:00:00 +0000",
            "30/Feb/2024:12:00:00 +0000",
            "2024-03-01 13:00 PM",
            "2024-03-01 12:00 CST",
            "2024-03-01 12",
            "1969-12-31 23:59",
            "9999-01-01",
            "1.234.567",
        ] {
            assert_eq!(nanos(text), None, "{text}");
        }
    }
}
