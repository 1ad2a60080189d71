//! The `data` of GraphML's elements: its names, defaults and units.

use std::collections::HashMap;

use roxmltree::Node;

use super::position::{Axis, LATITUDE, LONGITUDE, NANOS_PER_KM, Position};
use crate::error::{Error, Result};
use crate::input::xml::{Xml, children};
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

/// A name without its letter case and punctuation: `Latency (ms)` is `latency_ms`.
fn normalized(name: &str) -> String {
    name.to_lowercase().replace(|character: char| !character.is_alphanumeric(), "")
}

/// The text of a `data` or `default` element, on one line and with plain spaces, as a user types it.
#[derive(Clone)]
struct Value<'a> {
    text: String,
    element: Node<'a, 'a>,
}

impl<'a> Value<'a> {
    fn of(element: Node<'a, 'a>) -> Self {
        let texts = element.children().filter(Node::is_text).filter_map(|child| child.text());
        let text: String = texts.collect();
        Self { text: text.split_whitespace().collect::<Vec<_>>().join(" "), element }
    }
}

type Values<'a> = HashMap<String, Value<'a>>;

/// What the `key` elements declare.
pub(super) struct Keys<'a> {
    xml: &'a Xml<'a>,
    names_by_id: HashMap<&'a str, String>,
    /// By the tag that they are for, or `all`.
    defaults: HashMap<&'a str, Values<'a>>,
}

impl<'a> Keys<'a> {
    pub fn read(xml: &'a Xml<'a>) -> Result<Self> {
        let mut keys = Self { xml, names_by_id: HashMap::new(), defaults: HashMap::new() };
        for key in children(xml.root(), "key") {
            let id = xml.require(key, "id")?;
            let name = normalized(key.attribute("attr.name").unwrap_or(id));
            if let Some(default) = children(key, "default").next() {
                let defaults = keys.defaults.entry(key.attribute("for").unwrap_or("all"));
                defaults.or_default().insert(name.clone(), Value::of(default));
            }
            if keys.names_by_id.insert(id, name.clone()).is_some_and(|other| other != name) {
                let message = format!("there are two keys with the id {}", quoted(id));
                return Err(xml.refuse(key, message, "give each its own id"));
            }
        }
        Ok(keys)
    }

    pub fn attributes(&'a self, element: Node<'a, 'a>) -> Result<Attributes<'a>> {
        let named = |data| {
            let id = self.xml.require(data, "key")?;
            // Files written by hand often use a name with no declaration.
            let name = self.names_by_id.get(id).cloned().unwrap_or_else(|| normalized(id));
            Ok((name, Value::of(data)))
        };
        let own = children(element, "data").map(named).collect::<Result<_>>()?;
        Ok(Attributes { keys: self, element, own })
    }
}

/// Those of one graph, node or edge.
pub(super) struct Attributes<'a> {
    keys: &'a Keys<'a>,
    pub element: Node<'a, 'a>,
    own: Values<'a>,
}

/// The value of a measure, and whether the file gives no unit for it.
pub(super) struct Reading<T> {
    pub value: T,
    pub lacks_unit: bool,
}

impl<'a> Attributes<'a> {
    fn get(&self, name: &str) -> Option<&Value<'a>> {
        let default = |tag: &str| self.keys.defaults.get(tag)?.get(name);
        let own = self.own.get(name).filter(|value| !value.text.is_empty());
        let value = own.or_else(|| default(self.element.tag_name().name()).or(default("all")));
        value.filter(|value| !value.text.is_empty())
    }

    /// Python writes a missing number as `nan` or `None`.
    fn number(&self, name: &str) -> Option<&Value<'a>> {
        self.get(name).filter(|value| !matches!(&*value.text, "nan" | "NaN" | "None"))
    }

    pub fn label(&self) -> Option<&str> {
        self.get("label").or_else(|| self.get("name")).map(|value| value.text.as_str())
    }

    /// The Topology Zoo draws a link with more than two ends as a node with `hyperedge` 1.
    pub fn is_junction(&self) -> bool {
        self.flag("hyperedge") == Some(true)
    }

    /// It draws another operator's network as a node with `Internal` 0.
    pub fn is_external(&self) -> bool {
        self.flag("internal") == Some(false)
    }

    fn flag(&self, name: &str) -> Option<bool> {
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
            let blame = |error: Error| self.keys.xml.blame(value.element, error.key(axis.names[0]));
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
            Some(_) => Err(self.keys.xml.refuse(
                self.element,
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
        bounded.map_err(|error| self.keys.xml.blame(self.element, error))?;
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
        let blame = |error| self.keys.xml.blame(value.element, error);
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
