//! Stack distances (Mattson et al., 1970), in bytes.
//!
//! Each request moves its object to the next free position of a row. The distance is the sum of the
//! sizes from its old position on, which a tree of sums over the row gives in a few steps.

/// So many sums fill a line of the processor's cache.
const FAN_OUT: usize = 8;
const LEAST_POSITIONS: usize = 1 << 12;
const UNSEEN: u32 = u32::MAX;

/// For each place in a group, masks that keep the later ones. They spare a branch that would be
/// mispredicted.
const LATER: [[u64; FAN_OUT]; FAN_OUT] = {
    let mut masks = [[0; FAN_OUT]; FAN_OUT];
    let mut cell = 0;
    while cell < FAN_OUT * FAN_OUT {
        let (place, other) = (cell / FAN_OUT, cell % FAN_OUT);
        masks[place][other] = if other > place { u64::MAX } else { 0 };
        cell += 1;
    }
    masks
};

pub(super) struct Stack {
    /// By object.
    positions: Vec<u32>,
    /// By position, up to the next free one.
    objects: Vec<u32>,
    /// First the size at each position, or zero. Each further level sums the groups of the one before.
    levels: Vec<Vec<[u64; FAN_OUT]>>,
}

impl Stack {
    pub fn new(objects: usize) -> Self {
        Self { positions: vec![UNSEEN; objects], objects: Vec::new(), levels: vec![Vec::new()] }
    }

    /// The least storage at which `lru` still holds `object`, which then becomes the most recent.
    /// `None` at its first request.
    #[inline]
    pub fn request(&mut self, object: usize, size: u64) -> Option<u64> {
        if self.objects.len() == self.levels[0].len() * FAN_OUT {
            self.close_gaps();
        }
        let mut new = self.objects.len();
        let old = std::mem::replace(&mut self.positions[object], new as u32);
        self.objects.push(object as u32);
        let distance = (old != UNSEEN).then(|| self.take(old as usize, size));
        for level in &mut self.levels {
            level.as_flattened_mut()[new] += size;
            new /= FAN_OUT;
        }
        distance
    }

    /// Empties `position`, and gives the bytes that were there and beyond.
    #[inline]
    fn take(&mut self, mut position: usize, size: u64) -> u64 {
        let mut distance = size;
        for level in &mut self.levels {
            let (group, place) = (&mut level[position / FAN_OUT], position % FAN_OUT);
            distance += group.iter().zip(LATER[place]).map(|(sum, mask)| sum & mask).sum::<u64>();
            group[place] -= size;
            position /= FAN_OUT;
        }
        distance
    }

    /// The size of each object seen so far.
    pub fn sizes(&self) -> impl Iterator<Item = u64> {
        self.levels[0].as_flattened().iter().copied().filter(|&size| size > 0)
    }

    /// Moves the objects together, in a row with room for as many again.
    #[cold]
    fn close_gaps(&mut self) {
        let mut sums: Vec<u64> = self.sizes().collect();
        let mut sizes = self.levels[0].as_flattened().iter();
        self.objects.retain(|_| sizes.next() != Some(&0));
        for (position, &object) in (0..).zip(&self.objects) {
            self.positions[object as usize] = position;
        }
        sums.resize((2 * sums.len()).max(LEAST_POSITIONS), 0);
        self.levels.clear();
        while sums.len() > 1 {
            sums.resize(sums.len().next_multiple_of(FAN_OUT), 0);
            let groups = sums.as_chunks().0.to_vec();
            sums = groups.iter().map(|group| group.iter().sum()).collect();
            self.levels.push(groups);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::mix;

    #[test]
    fn distances_are_those_of_a_plain_list() {
        let size = |object: usize| 1 + mix(object as u64) % 1_000;
        let mut stack = Stack::new(3_000);
        let mut list: Vec<usize> = Vec::new();
        for request in 0..20_000 {
            let object = (mix(request) % (1 + mix(!request) % 3_000)) as usize;
            let at = list.iter().rposition(|&other| other == object);
            let expected = at.map(|at| list[at..].iter().copied().map(size).sum());
            assert_eq!(stack.request(object, size(object)), expected);
            list.retain(|&other| other != object);
            list.push(object);
        }
    }
}
