//! Reads quantities such as `1.34 Mbps` exactly, without passing through a float.

use super::{Bitrate, Bytes, Time};
use crate::error::{Error, Result};
use crate::text::quoted;

/// Why text is not a usable number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NumberFault {
    Malformed,
    Negative,
    TooLarge,
}

impl NumberFault {
    pub fn error(self, text: &str) -> Error {
        let text = quoted(text);
        match self {
            Self::Malformed => Error::bad_input(format!("{text} is not a number"))
                .help("write digits, such as 12 or 0.5"),
            Self::Negative => {
                Error::bad_input(format!("{text} is negative")).help("use zero or more")
            }
            Self::TooLarge => Error::bad_input(format!("{text} is too large"))
                .help("check the number and its unit"),
        }
    }
}

/// A decimal number such as `1.5` or `2e-3`, times `scale`, to the nearest whole number.
pub(crate) fn scaled(text: &str, scale: u64) -> std::result::Result<u64, NumberFault> {
    /// Digits past this cannot change the result, and would overflow the product with `scale`.
    const FULL_MANTISSA: u128 = 10_u128.pow(21);
    let negative = text.starts_with('-');
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (digits, mut exponent) = match unsigned.split_once(['e', 'E']) {
        Some((digits, power)) => {
            (digits, i64::from(power.parse::<i32>().map_err(|_| NumberFault::Malformed)?))
        }
        None => (unsigned, 0),
    };
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let all = || whole.bytes().chain(fraction.bytes());
    if all().next().is_none() || !all().all(|digit| digit.is_ascii_digit()) {
        return Err(NumberFault::Malformed);
    }
    exponent -= fraction.len() as i64;
    let mut mantissa = 0_u128;
    for digit in all() {
        if mantissa < FULL_MANTISSA {
            mantissa = mantissa * 10 + u128::from(digit - b'0');
        } else {
            exponent += 1;
        }
    }
    if mantissa == 0 {
        return Ok(0);
    }
    if negative {
        return Err(NumberFault::Negative);
    }
    let product = mantissa.checked_mul(scale.into()).ok_or(NumberFault::TooLarge)?;
    let power = u32::try_from(exponent.unsigned_abs())
        .ok()
        .and_then(|exponent| 10_u128.checked_pow(exponent));
    let value = if exponent >= 0 {
        power.and_then(|power| product.checked_mul(power))
    } else {
        Some(power.map_or(0, |power| product.saturating_add(power / 2) / power))
    };
    // `u64::MAX` stands for "unlimited".
    value
        .and_then(|value| u64::try_from(value).ok())
        .filter(|&value| value < u64::MAX)
        .ok_or(NumberFault::TooLarge)
}

/// Splits `1.5 Mbps` or `1.5Mbps` into its number and its unit.
pub(crate) fn split_unit(text: &str) -> (&str, &str) {
    let text = text.trim();
    let bytes = text.as_bytes();
    let is_exponent = |at: usize| {
        matches!(bytes[at], b'e' | b'E')
            && matches!(bytes.get(at + 1), Some(b'0'..=b'9' | b'+' | b'-'))
    };
    let end = (0..bytes.len())
        .find(|&at| !(matches!(bytes[at], b'0'..=b'9' | b'.' | b'+' | b'-') || is_exponent(at)))
        .unwrap_or(bytes.len());
    (&text[..end], text[end..].trim_start())
}

