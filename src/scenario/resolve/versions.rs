//! Finds the version that a cell of a trace or a plan stands for.

use std::path::Path;

use crate::error::{Error, Result};
use crate::model::{Version, quantity};
use crate::scenario::field::{self, Field};
use crate::spec::CatalogSpec;
use crate::text::quoted;

const MBPS: u64 = 1_000_000;

/// What a bare number counts.
#[derive(Clone, Copy)]
enum Unit {
    Position,
    /// So many bit/s.
    Bitrate(u64),
}

pub(super) struct VersionReader<'a> {
    catalog: &'a CatalogSpec,
    /// Without one, a number is a position if there is such a version, and else bit/s.
    unit: Option<Unit>,
}

impl<'a> VersionReader<'a> {
    /// `file` is the key that names the trace or the plan.
    pub fn new(file: &Field<'_>, catalog: &'a CatalogSpec) -> Result<Self> {
        let unit = file.optional("version_unit", |unit| match unit.text() {
            "position" => Ok(Unit::Position),
            text => quantity::BITRATE.scale(text).map(Unit::Bitrate).ok_or_else(|| {
                unit.refuse(
                    format!("{} is not a unit of versions", quoted(text)),
                    "use position, bps, kbps or Mbps",
                )
            }),
        })?;
        Ok(Self { catalog, unit })
    }

    /// A number from 1, or a bitrate of the ladder.
    pub fn find(&self, text: &str) -> Result<Version> {
        let bare_bits = match self.unit {
            Some(Unit::Position) => None,
            Some(Unit::Bitrate(scale)) => quantity::scaled(text, scale).ok(),
            None => field::whole(text).ok(),
        };
        let bits = bare_bits.or_else(|| quantity::BITRATE.parse(text).ok());
        let by_bitrate = || self.catalog.ladder.iter().position(|bitrate| Some(bitrate.0) == bits);
        self.position(text).or_else(by_bitrate).map(Version::new).ok_or_else(|| self.unknown(text))
    }

    /// From 0.
    fn position(&self, text: &str) -> Option<usize> {
        let number =
            field::whole(text).ok().filter(|_| !matches!(self.unit, Some(Unit::Bitrate(_))))?;
        (1..=self.catalog.version_count as u64).contains(&number).then(|| number as usize - 1)
    }

    fn unknown(&self, text: &str) -> Error {
        let error =
            Error::at_key("version", format!("the catalog has no version {}", quoted(text)));
        let bitrates: Vec<String> = self.catalog.ladder.iter().map(ToString::to_string).collect();
        if bitrates.is_empty() {
            return error.help("list each version's bitrate in `catalog.bitrates`");
        }
        let error = error.help(format!(
            "use a number from 1 to {}, or one of: {}",
            bitrates.len(),
            bitrates.join(", ")
        ));
        match self.unit.is_none() && text.parse::<f64>().is_ok() {
            true => error.note("if the numbers are kbps or Mbps, set `version_unit` beside `file`"),
            false => error,
        }
    }

    /// A warning if `header` speaks of bitrates, and a cell was read as the position of another.
    pub fn ambiguity(
        &self,
        path: &Path,
        header: &str,
        mut cells: impl Iterator<Item = impl AsRef<str>>,
    ) -> Option<String> {
        let lower = header.to_lowercase();
        if self.unit.is_some() || !["rate", "bandwidth"].iter().any(|word| lower.contains(word)) {
            return None;
        }
        let (number, bitrate) = cells.find_map(|cell| {
            let position = self.position(cell.as_ref())?;
            let bitrate = self.catalog.ladder.get(position)?;
            let number = position as u64 + 1;
            (bitrate.0 != number * MBPS).then_some((number, bitrate))
        })?;
        Some(format!(
            "{}: read `{number}` under {} as version {number}, of {bitrate}, and not as {number} Mbps; \
             set `version_unit` beside `file` to `Mbps` or `position`",
            path.display(),
            quoted(header)
        ))
    }
}
