//! What a file of any format says of a graph, node or edge: its names, defaults and units.

use std::collections::HashMap;
use std::path::Path;

use super::position::{Axis, LATITUDE, LONGITUDE, NANOS_PER_KM, Position};
use crate::error::{Error, Result};
use crate::input::table::normalized;
use crate::limits;
use crate::model::quantity::{self, NumberFault};
use crate::model::{Bitrate, Time};
use crate::text::quoted;

/// Something measured along a link, and how files write it.
struct Measure {
    /// The attributes that hold it, best first, each with the unit that its name implies.
    names: &'static [(&'static str, Option<&'static str>)],
    /// The attributes that give its unit, on the link or, as in FNSS, on the graph.
    unit_names: &'static [&'static str],
    scale: fn(&str) -> Option<u64>,
    example_unit: &'static str,
}

const LATENCY: Measure = Measure {
    names: &[
        ("latency", None),
        ("latencyms", Some("ms")),
        ("latencyus", Some("us")),
        ("latencys", Some("s")),
        ("delay", None),
        ("delayms", Some("ms")),
        ("delayus", Some("us")),
        ("delays", Some("s")),
    ],
    unit_names: &["latencyunit", "delayunit"],
    scale: nanos_in,
    example_unit: "ms",
};

/// Counted in the nanoseconds that it takes.
const LENGTH: Measure = Measure {
    names: &[("length", None)],
    unit_names: &["distanceunit"],
    scale: |unit| match unit {
        "km" | "Km" => Some(NANOS_PER_KM),
        "m" => Some(NANOS_PER_KM / 1000),
        _ => None,
    },
    example_unit: "km",
};

const SPEED: Measure = Measure {
    names: &[
        ("linkspeedraw", Some("bps")),
        ("capacity", None),
        ("capacitybps", Some("bps")),
        ("capacitymbps", Some("Mbps")),
        ("capacitygbps", Some("Gbps")),
        ("bandwidth", None),
        ("bandwidthbps", Some("bps")),
        ("bandwidthmbps", Some("Mbps")),
        ("bandwidthgbps", Some("Gbps")),
        ("linkspeed", None),
        ("speed", None),
    ],
    unit_names: &["linkspeedunits", "capacityunit", "bandwidthunit"],
    scale: bits_in,
    example_unit: "Mbps",
};

/// Our own units of time, and the further spellings of FNSS.
fn nanos_in(unit: &str) -> Option<u64> {
    let long = [("millisec", "ms"), ("microsec", "us"), ("nanosec", "ns")];
    let short = long.iter().find(|(stem, _)| unit.starts_with(stem)).map(|&(_, short)| short);
    quantity::TIME.scale(short.unwrap_or(if unit == "m" { "min" } else { unit }))
}

/// The Topology Zoo writes only the prefix, and FNSS also has bytes, with a capital `B`.
fn bits_in(unit: &str) -> Option<u64> {
    let unit = ["ps", "/s"].iter().find_map(|end| unit.strip_suffix(end)).unwrap_or(unit);
    let (prefix, rest) = unit.split_at(unit.find(['b', 'B']).unwrap_or(unit.len()));
    let scale = quantity::BITRATE.scale(&format!("{prefix}bps"))?;
    match rest {
        "" | "b" | "bit" => Some(scale),
        "B" => Some(8 * scale),
        _ => None,
    }
}

/// Places an error in the file, at a mark of the reader's choice: a byte's offset, or a line.
pub(super) type Locate<'a> = &'a dyn Fn(usize, Error) -> Error;

/// For marks that are offsets in `text`. Lines are counted only for an error.
pub(super) fn by_offset<'a>(path: &'a Path, text: &'a str) -> impl Fn(usize, Error) -> Error + 'a {
    move |offset, error| {
        let lines_before = memchr::memchr_iter(b'\n', &text.as_bytes()[..offset]).count();
        error.at_line(path, lines_before as u64 + 1)
    }
}

struct Value {
    text: String,
    mark: usize,
}

/// By names without their letter case and punctuation: `Latency (ms)` is `latency_ms`.
#[derive(Default)]
pub(super) struct Values(HashMap<String, Value>);

impl Values {
    /// Keeps `text` on one line and with plain spaces, as a user types it.
    pub fn insert(&mut self, name: &str, text: &str, mark: usize) {
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        self.0.insert(normalized(name), Value { text, mark });
    }
}

/// Those of one graph, node or edge.
pub(super) struct Attributes<'a> {
    locate: Locate<'a>,
    mark: usize,
    pub own: Values,
    /// The best first.
    pub defaults: Vec<&'a Values>,
}

/// The value of a measure, and whether the file gives no unit for it.
pub(super) struct Reading<T> {
    pub value: T,
    pub lacks_unit: bool,
}

impl<'a> Attributes<'a> {
    pub fn new(locate: Locate<'a>, mark: usize) -> Self {
        Self { locate, mark, own: Values::default(), defaults: Vec::new() }
    }

    pub fn blame(&self, error: Error) -> Error {
        (self.locate)(self.mark, error)
    }

    pub fn refuse(&self, message: impl Into<String>, help: impl Into<String>) -> Error {
        self.blame(Error::bad_input(message).help(help))
    }

    fn get(&self, name: &str) -> Option<&Value> {
        let own = self.own.0.get(name).filter(|value| !value.text.is_empty());
        let value = own.or_else(|| self.defaults.iter().find_map(|values| values.0.get(name)));
        value.filter(|value| !value.text.is_empty())
    }