/// A kind of quantity and the units it may be written in.
pub(crate) struct Dimension {
    name: &'static str,
    advice: &'static str,
    units: &'static [(&'static [&'static str], u64)],
}

pub(crate) const TIME: Dimension = Dimension {
    name: "time",
    advice: "write a time such as `10 min`, in ns, us, ms, s, min, h, day, week or year",
    units: &[
        (&["ns", "nanos", "nanoseconds"], 1),
        (&["us", "µs", "μs", "usec", "micros", "microseconds"], 1_000),
        (&["ms", "msec", "millis", "milliseconds"], 1_000_000),
        (&["s", "sec", "secs", "second", "seconds"], Time::SECOND.0),
        (&["min", "mins", "minute", "minutes"], 60 * Time::SECOND.0),
        (&["h", "hr", "hour", "hours"], 3_600 * Time::SECOND.0),
        (&["d", "day", "days"], Time::DAY.0),
        (&["week", "weeks"], 7 * Time::DAY.0),
        (&["year", "years"], Time::YEAR.0),
    ],
};

pub(crate) const SIZE: Dimension = Dimension {
    name: "size",
    advice: "write bytes such as `500 GB`, in B, kB, MB, GB, TB, PB or KiB to TiB; a small b means bits",
    units: &[
        (&["B", "byte", "bytes"], 1),
        (&["kB", "KB", "kilobytes"], 1_000),
        (&["MB", "megabytes"], 1_000_000),
        (&["GB", "gigabytes"], 1_000_000_000),
        (&["TB"], 1_000_000_000_000),
        (&["PB"], 1_000_000_000_000_000),
        (&["KiB"], 1 << 10),
        (&["MiB"], 1 << 20),
        (&["GiB"], 1 << 30),
        (&["TiB"], 1 << 40),
    ],
};

pub(crate) const BITRATE: Dimension = Dimension {
    name: "bitrate",
    advice: "write bits a second such as `2.5 Mbps`, in bps, kbps, Mbps, Gbps or Tbps",
    units: &[
        (&["bps", "bit/s"], 1),
        (&["kbps", "Kbps", "kbit/s", "kb/s"], 1_000),
        (&["Mbps", "Mbit/s", "Mb/s"], 1_000_000),
        (&["Gbps", "Gbit/s", "Gb/s"], 1_000_000_000),
        (&["Tbps", "Tbit/s", "Tb/s"], 1_000_000_000_000),
    ],
};

impl Dimension {
    /// How many of the smallest unit one `unit` is.
    pub fn scale(&self, unit: &str) -> Option<u64> {
        self.units.iter().find(|(names, _)| names.contains(&unit)).map(|&(_, scale)| scale)
    }

    /// As `scale`, but a header may have changed the unit's letter case. `Mb` and `MB/s` are taken
    /// at their word, since there the case tells bits from bytes.
    pub fn scale_in_header(&self, unit: &str) -> Option<u64> {
        let is_telling = unit.contains(['b', 'B'])
            && unit.contains(char::is_uppercase)
            && unit.contains(char::is_lowercase)
            && unit.len() <= "MB/s".len();
        let is_it = |name: &&str| *name == unit || (!is_telling && name.eq_ignore_ascii_case(unit));
        self.units.iter().find(|(names, _)| names.iter().any(is_it)).map(|&(_, scale)| scale)
    }

    pub fn parse(&self, text: &str) -> Result<u64> {
        let (number, unit) = split_unit(text);
        let refuse =
            |fault: &str| Error::bad_input(format!("{} {fault}", quoted(text))).help(self.advice);
        match scaled(number, self.scale(unit).unwrap_or(Time::SECOND.0)) {
            Err(NumberFault::Malformed) => Err(refuse(&format!("is not a {}", self.name))),
            Ok(0) if unit.is_empty() => Ok(0),
            Err(NumberFault::Negative) => Err(NumberFault::Negative.error(text)),
            _ if unit.is_empty() => Err(refuse("has no unit")),
            _ if self.scale(unit).is_none() => {
                Err(refuse(&format!("is not in a unit of {}", self.name)))
            }
            value => value.map_err(|fault| fault.error(text)),
        }
    }
}

/// A number with any unit or none, for comparing it with others of its kind.
pub(crate) fn magnitude(text: &str) -> Option<f64> {
    let (number, unit) = split_unit(text);
    let scale = [TIME, SIZE, BITRATE].iter().find_map(|dimension| dimension.scale(unit));
    Some(number.parse::<f64>().ok()? * scale.unwrap_or(1) as f64)
}

pub(crate) fn time(text: &str) -> Result<Time> {
    TIME.parse(text).map(Time)
}

pub(crate) fn size(text: &str) -> Result<Bytes> {
    SIZE.parse(text).map(Bytes)
}

pub(crate) fn bitrate(text: &str) -> Result<Bitrate> {
    BITRATE.parse(text).map(Bitrate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_exact() {
        assert_eq!(bitrate("1.34 Mbps").unwrap(), Bitrate(1_340_000));
        assert_eq!(time("1700000000.123456789s").unwrap(), Time(1_700_000_000_123_456_789));
        assert_eq!(size("1.5e3 KiB").unwrap(), Bytes(1_536_000));
        assert_eq!(time("0").unwrap(), Time::ZERO);
        assert_eq!(scaled("0.333333333333333333333333333333333333333333333", 3_000), Ok(1_000));
    }

    #[test]
    fn units_are_never_guessed() {
        for text in
            ["10", "10 Mb", "10 mb", "10 Mbps", "-1 GB", "1e99 GB", ".nan", "inf GB", "", "1,5 GB"]
        {
            assert!(size(text).is_err(), "{text}");
        }
        for text in ["10 MBps", "10 mbps", "10 MB/s", "0.4"] {
            assert!(bitrate(text).is_err(), "{text}");
        }
    }
}
