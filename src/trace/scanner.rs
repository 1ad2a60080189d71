//! Reads a line spelt exactly as the recorder spells it, at several times the speed of serde.
//!
//! It gives up on anything else, such as an escape, a space or another order of keys, and serde
//! then reads the line or says what is wrong with it.

use super::line::{Line, OptionLine, Seconds, Text};
use crate::model::Time;

/// What is left of a line.
struct Scanner<'a>(&'a str);

/// The value of `key`, if that key comes next and is not null.
macro_rules! field {
    ($scanner:ident, $key:literal, $read:expr) => {
        match $scanner.eat(concat!(",\"", $key, "\":")) && !$scanner.eat("null") {
            true => Some($read($scanner)?),
            false => None,
        }
    };
}

/// `text` is one line, with its end.
pub(super) fn scan(text: &str) -> Option<Line<'_>> {
    let scanner = &mut Scanner(text);
    scanner.expect("{\"t\":")?;
    let t = scanner.seconds()?;
    let event = field!(scanner, "event", Scanner::text)?;
    let mut line = Line { t, event, id: field!(scanner, "id", Scanner::whole), ..Line::default() };
    match &*line.event {
        "request" => scanner.request(&mut line)?,
        "end" => _ = field!(scanner, "transcoder", Scanner::text),
        "period" => line.period = field!(scanner, "period", Scanner::whole),
        "redirect" => scanner.redirect(&mut line)?,
        "assigned" => line.gap = field!(scanner, "gap", Scanner::float),
        "verdict" => {
            line.stores = field!(scanner, "stores", Scanner::flag);
            line.reason = field!(scanner, "reason", Scanner::text);
        }
        _ => scanner.copy(&mut line)?,
    }
    (scanner.0 == "}\n").then_some(line)
}

impl<'a> Scanner<'a> {
    fn request(&mut self, line: &mut Line<'a>) -> Option<()> {
        line.station = field!(self, "station", Self::text);
        line.video = field!(self, "video", Self::text);
        line.version = field!(self, "version", Self::whole);
        line.outcome = field!(self, "outcome", Self::text);
        line.source = field!(self, "source", Self::text);
        line.source_version = field!(self, "source_version", Self::whole);
        field!(self, "transcoder", Self::text);
        field!(self, "startup_delay_ms", Self::number);
        field!(self, "delivery_delay_s", Self::number);
        field!(self, "cpu_load", Self::number);
        field!(self, "home", Self::text);
        line.counted = field!(self, "counted", Self::flag);
        line.blocked = field!(self, "blocked", Self::flag);
        field!(self, "recommended", Self::flag);
        line.played = field!(self, "played", Self::text);
        line.duration_s = field!(self, "duration_s", Self::seconds);
        line.bytes = field!(self, "bytes", Self::whole);
        line.bps = field!(self, "bps", Self::whole);
        line.moved_bytes = field!(self, "moved_bytes", Self::whole);
        line.moved_bps = field!(self, "moved_bps", Self::whole);
        line.cost = field!(self, "cost", Self::whole);
        line.origin_delay_s = field!(self, "origin_delay_s", Self::seconds);
        line.genres = self.list(",\"genres\":[", Self::text)?;
        line.declined = self.list(",\"declined\":[", Self::text)?;
        line.rank = field!(self, "rank", Self::rank);
        line.rule = field!(self, "rule", Self::text);
        line.prices_ms = self.list(",\"prices_ms\":[", Self::float)?;
        line.options = self.list(",\"options\":[", Self::option)?;
        line.offers = self.list(",\"offers\":[", Self::option)?;
        Some(())
    }

    fn redirect(&mut self, line: &mut Line<'a>) -> Option<()> {
        line.outcome = field!(self, "outcome", Self::text);
        line.source = field!(self, "source", Self::text);
        line.source_version = field!(self, "source_version", Self::whole);
        field!(self, "transcoder", Self::text);
        line.moved_bytes = field!(self, "moved_bytes", Self::whole);
        line.moved_bps = field!(self, "moved_bps", Self::whole);
        line.cost = field!(self, "cost", Self::whole);
        field!(self, "from_outcome", Self::text);
        field!(self, "from_source", Self::text);
        Some(())
    }

    fn copy(&mut self, line: &mut Line<'a>) -> Option<()> {
        line.server = field!(self, "server", Self::text);
        line.video = field!(self, "video", Self::text);
        line.version = field!(self, "version", Self::whole);
        line.bytes = field!(self, "bytes", Self::whole);
        line.rank = field!(self, "rank", Self::rank);
        Some(())
    }

