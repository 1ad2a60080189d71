//! The distinct values of a trace's column, as they are met.

use super::recording::Distinct;
use crate::error::Result;
use crate::limits::Limit;
use crate::model::NameTable;

pub(super) struct Interner {
    names: NameTable,
    first_lines: Vec<u64>,
    limit: &'static Limit,
}

impl Interner {
    pub fn new(limit: &'static Limit) -> Self {
        Self { names: NameTable::default(), first_lines: Vec::new(), limit }
    }

    /// The position of `name`.
    #[inline(always)]
    pub fn intern(&mut self, name: &str, line: u64) -> Result<u32> {
        let position = self.names.intern(name);
        self.seen(position, line)
    }

    #[inline(always)]
    pub fn intern_number(&mut self, number: u64, line: u64) -> Result<u32> {
        let position = self.names.intern_number(number);
        self.seen(position, line)
    }

    /// The position of each of `names` that is known.
    pub fn find_all(&self, names: &[&str]) -> Vec<Option<u32>> {
        self.names.find_all(names)
    }

    #[inline(always)]
    fn seen(&mut self, position: usize, line: u64) -> Result<u32> {
        if position == self.first_lines.len() {
            self.limit.check(position + 1)?;
            self.first_lines.push(line);
        }
        Ok(position as u32)
    }

    /// Whether it has refused a value for its limit, after which it is of no use.
    pub fn has_overflowed(&self) -> bool {
        self.names.len() > self.first_lines.len()
    }

    pub fn len(&self) -> usize {
        self.first_lines.len()
    }

    pub fn finish(self) -> Distinct {
        Distinct { names: self.names.into(), first_lines: self.first_lines }
    }
}
