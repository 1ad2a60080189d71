//! Fields that may have no value, or many.

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::{Field, Subject};
use crate::error::Result;
use crate::model::World;
use crate::trace::names::Names;

/// `None` leaves the key out.
impl<'a, T: Field<'a>> Field<'a> for Option<T> {
    type Raw = T::Raw;

    #[inline]
    fn write(&self, out: &mut Vec<u8>, world: &World) {
        match self {
            Some(value) => value.write(out, world),
            None => out.extend_from_slice(b"null"),
        }
    }

    #[inline]
    fn resolve(raw: T::Raw, names: &mut Names) -> Result<Self> {
        T::resolve(raw, names).map(Some)
    }

    fn is_omitted(&self) -> bool {
        self.is_none()
    }

    fn when_missing() -> Option<Self> {
        Some(None)
    }

    fn subject(&self) -> Option<Subject> {
        self.as_ref()?.subject()
    }
}

/// `None` is written as null.
pub(in crate::trace) struct OrNull<T>(pub Option<T>);

impl<'a, T: Field<'a>> Field<'a> for OrNull<T> {
    type Raw = T::Raw;

    #[inline]
    fn write(&self, out: &mut Vec<u8>, world: &World) {
        self.0.write(out, world);
    }

    #[inline]
    fn resolve(raw: T::Raw, names: &mut Names) -> Result<Self> {
        Option::resolve(raw, names).map(Self)
    }

    fn when_missing() -> Option<Self> {
        Some(Self(None))
    }
}

/// Follows from other fields, so it is written for people's own tools and never read. `None` is
/// written as null.
pub(in crate::trace) struct Derived<T>(pub Option<T>);

#[derive(Debug, PartialEq, Deserialize)]
#[serde(transparent)]
pub(in crate::trace) struct Skipped(pub IgnoredAny);

impl<'a, T: Field<'a>> Field<'a> for Derived<T> {
    type Raw = Skipped;

    #[inline]
    fn write(&self, out: &mut Vec<u8>, world: &World) {
        self.0.write(out, world);
    }

    fn resolve(_: Skipped, _: &mut Names) -> Result<Self> {
        Ok(Self(None))
    }

    fn when_missing() -> Option<Self> {
        Some(Self(None))
    }
}

impl<'a, T: Field<'a>> Field<'a> for Vec<T> {
    type Raw = Vec<T::Raw>;

    fn write(&self, out: &mut Vec<u8>, world: &World) {
        out.push(b'[');
        for item in self {
            item.write(out, world);
            out.push(b',');
        }
        out.pop_if(|last| *last == b',');
        out.push(b']');
    }

    fn resolve(raw: Self::Raw, names: &mut Names) -> Result<Self> {
        let mut items = Vec::with_capacity(raw.len());
        for item in raw {
            items.push(T::resolve(item, names)?);
        }
        Ok(items)
    }

    fn when_missing() -> Option<Self> {
        Some(Vec::new())
    }
}
