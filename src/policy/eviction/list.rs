//! A queue of slots that can lose any member in constant time.

use crate::state::Slot;

#[derive(Clone, Copy, Default)]
struct Node {
    older: u32,
    newer: u32,
}

/// A circular doubly linked list in a `Vec`. Node 0 joins the two ends and node `n + 1` is slot
/// `n`, so no operation has a special case.
pub(super) struct SlotList {
    nodes: Vec<Node>,
}

impl Default for SlotList {
    fn default() -> Self {
        Self { nodes: vec![Node::default()] }
    }
}

impl SlotList {
    #[inline]
    pub fn push_newest(&mut self, slot: Slot) {
        if self.nodes.len() <= slot.index() + 1 {
            self.grow(slot);
        }
        self.link_newest(slot);
    }

    #[cold]
    fn grow(&mut self, slot: Slot) {
        self.nodes.resize(2 * (slot.index() + 1), Node::default());
    }

    #[inline]
    fn link_newest(&mut self, slot: Slot) {
        let nodes = &mut self.nodes[..];
        let node = slot.0 + 1;
        let older = std::mem::replace(&mut nodes[0].older, node);
        nodes[older as usize].newer = node;
        nodes[node as usize] = Node { older, newer: 0 };
    }

    /// Makes a member the newest.
    #[inline]
    pub fn renew(&mut self, slot: Slot) {
        self.remove(slot);
        self.link_newest(slot);
    }

    #[inline]
    pub fn remove(&mut self, slot: Slot) {
        let Node { older, newer } = self.nodes[slot.index() + 1];
        self.nodes[older as usize].newer = newer;
        self.nodes[newer as usize].older = older;
    }

    #[inline]
    pub fn oldest(&self) -> Option<Slot> {
        self.nodes[0].newer.checked_sub(1).map(Slot)
    }

    #[inline]
    pub fn newer_than(&self, slot: Slot) -> Option<Slot> {
        self.nodes[slot.index() + 1].newer.checked_sub(1).map(Slot)
    }

    #[inline]
    pub fn pop_oldest(&mut self) -> Option<Slot> {
        self.oldest().inspect(|&slot| self.remove(slot))
    }
}