    /// `name` has only small letters and digits.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.get(name).map(|value| value.text.as_str())
    }

    /// An attribute that every `kind` must have.
    pub fn require(&self, kind: &str, name: &str) -> Result<String> {
        let missing = || self.refuse(format!("this `{kind}` has no `{name}`"), "give it one");
        self.text(name).map(str::to_owned).ok_or_else(missing)
    }

    /// Python writes a missing number as `nan` or `None`, and R as `NA`.
    fn number(&self, name: &str) -> Option<&Value> {
        self.get(name)
            .filter(|value| !matches!(&*value.text, "nan" | "NaN" | "NAN" | "None" | "NA"))
    }

    pub fn label(&self) -> Option<&str> {
        self.text("label").or_else(|| self.text("name"))
    }

    /// The Topology Zoo draws a link with more than two ends as a node with `hyperedge` 1.
    pub fn is_junction(&self) -> bool {
        self.flag("hyperedge") == Some(true)
    }

    /// It draws another operator's network as a node with `Internal` 0.
    pub fn is_external(&self) -> bool {
        self.flag("internal") == Some(false)
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        match self.get(name)?.text.to_lowercase().as_str() {
            "1" | "1.0" | "true" => Some(true),
            "0" | "0.0" | "false" => Some(false),
            _ => None,
        }
    }

    pub fn position(&self) -> Result<Option<Position>> {
        let degrees = |axis: Axis| {
            let value = axis.names.iter().find_map(|name| self.number(name))?;
            let number = value.text.parse().map_err(|_| NumberFault::Malformed.error(&value.text));
            let blame = |error: Error| (self.locate)(value.mark, error.key(axis.names[0]));
            Some(number.and_then(|degrees| axis.check(degrees)).map_err(blame))
        };
        let both = degrees(LATITUDE).transpose()?.zip(degrees(LONGITUDE).transpose()?);
        Ok(both.map(|(north, east)| Position::from_degrees(north, east)))
    }

    /// A bare number counts milliseconds.
    pub fn latency(&self, graph: &Self) -> Result<Option<Reading<Time>>> {
        self.time(&LATENCY, graph)
    }

    /// The latency of the link's `length`. Without a unit, that may be anything, and is ignored.
    pub fn latency_by_length(&self, graph: &Self) -> Result<Option<Time>> {
        match self.unit(&LENGTH, graph) {
            Some(_) => Ok(self.time(&LENGTH, graph)?.map(|reading| reading.value)),
            None => Ok(None),
        }
    }

    /// Zero is how some files say that it is unknown.
    pub fn speed(&self, graph: &Self) -> Result<Option<Bitrate>> {
        match self.measure(&SPEED, graph)? {
            None | Some(Reading { value: 0, .. }) => Ok(None),
            Some(Reading { value, lacks_unit: false }) => Ok(Some(Bitrate(value))),
            Some(_) => Err(self.refuse(
                "the speed of this link has no unit",
                "give the graph a `capacity_unit` such as `Mbps`, or name the attribute \
                 `capacity_mbps`",
            )),
        }
    }

    fn time(&self, measure: &Measure, graph: &Self) -> Result<Option<Reading<Time>>> {
        let Some(Reading { value, lacks_unit }) = self.measure(measure, graph)? else {
            return Ok(None);
        };
        let bounded = limits::LINK_HOURS.check(value.div_ceil(Time::DAY.0 / 24));
        bounded.map_err(|error| self.blame(error))?;
        Ok(Some(Reading { value: Time(value), lacks_unit }))
    }

    fn unit<'s>(&'s self, measure: &Measure, graph: &'s Self) -> Option<&'s str> {
        let of = |holder: &'s Self| measure.unit_names.iter().find_map(|name| holder.get(name));
        of(self).or_else(|| of(graph)).map(|value| value.text.as_str())
    }

    /// In the unit after the number, else in the attribute's name, else in another attribute.
    fn measure(&self, measure: &Measure, graph: &Self) -> Result<Option<Reading<u64>>> {
        let mut given = measure.names.iter();
        let Some((value, implied)) =
            given.find_map(|&(name, implied)| Some((self.number(name)?, implied)))
        else {
            return Ok(None);
        };
        let blame = |error| (self.locate)(value.mark, error);
        let (number, written) = quantity::split_unit(&value.text);
        if number.is_empty() || written.starts_with(',') {
            return Err(blame(NumberFault::Malformed.error(&value.text)));
        }
        let written = Some(written).filter(|unit| !unit.is_empty());
        let stated = written.or(implied).or_else(|| self.unit(measure, graph));
        let unit = stated.unwrap_or(measure.example_unit);
        let scale = (measure.scale)(unit).ok_or_else(|| {
            let help = format!("use one such as `{}`", measure.example_unit);
            blame(Error::bad_input(format!("unknown unit {}", quoted(unit))).help(help))
        })?;
        let scaled =
            quantity::scaled(number, scale).map_err(|fault| blame(fault.error(&value.text)));
        Ok(Some(Reading { value: scaled?, lacks_unit: stated.is_none() }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values are those of `fnss.units` 0.9.1.
    #[test]
    fn the_units_of_fnss_are_known() {
        for (unit, bits) in [("b", 1), ("Kbit/s", 1_000), ("Gb", 1_000_000_000), ("Bps", 8)] {
            assert_eq!(bits_in(unit), Some(bits), "{unit}");
        }
        assert_eq!(bits_in("MB/s"), Some(8_000_000));
        assert_eq!(bits_in("mbps"), None);
        for (unit, nanos) in [("m", 60_000_000_000), ("milliseconds", 1_000_000), ("nanosec", 1)] {
            assert_eq!(nanos_in(unit), Some(nanos), "{unit}");
        }
    }
}
