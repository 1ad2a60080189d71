//! Links and transcoders that slow down as they are shared.
//!
//! Rates are constant between events. A change only marks what it touches, and `settle` works out the
//! new rates once, before the clock moves on.

mod access;
mod backhaul;
mod fair;
mod pool;
mod transcoders;

pub(super) use access::AccessLinks;
pub(super) use backhaul::Backhaul;
pub(super) use transcoders::Transcoders;

/// The indices whose rates are out of date, each once.
#[derive(Default)]
struct Unsettled {
    indices: Vec<u32>,
    is_listed: Vec<bool>,
}

impl Unsettled {
    /// Says whether it was settled until now.
    #[inline]
    fn add(&mut self, index: u32) -> bool {
        if self.is_listed.len() <= index as usize {
            self.is_listed.resize(index as usize + 1, false);
        }
        let is_new = !std::mem::replace(&mut self.is_listed[index as usize], true);
        if is_new {
            self.indices.push(index);
        }
        is_new
    }

    #[inline]
    fn pop(&mut self) -> Option<u32> {
        self.indices.pop().inspect(|&index| self.is_listed[index as usize] = false)
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.indices.is_empty()
    }
}
