//! A heap whose members can be moved or removed by their ids.

use std::hint::select_unpredictable;

const ABSENT: u32 = u32::MAX;
/// Four children halve the levels, and the least of them is found without a branch.
const ARITY: usize = 4;

/// Where each id is in its heap. Heaps that never hold the same id share one, so that a thousand
/// links do not each need a table over all viewers.
#[derive(Debug, Default)]
pub(super) struct Positions(Vec<u32>);

#[derive(Debug)]
pub(super) struct Heap<K>(Vec<(K, u32)>);

impl<K> Default for Heap<K> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: Copy + Ord> Heap<K> {
    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The least key and its id.
    #[inline]
    pub fn first(&self) -> Option<(K, u32)> {
        self.0.first().copied()
    }

    /// Adds `id`, or moves it.
    #[inline]
    pub fn set(&mut self, Positions(positions): &mut Positions, id: u32, key: K) {
        if positions.len() <= id as usize {
            positions.resize(2 * (id as usize + 1), ABSENT);
        }
        let mut hole = positions[id as usize] as usize;
        match self.0.get(hole) {
            Some(&(known, _)) if known == key => return,
            Some(_) => {}
            None => {
                hole = self.0.len();
                self.0.push((key, id));
            }
        }
        place(&mut self.0, positions, hole, (key, id));
    }

    /// Gives the key of `id`, if it was there.
    #[inline]
    pub fn remove(&mut self, Positions(positions): &mut Positions, id: u32) -> Option<K> {
        let hole = std::mem::replace(positions.get_mut(id as usize)?, ABSENT) as usize;
        let &(key, _) = self.0.get(hole)?;
        if let Some(last) = self.0.pop().filter(|_| hole < self.0.len()) {
            place(&mut self.0, positions, hole, last);
        }
        Some(key)
    }
}

/// Moves the `hole` up or down to where `member` belongs, and puts it there.
fn place<K: Copy + Ord>(
    heap: &mut [(K, u32)],
    positions: &mut [u32],
    mut hole: usize,
    member: (K, u32),
) {
    let mut fill = |heap: &mut [(K, u32)], hole: usize, member: (K, u32)| {
        heap[hole] = member;
        positions[member.1 as usize] = hole as u32;
    };
    while hole > 0 && member.0 < heap[(hole - 1) / ARITY].0 {
        fill(heap, hole, heap[(hole - 1) / ARITY]);
        hole = (hole - 1) / ARITY;
    }
    while let Some(child) = least_child(heap, hole).filter(|&child| heap[child].0 < member.0) {
        fill(heap, hole, heap[child]);
        hole = child;
    }
    fill(heap, hole, member);
}

#[inline]
fn least_child<K: Copy + Ord>(heap: &[(K, u32)], parent: usize) -> Option<usize> {
    let first = ARITY * parent + 1;
    let children = heap.get(first..)?;
    let Some(all) = children.first_chunk::<ARITY>() else {
        return (first..heap.len()).min_by_key(|&child| heap[child].0);
    };
    let left = usize::from(all[1].0 < all[0].0);
    let right = 2 + usize::from(all[3].0 < all[2].0);
    Some(first + select_unpredictable(all[right].0 < all[left].0, right, left))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::random::mix;

    #[test]
    fn the_first_is_the_least_of_a_plain_map() {
        let mut heap = Heap::default();
        let mut positions = Positions::default();
        let mut plain = BTreeMap::new();
        for step in 0..5_000 {
            let id = (mix(step) % 50) as u32;
            if mix(step + 7_000).is_multiple_of(3) {
                assert_eq!(heap.remove(&mut positions, id), plain.remove(&id));
            } else {
                let key = mix(step + 9_000) % 100;
                heap.set(&mut positions, id, key);
                plain.insert(id, key);
            }
            assert_eq!(heap.first().map(|(key, _)| key), plain.values().copied().min());
        }
    }
}
