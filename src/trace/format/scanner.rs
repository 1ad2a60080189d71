//! Reads JSON spelt exactly as the recorder spells it, with which a trace opens in half the time.
//!
//! It gives up on anything else, such as an escape, a space or another order of keys, and serde
//! then reads the line or says what is wrong with it. It knows no kind of event.

use serde::de::IgnoredAny;

use super::field::{Seconds, Text};
use super::wrappers::Skipped;
use crate::model::Time;

/// What is left of a line.
#[derive(Clone, Copy)]
pub(in crate::trace) struct Scanner<'a>(&'a str);

/// A value that the scanner reads as serde would, or not at all.
pub(in crate::trace) trait Scan<'a>: Sized {
    const MAY_BE_NULL: bool = true;

    fn scan(scanner: &mut Scanner<'a>) -> Option<Self>;
}

impl<'a> Scanner<'a> {
    pub fn new(line: &'a str) -> Self {
        Self(line)
    }

    /// `Some(None)` if another key comes next, or the value is null. `key` has its quotes and colon.
    #[inline(always)]
    pub fn field<T: Scan<'a>>(&mut self, separator: &mut u8, key: &str) -> Option<Option<T>> {
        match self.0.as_bytes() {
            [first, rest @ ..] if first == separator && rest.starts_with(key.as_bytes()) => {}
            _ => return Some(None),
        }
        self.0 = &self.0[1 + key.len()..];
        *separator = b',';
        if T::MAY_BE_NULL && self.eat("null") { Some(None) } else { T::scan(self).map(Some) }
    }

    /// A `separator` that is no comma yet means that the object never opened.
    #[inline(always)]
    pub fn close_object(&mut self, separator: u8) -> Option<()> {
        self.expect("}").filter(|()| separator == b',')
    }

    pub fn is_at_line_end(&self) -> bool {
        matches!(self.0, "\n" | "\r\n")
    }

    /// The value of a run of digits, and its length.
    #[inline(always)]
    fn digits(&mut self) -> Option<(u64, u32)> {
        const MOST_THAT_FIT: u32 = u64::MAX.ilog10();
        let mut value = 0_u64;
        let mut count = 0;
        for digit in self.0.bytes().take_while(u8::is_ascii_digit) {
            value = value.wrapping_mul(10).wrapping_add((digit - b'0').into());
            count += 1;
        }
        self.0 = &self.0[count as usize..];
        (1..=MOST_THAT_FIT).contains(&count).then_some((value, count))
    }

    #[inline(always)]
    fn number(&mut self) -> Option<&'a str> {
        let start = self.0;
        self.eat("-");
        u64::scan(self)?;
        if self.eat(".") && self.take_while(|byte| byte.is_ascii_digit()).is_empty() {
            return None;
        }
        if self.eat("e") {
            _ = self.eat("-") || self.eat("+");
            self.digits()?;
        }
        Some(&start[..start.len() - self.0.len()])
    }

    #[inline(always)]
    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a str {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.bytes().take_while(|&byte| wanted(byte)).count());
        taken
    }

    #[inline(always)]
    fn eat(&mut self, start: &str) -> bool {
        self.0.strip_prefix(start).map(|rest| self.0 = rest).is_some()
    }

    #[inline(always)]
    fn expect(&mut self, start: &str) -> Option<()> {
        self.eat(start).then_some(())
    }
}

impl Scan<'_> for bool {
    #[inline(always)]
    fn scan(scanner: &mut Scanner<'_>) -> Option<Self> {
        if scanner.eat("true") { Some(true) } else { scanner.expect("false").map(|()| false) }
    }
}

impl Scan<'_> for u64 {
    #[inline(always)]
    fn scan(scanner: &mut Scanner<'_>) -> Option<Self> {
        let starts_with_zero = scanner.0.starts_with('0');
        let (value, count) = scanner.digits()?;
        (count == 1 || !starts_with_zero).then_some(value)
    }
}

impl Scan<'_> for usize {
    #[inline(always)]
    fn scan(scanner: &mut Scanner<'_>) -> Option<Self> {
        u64::scan(scanner)?.try_into().ok()
    }
}

impl Scan<'_> for f64 {
    #[inline(always)]
    fn scan(scanner: &mut Scanner<'_>) -> Option<Self> {
        scanner.number()?.parse().ok().filter(|value: &f64| value.is_finite())
    }
}

impl Scan<'_> for Seconds {
    #[inline(always)]
    fn scan(scanner: &mut Scanner<'_>) -> Option<Self> {
        let whole = u64::scan(scanner)?;
        scanner.expect(".")?;
        let (fraction, places) = scanner.digits()?;
        let nanoseconds = 10_u64.pow(9_u32.checked_sub(places)?) * fraction;
        let time = Time(whole.checked_mul(Time::SECOND.0)?.checked_add(nanoseconds)?);
        (time != Time::NEVER).then_some(Self(time))
    }
}

impl<'a> Scan<'a> for Text<'a> {
    #[inline(always)]
    fn scan(scanner: &mut Scanner<'a>) -> Option<Self> {
        scanner.expect("\"")?;
        let text = scanner.take_while(|byte| byte >= b' ' && byte != b'"' && byte != b'\\');
        scanner.expect("\"").map(|()| text.into())
    }
}

impl Scan<'_> for Skipped {
    #[inline(always)]
    fn scan(scanner: &mut Scanner<'_>) -> Option<Self> {
        let skipped = match scanner.0.as_bytes().first()? {
            b'"' => Text::scan(scanner).is_some(),
            b't' | b'f' => bool::scan(scanner).is_some(),
            _ => scanner.number().is_some(),
        };
        skipped.then_some(Self(IgnoredAny))
    }
}

impl<'a, A: Scan<'a>, B: Scan<'a>> Scan<'a> for (A, B) {
    fn scan(scanner: &mut Scanner<'a>) -> Option<Self> {
        scanner.expect("[")?;
        let first = A::scan(scanner)?;
        scanner.expect(",")?;
        let second = B::scan(scanner)?;
        scanner.expect("]").map(|()| (first, second))
    }
}

impl<'a, T: Scan<'a>> Scan<'a> for Vec<T> {
    const MAY_BE_NULL: bool = false;

    #[inline]
    fn scan(scanner: &mut Scanner<'a>) -> Option<Self> {
        scanner.expect("[")?;
        if scanner.eat("]") {
            return Some(Vec::new());
        }
        let mut items = Vec::with_capacity(4);
        loop {
            items.push(T::scan(scanner)?);
            if !scanner.eat(",") {
                return scanner.expect("]").map(|()| items);
            }
        }
    }
}