    #[inline(always)]
    fn option(&mut self) -> Option<OptionLine<'a>> {
        self.expect("{\"outcome\":")?;
        let option = OptionLine {
            outcome: self.text()?,
            video: field!(self, "video", Self::text),
            source: field!(self, "source", Self::text),
            source_version: field!(self, "source_version", Self::whole)?,
            delay_ms: field!(self, "delay_ms", Self::float)?,
            cost: field!(self, "cost", Self::whole),
            charge_ms: field!(self, "charge_ms", Self::float),
            obstacle: field!(self, "obstacle", Self::text),
            link: field!(self, "link", Self::whole),
            moved_bps: field!(self, "moved_bps", Self::whole),
        };
        self.expect("}").map(|()| option)
    }

    fn rank(&mut self) -> Option<(f64, u64)> {
        self.expect("[")?;
        let key = self.float()?;
        self.expect(",")?;
        let tie = self.whole()?;
        self.expect("]").map(|()| (key, tie))
    }

    /// Empty unless `opening` comes next.
    #[inline(always)]
    fn list<T>(&mut self, opening: &str, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        if !self.eat(opening) || self.eat("]") {
            return Some(Vec::new());
        }
        let mut items = Vec::with_capacity(8);
        loop {
            items.push(item(self)?);
            if !self.eat(",") {
                return self.expect("]").map(|()| items);
            }
        }
    }

    #[inline(always)]
    fn text(&mut self) -> Option<Text<'a>> {
        self.expect("\"")?;
        let text = self.take_while(|byte| byte >= b' ' && byte != b'"' && byte != b'\\');
        self.expect("\"").map(|()| text.into())
    }

    #[inline(always)]
    fn flag(&mut self) -> Option<bool> {
        if self.eat("true") { Some(true) } else { self.expect("false").map(|()| false) }
    }

    /// The value of a run of digits, and its length.
    #[inline(always)]
    fn digits(&mut self) -> Option<(u64, u32)> {
        const MOST_THAT_FIT: u32 = u64::MAX.ilog10();
        let mut value = 0_u64;
        let mut count = 0;
        for digit in self.0.bytes().take_while(u8::is_ascii_digit) {
            (value, count) =
                (value.wrapping_mul(10).wrapping_add((digit - b'0').into()), count + 1);
        }
        self.0 = &self.0[count as usize..];
        (1..=MOST_THAT_FIT).contains(&count).then_some((value, count))
    }

    #[inline(always)]
    fn whole<T: TryFrom<u64>>(&mut self) -> Option<T> {
        let starts_with_zero = self.0.starts_with('0');
        let (value, _) = self.digits().filter(|&(_, count)| count == 1 || !starts_with_zero)?;
        value.try_into().ok()
    }

    #[inline(always)]
    fn seconds(&mut self) -> Option<Seconds> {
        let whole: u64 = self.whole()?;
        self.expect(".")?;
        let (fraction, places) = self.digits()?;
        let nanoseconds = 10_u64.pow(9_u32.checked_sub(places)?) * fraction;
        let time = Time(whole.checked_mul(Time::SECOND.0)?.checked_add(nanoseconds)?);
        (time != Time::NEVER).then_some(Seconds(time))
    }

    #[inline(always)]
    fn number(&mut self) -> Option<&'a str> {
        let start = self.0;
        self.eat("-");
        self.whole::<u64>()?;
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
    fn float(&mut self) -> Option<f64> {
        self.number()?.parse().ok().filter(|value: &f64| value.is_finite())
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Experiment, Scenario};

    /// Between them, its runs and the samples have every kind of event and every field.
    const SCENARIO: &str = "
catalog: {videos: 6, duration: 20..90 s, bitrates: [1 Mbps, 2 Mbps], genres: {names: [a, b], per_video: 1..2}}
network: {servers: 2, storage: 25%, transcoder: 2 Mbps, origin: {latency: 90 ms, capacity: 5 Mbps}}
workload: {rate: 6/min, requests: 100, warmup: 10, popularity: {zipf: 0.7, redraw: 3 min}}
policies:
  - {name: online, like: jccp, eviction: gdsf, keep: latest}
  - {name: planned, like: greedy, recommend: 0.1}";

    fn recorded_lines() -> Vec<String> {
        let experiment = Experiment::new(&Scenario::from_yaml(SCENARIO).unwrap()).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("trace.jsonl");
        let lines = ["online", "planned"].map(|policy| {
            experiment.run_traced(policy, &path).unwrap();
            let trace = std::fs::read_to_string(&path).unwrap();
            trace.split_inclusive('\n').skip(1).map(str::to_owned).collect::<Vec<_>>()
        });
        let samples = [
            include_str!("../../tests/samples/trace-optimal.jsonl"),
            include_str!("../../tests/samples/trace-priced.jsonl"),
        ];
        let saved = samples.iter().flat_map(|trace| trace.split_inclusive('\n').skip(1));
        lines.concat().into_iter().chain(saved.map(str::to_owned)).collect()
    }

    #[test]
    fn it_reads_every_recorded_line_as_serde_does() {
        let lines = recorded_lines();
        let words = "genres declined offers played link period load drop rejected \
            redirect assigned prices_ms charge_ms verdict value";
        for word in words.split(' ') {
            assert!(lines.iter().any(|line| line.contains(&format!("\"{word}\""))), "{word}");
        }
        for line in &lines {
            assert_eq!(scan(line), Some(serde_json::from_str(line).unwrap()), "{line}");
        }
    }

    #[test]
    fn it_reads_an_edited_line_as_serde_does_or_not_at_all() {
        let edits =
            ["", "0", "-", ".", "e", "e999", ",", "\"", "\\", " ", "\t", "é", "99999999999"];
        for line in recorded_lines().iter().step_by(23) {
            for (at, edit) in (0..line.len()).flat_map(|at| edits.map(|edit| (at, edit))) {
                for rest in [at, at + 1] {
                    let edited = [&line[..at], edit, &line[rest..]].concat();
                    if let Some(scanned) = scan(&edited) {
                        assert_eq!(Some(scanned), serde_json::from_str(&edited).ok(), "{edited}");
                    }
                }
            }
        }
    }
}
