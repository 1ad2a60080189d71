//! Results as JSON and CSV.

use std::io::{self, Write};

use serde::Serialize;

use super::numbers::Numbers;
use crate::error::{Error, Result};
use crate::experiment::{Results, Run};
use crate::scenario::Params;
use crate::text::{guarded, printable_json};

/// The version of every JSON document that this release writes, and the newest that it reads.
pub(crate) const SCHEMA: u32 = 1;

/// `{"schema": 1, "<key>": [...]}` with an item a line, which keeps it small and easy to compare.
pub(crate) fn write_list<T: Serialize>(
    out: &mut dyn Write,
    key: &str,
    items: impl IntoIterator<Item = T>,
) -> io::Result<()> {
    write!(out, "{{\"schema\":{SCHEMA}")?;
    write_member(out, key, items)?;
    out.write_all(b"}\n")
}

/// As [`write_list`], of items that are each at a point of the sweep.
pub(super) fn write_points<T: Serialize>(
    out: &mut dyn Write,
    key: &str,
    items: &[T],
    params: fn(&T) -> &Params,
) -> io::Result<()> {
    let numbers = Numbers::of(items.iter().map(params));
    write_list(out, key, items.iter().map(|item| numbers.beside(item, params(item))))
}

/// What `write` writes.
pub(super) fn text_of(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<String> {
    let mut bytes = Vec::new();
    write(&mut bytes).map_err(|cause| Error::failed(format!("cannot write JSON: {cause}")))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn write_member<T: Serialize>(
    out: &mut dyn Write,
    key: &str,
    items: impl IntoIterator<Item = T>,
) -> io::Result<()> {
    write!(out, ",\"{key}\":[")?;
    for (index, item) in items.into_iter().enumerate() {
        out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        out.write_all(printable_json(&serde_json::to_string(&item)?).as_bytes())?;
    }
    out.write_all(b"\n]")
}

/// Writes rows of CSV, in which no cell can be a formula.
pub(crate) struct Csv<'a>(csv::Writer<&'a mut dyn Write>);

impl<'a> Csv<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self(csv::Writer::from_writer(out))
    }

    pub fn row<S: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = S>) -> io::Result<()> {
        let written = cells
            .into_iter()
            .try_for_each(|cell| self.0.write_field(guarded(cell.as_ref()).as_bytes()));
        // The caller must be able to tell a closed pipe by its kind.
        written.and_then(|()| self.0.write_record(None::<&[u8]>)).map_err(|error| {
            match error.into_kind() {
                csv::ErrorKind::Io(cause) => cause,
                other => io::Error::other(format!("{other:?}")),
            }
        })
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Results {
    pub(super) fn numbers(&self) -> Numbers {
        Numbers::of(self.groups().map(|group| group.params()))
    }

    /// Writes what `mecsim run --format json` prints.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        write!(out, "{{\"schema\":{SCHEMA}")?;
        let numbers = self.numbers();
        write_member(&mut out, "runs", self.runs.iter().map(|it| numbers.beside(it, &it.params)))?;
        if !self.bounds.is_empty() {
            let bounds = self.explained_bounds();
            write_member(
                &mut out,
                "bounds",
                bounds.iter().map(|it| numbers.beside(it, &it.params)),
            )?;
        }
        out.write_all(b"}\n")
    }

    /// Writes what `mecsim run --format csv` prints.
    pub fn write_csv(&self, mut out: impl Write) -> io::Result<()> {
        let Some(first) = self.runs.first() else { return writeln!(out, "policy,replication") };
        let keys = Run::metric_keys(&self.runs);
        let numbers = self.numbers();
        let mut csv = Csv::new(&mut out);
        csv.row(
            ["policy", "replication"]
                .into_iter()
                .chain(first.params().map(|(key, _)| key))
                .chain(keys.iter().copied())
                .chain(numbers.names()),
        )?;
        for run in &self.runs {
            let figures = keys.iter().map(|key| run.metrics().figure(key).to_string());
            csv.row(
                [run.policy.clone(), run.replication.to_string()]
                    .into_iter()
                    .chain(run.params().map(|(_, value)| value))
                    .chain(figures)
                    .chain(numbers.cells(&run.params)),
            )?;
        }
        csv.finish()
    }
}
