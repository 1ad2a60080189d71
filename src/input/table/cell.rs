//! The value of a cell in the current row: text, a number or a quantity.

use std::borrow::Cow;

use super::Table;
use super::numbers::{self, DecimalMark};
use crate::error::{Error, Result};
use crate::model::quantity;
use crate::text::{quoted, suggest, unguarded};

impl Table {
    /// The trimmed cell of the current row. Empty if the table lacks the column.
    #[inline(always)]
    pub fn cell(&self, column: usize) -> &str {
        self.layout.positions[column].map_or("", |position| self.cells.get(&self.text, position))
    }

    /// A cell that must not be empty.
    #[inline(always)]
    pub fn filled(&self, column: usize) -> Result<&str> {
        match self.cell(column) {
            "" => Err(self.empty(column)),
            cell => Ok(unguarded(cell)),
        }
    }

    #[cold]
    fn empty(&self, column: usize) -> Error {
        let is_seen = |&position: &usize| self.sample(position).next().is_some();
        let is_unseen = self.is_log() && !self.position(column).as_ref().is_some_and(is_seen);
        if let Some(name) = self.header(column).filter(|_| is_unseen) {
            let seen = (0..self.layout.width).filter(is_seen).map(|at| &self.layout.header[at]);
            let error = Error::bad_input(format!("this line has no {}", quoted(name)));
            return self.blame(column, error.help(suggest(name, seen)));
        }
        self.blame(
            column,
            Error::bad_input("the cell is empty").help("fill it in, or remove the row"),
        )
    }

    /// A short cut for a cell like `1024`. After `None` it may still hold a number.
    #[inline(always)]
    pub fn bare_number(&self, column: usize) -> Option<u64> {
        let (bytes, length) = self.cells.onwards(&self.text, self.layout.positions[column]?)?;
        numbers::bare(bytes, length)
    }

    /// `text`, which is all or part of a cell, with a decimal point and no thousands separator.
    #[inline]
    pub fn plain<'a>(&self, column: usize, text: &'a str) -> Result<Cow<'a, str>> {
        numbers::plain(text, self.layout.marks[column]).map_err(|error| self.blame(column, error))
    }

    /// The number in a cell times `scale`, to the nearest whole number.
    #[inline(always)]
    pub fn scaled(&self, column: usize, scale: u64) -> Result<u64> {
        if let Some(value) = self.bare_number(column).and_then(|count| count.checked_mul(scale)) {
            return Ok(value);
        }
        let cell = self.filled(column)?;
        if let Some(value) =
            numbers::quick(cell, scale, self.layout.marks[column] != Some(DecimalMark::Comma))
        {
            return Ok(value);
        }
        self.scaled_any(column, cell, scale)
    }

    #[inline(never)]
    fn scaled_any(&self, column: usize, cell: &str, scale: u64) -> Result<u64> {
        quantity::scaled(&self.plain(column, cell)?, scale)
            .map_err(|fault| self.blame(column, fault.error(cell)))
    }

    /// The finite number in a cell.
    pub fn real(&self, column: usize) -> Result<f64> {
        self.real_in(column, self.filled(column)?)
    }

    /// The finite number in `cell`.
    pub fn real_in(&self, column: usize, cell: &str) -> Result<f64> {
        let number =
            self.plain(column, cell)?.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.blame(column, quantity::NumberFault::Malformed.error(cell)))
    }

    /// The quantity in `text`, part of a cell, where a bare number counts `default_scale` each.
    pub fn quantity(
        &self,
        column: usize,
        text: &str,
        dimension: &quantity::Dimension,
        default_scale: u64,
    ) -> Result<u64> {
        let plain = self.plain(column, text.trim())?;
        let value = match quantity::split_unit(&plain) {
            (number, "") => {
                quantity::scaled(number, default_scale).map_err(|fault| fault.error(text))
            }
            _ => dimension.parse(&plain),
        };
        value.map_err(|error| self.blame(column, error))
    }

    /// The size in `text`, part of a cell, where a bare number counts the header's unit or bytes.
    pub fn bytes(&self, column: usize, text: &str) -> Result<u64> {
        match self.unit(column) {
            Some(unit @ 2..) => self.quantity(column, text, &quantity::SIZE, unit),
            _ => match numbers::quick(text, 1, false).filter(|_| !text.is_empty()) {
                Some(count) => Ok(count),
                None => self.quantity(column, &self.whole(column, text)?, &quantity::SIZE, 1),
            },
        }
    }

    /// `text`, which counts something, without a lone thousands separator.
    pub fn whole<'a>(&self, column: usize, text: &'a str) -> Result<Cow<'a, str>> {
        numbers::whole(text, self.layout.marks[column]).map_err(|error| self.blame(column, error))
    }

    /// A version's number or bitrate, spelt so that it needs no header.
    #[inline(always)]
    pub fn version(&self, column: usize) -> Result<Cow<'_, str>> {
        let cell = self.filled(column)?;
        match self.unit(column) {
            Some(unit) => {
                Ok(format!("{} bps", self.quantity(column, cell, &quantity::BITRATE, unit)?).into())
            }
            None if cell.len() == 1 => Ok(cell.into()),
            None => self.plain(column, cell),
        }
    }
}
