//! Finds the version that a cell of a trace or a plan stands for.

use std::path::Path;

use crate::error::{Error, Result};
use crate::model::{Version, quantity};
use crate::scenario::field::{self, Field};
use crate::spec::CatalogSpec;
use crate::text::{counted, quoted};

const MBPS: u64 = 1_000_000;
const SETTLE: &str = "set `version_unit` beside `file` to `name`, `position` or `bps`";

/// What a bare number counts.
#[derive(Clone, Copy)]
enum Unit {
    Position,
    /// Nothing: it is a manifest's name.
    Name,
    /// So many bit/s.
    Bitrate(u64),
}

pub(super) struct VersionReader<'a> {
    catalog: &'a CatalogSpec,
    /// Without one, a number is a position if there is such a version, and else bit/s.
    unit: Option<Unit>,
    /// Whether every cell is a position or a bitrate, so that none is taken for a name.
    is_by_number: bool,
}

impl<'a> VersionReader<'a> {
    /// `file` is the key that names the trace or the plan.
    pub fn new(
        file: &Field<'_>,
        catalog: &'a CatalogSpec,
        mut cells: impl Iterator<Item = impl AsRef<str>>,
    ) -> Result<Self> {
        let unit = file.optional("version_unit", |unit| match unit.text() {
            "position" => Ok(Unit::Position),
            "name" => Ok(Unit::Name),
            text => quantity::BITRATE.scale(text).map(Unit::Bitrate).ok_or_else(|| {
                unit.refuse(
                    format!("{} is not a unit of versions", quoted(text)),
                    "use position, name, bps, kbps or Mbps",
                )
            }),
        })?;
        let reader = Self { catalog, unit, is_by_number: false };
        Ok(Self {
            is_by_number: cells.all(|cell| reader.by_number(cell.as_ref()).is_some()),
            ..reader
        })
    }

    /// A number from 1, a bitrate of the ladder, or a manifest's name.
    pub fn find(&self, text: &str) -> Result<Version> {
        match (self.by_number(text), &self.by_name(text)[..]) {
            (Some(version), _) if self.is_by_number || self.rival(text).is_none() => Ok(version),
            (Some(_), _) => Err(Error::at_key("version", self.rival(text).unwrap_or_default())
                .help(format!("{SETTLE}, or write the bitrate with its unit"))),
            (None, []) => Err(self.unknown(text)),
            (None, &[version]) => Ok(version),
            (None, versions) => {
                let message = format!(
                    "the manifest has {} named {}",
                    counted(versions.len(), "version"),
                    quoted(text)
                );
                let bitrates: Vec<String> =
                    versions.iter().map(|&version| self.spelt(version)).collect();
                Err(Error::at_key("version", message).help(format!(
                    "write its id, its URI or its bitrate: {}",
                    bitrates.join(" or ")
                )))
            }
        }
    }

    /// The bit/s of a bitrate.
    fn bits(&self, text: &str) -> Option<u64> {
        let bare = match self.unit {
            Some(Unit::Position | Unit::Name) => None,
            Some(Unit::Bitrate(scale)) => quantity::scaled(text, scale).ok(),
            None => field::whole(text).ok(),
        };
        bare.or_else(|| quantity::BITRATE.parse(text).ok())
    }

    fn by_number(&self, text: &str) -> Option<Version> {
        let bits = self.bits(text);
        let by_bitrate = || self.catalog.ladder.iter().position(|bitrate| Some(bitrate.0) == bits);
        self.position(text).or_else(by_bitrate).map(Version::new)
    }

    /// A `BANDWIDTH` is a name too, in whatever unit it is written.
    fn by_name(&self, text: &str) -> Vec<Version> {
        let names = &self.catalog.version_names;
        match (self.unit, field::whole(text)) {
            (Some(Unit::Position), Ok(_)) => Vec::new(),
            _ => Some(names.find(text))
                .filter(|found| !found.is_empty())
                .or_else(|| Some(names.find(&self.bits(text)?.to_string())))
                .unwrap_or_default(),
        }
    }

    /// Both readings of a bare number that is also the manifest's name for another version.
    fn rival(&self, text: &str) -> Option<String> {
        let own =
            self.by_number(text).filter(|_| self.unit.is_none() && field::whole(text).is_ok())?;
        let named = self.by_name(text);
        let &other = named.first().filter(|_| !named.contains(&own))?;
        Some(format!(
            "{} is the version of {} as a number, and that of {} as a name in the manifest",
            quoted(text),
            self.spelt(own),
            self.spelt(other)
        ))
    }

    fn spelt(&self, version: Version) -> String {
        format!("`{}`", self.catalog.ladder[version.index()])
    }

    /// From 0.
    fn position(&self, text: &str) -> Option<usize> {
        let number =
            field::whole(text).ok().filter(|_| matches!(self.unit, None | Some(Unit::Position)))?;
        (1..=self.catalog.version_count as u64).contains(&number).then(|| number as usize - 1)
    }

    fn unknown(&self, text: &str) -> Error {
        let error =
            Error::at_key("version", format!("the catalog has no version {}", quoted(text)));
        let bitrates: Vec<String> = self.catalog.ladder.iter().map(ToString::to_string).collect();
        if bitrates.is_empty() {
            return error.help("list each version's bitrate in `catalog.bitrates`");
        }
        let name = self
            .catalog
            .version_names
            .example()
            .map(|name| format!("a name in the manifest such as {}, ", quoted(name)));
        let error = error.help(format!(
            "use {}a number from 1 to {}, or one of: {}",
            name.unwrap_or_default(),
            bitrates.len(),
            bitrates.join(", ")
        ));
        match self.unit.is_none() && text.parse::<f64>().is_ok() {
            true => error.note("if the numbers are kbps or Mbps, set `version_unit` beside `file`"),
            false => error,
        }
    }

    /// A warning if a cell was read as a number, and is the name of another version, or its Mbps
    /// under a `header` that speaks of bitrates.
    pub fn ambiguity(
        &self,
        path: &Path,
        header: &str,
        cells: impl Iterator<Item = impl AsRef<str>>,
    ) -> Option<String> {
        let cells: Vec<_> = cells.collect();
        if let Some(rival) = cells.iter().find_map(|cell| self.rival(cell.as_ref())) {
            return Some(format!(
                "{}: {rival}; it is read as a number until you {SETTLE}",
                path.display()
            ));
        }
        let lower = header.to_lowercase();
        if self.unit.is_some() || !["rate", "bandwidth"].iter().any(|word| lower.contains(word)) {
            return None;
        }
        let (number, bitrate) = cells.iter().find_map(|cell| {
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
