//! The distinct values of a trace's column, as they are met.

use super::recording::Distinct;
use crate::error::Result;
use crate::limits::Limit;
use crate::model::NameTable;

/// Many traces number their videos from 0 or 1. A plain table of those stays in the processor's
/// cache for far longer than a hash table does, and its unused pages take no memory.
const SMALL_NUMBERS: usize = 1 << 22;

pub(super) struct Interner {
    names: NameTable,
    /// One more than the position of each small number that `intern_number` has seen.
    by_small_number: Vec<u32>,
    first_lines: Vec<u64>,
    limit: &'static Limit,
}

impl Interner {
    pub fn new(limit: &'static Limit) -> Self {
        Self {
            names: NameTable::default(),
            by_small_number: Vec::new(),
            first_lines: Vec::new(),
            limit,
        }
    }

    /// The position of `name`.
    #[inline(always)]
    pub fn intern(&mut self, name: &str, line: u64) -> Result<u32> {
        let position = self.names.intern(name);
        self.seen(position, line)
    }

    #[inline(always)]
    pub fn intern_number(&mut self, number: u64, line: u64) -> Result<u32> {
        let Some(small) = usize::try_from(number).ok().filter(|&small| small < SMALL_NUMBERS)
        else {
            let position = self.names.intern_number(number);
            return self.seen(position, line);
        };
        match self.by_small_number.get(small) {
            Some(&known @ 1..) => Ok(known - 1),
            _ => self.intern_new_small_number(small, line),
        }
    }

    #[inline(never)]
    fn intern_new_small_number(&mut self, number: usize, line: u64) -> Result<u32> {
        if self.by_small_number.is_empty() {
            self.by_small_number = vec![0; SMALL_NUMBERS];
        }
        let position = self.names.intern_number(number as u64);
        self.by_small_number[number] = position as u32 + 1;
        self.seen(position, line)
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
