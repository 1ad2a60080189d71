//! The names behind dense ids.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

/// The names of a set of things, in order.
#[derive(Clone, Debug)]
pub(crate) enum Names {
    /// `1`, `2`, … up to this count.
    Numbered(usize),
    Listed(Arc<NameTable>),
}

impl Names {
    pub fn len(&self) -> usize {
        match self {
            Self::Numbered(count) => *count,
            Self::Listed(table) => table.len(),
        }
    }

    pub fn name(&self, index: usize) -> Cow<'_, str> {
        match self {
            Self::Numbered(_) => Cow::Owned((index + 1).to_string()),
            Self::Listed(table) => Cow::Borrowed(table.name(index)),
        }
    }

    /// Whether both are one and the same table, and not merely equal.
    pub fn is(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Listed(own), Self::Listed(other)) if Arc::ptr_eq(own, other))
    }

    pub fn iter(&self) -> impl Iterator<Item = Cow<'_, str>> {
        (0..self.len()).map(|index| self.name(index))
    }

    #[inline]
    pub fn find(&self, name: &str) -> Option<usize> {
        match self {
            Self::Numbered(_) if name.starts_with(['0', '+']) => None,
            Self::Numbered(count) => {
                name.parse().ok().filter(|number| number <= count).map(|number: usize| number - 1)
            }
            Self::Listed(table) => table.find(name),
        }
    }
}

impl From<NameTable> for Names {
    fn from(table: NameTable) -> Self {
        Self::Listed(Arc::new(table))
    }
}

/// Numbers names in the order they first appear. A trace looks one up for every row.
#[derive(Clone, Debug, Default)]
pub(crate) struct NameTable {
    text: String,
    ends: Vec<usize>,
    by_key: HashTable<Entry>,
}

/// Only a hashed name needs its text read to be sure of it.
#[derive(Clone, Copy, Debug, PartialEq)]
enum KeyKind {
    /// A whole number as it is usually written.
    Number,
    /// Up to seven bytes.
    Short,
    Hashed,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    key: u64,
    kind: KeyKind,
    index: u32,
}

/// The number that `name` is, if it is written as that number would be.
#[inline(always)]
fn whole_number(name: &str) -> Option<u64> {
    let digit = |byte: u8| Some(byte.wrapping_sub(b'0')).filter(|&digit| digit < 10);
    match name.as_bytes() {
        [] | [b'0', _, ..] => None,
        bytes if bytes.len() < 20 => {
            bytes.iter().try_fold(0, |number, &byte| Some(number * 10 + u64::from(digit(byte)?)))
        }
        [b'1', ..] => name.parse().ok(),
        _ => None,
    }
}

#[inline]
fn key_of(name: &str) -> (u64, KeyKind) {
    match whole_number(name) {
        Some(number) => (number, KeyKind::Number),
        None if name.len() < 8 => {
            (name.bytes().fold(1, |key, byte| key << 8 | u64::from(byte)), KeyKind::Short)
        }
        None => (FixedState::default().hash_one(name), KeyKind::Hashed),
    }
}

#[inline]
fn hash_of(key: u64) -> u64 {
    FixedState::default().hash_one(key)
}

impl NameTable {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn name(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.text[start..self.ends[index]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.name(index))
    }

    #[inline(always)]
    pub fn find(&self, name: &str) -> Option<usize> {
        let (key, kind) = key_of(name);
        let same = |entry: &Entry| {
            (entry.key, entry.kind) == (key, kind)
                && (kind != KeyKind::Hashed || self.name(entry.index as usize) == name)
        };
        self.by_key.find(hash_of(key), same).map(|entry| entry.index as usize)
    }

    /// As `find` for each, but it may miss one whose hash another has. Each step is a short loop, in
    /// which the processor can wait for the memory of many names at once.
    pub fn find_all(&self, names: &[&str]) -> Vec<Option<u32>> {
        let keys: Vec<(u64, KeyKind)> = names.iter().map(|name| key_of(name)).collect();
        let by_key = |&(key, kind): &(u64, KeyKind)| {
            let same = |entry: &Entry| (entry.key, entry.kind) == (key, kind);
            self.by_key.find(hash_of(key), same).map(|entry| entry.index)
        };
        let mut found: Vec<Option<u32>> = keys.iter().map(by_key).collect();
        let known: Vec<&str> =
            found.iter().map(|index| index.map_or("", |it| self.name(it as usize))).collect();
        for ((index, known), name) in found.iter_mut().zip(known).zip(names) {
            index.take_if(|_| known != *name);
        }
        found
    }

    /// As `intern` of the number's digits, without spelling out one that is known.
    #[inline(always)]
    pub fn intern_number(&mut self, number: u64) -> usize {
        let same = |entry: &Entry| (entry.key, entry.kind) == (number, KeyKind::Number);
        let known = self.by_key.find(hash_of(number), same).map(|entry| entry.index as usize);
        known.unwrap_or_else(|| self.push(itoa::Buffer::new().format(number)))
    }

    /// The position of `name`, which is added if it is new.
    #[inline(always)]
    pub fn intern(&mut self, name: &str) -> usize {
        self.find(name).unwrap_or_else(|| self.push(name))
    }

    /// Adds `name` unless it is there already, and says whether it did.
    pub fn insert(&mut self, name: &str) -> bool {
        let before = self.len();
        self.intern(name) == before
    }

    #[inline(never)]
    fn push(&mut self, name: &str) -> usize {
        let (key, kind) = key_of(name);
        let index = self.len();
        self.text.push_str(name);
        self.ends.push(self.text.len());
        self.by_key.insert_unique(
            hash_of(key),
            Entry { key, kind, index: index as u32 },
            |entry| hash_of(entry.key),
        );
        index
    }
}

impl<S: AsRef<str>> FromIterator<S> for NameTable {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let mut table = Self::default();
        for name in names {
            table.intern(name.as_ref());
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_the_same_only_if_their_text_is() {
        let names = [
            "0",
            "00",
            "7",
            "07",
            "+7",
            "7.0",
            "a",
            "353",
            "18446744073709551615",
            "18446744073709551616",
            "a long name",
            "",
        ];
        let mut table: NameTable = names.into_iter().collect();
        assert!(table.iter().eq(names));
        assert!(names.iter().enumerate().all(|(index, name)| table.find(name) == Some(index)));
        assert_eq!(
            [0, 7, 353, u64::MAX, 8].map(|number| table.intern_number(number)),
            [0, 2, 7, 8, 12]
        );
        assert_eq!(table.find("8"), Some(12));
        assert_eq!(table.find_all(&["a long name", "9", "07"]), [Some(10), None, Some(3)]);
    }
}
