//! The nearest few of many positions, by a k-d tree.

use super::position::Position;

/// For each of `positions`, the `count` others that are nearest, or all if there are fewer.
pub(crate) fn nearest_others(positions: &[Position], count: usize) -> Vec<Vec<usize>> {
    let node = |(index, &position)| Node { position, index, axis: 0 };
    let mut tree: Vec<Node> = positions.iter().enumerate().map(node).collect();
    arrange(&mut tree);
    let mut nearest = vec![Vec::new(); positions.len()];
    for from in &tree {
        let mut found = Vec::with_capacity(count + 1);
        search(&tree, from, count, &mut found);
        nearest[from.index] = found.iter().map(|&(_, index)| index).collect();
    }
    nearest
}

/// The middle one of a slice is its root, and splits the others along its axis.
struct Node {
    position: Position,
    index: usize,
    axis: usize,
}

fn arrange(nodes: &mut [Node]) {
    if nodes.len() < 2 {
        return;
    }
    let spread = |axis| {
        let values = || nodes.iter().map(|node| node.position.along(axis));
        values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
    };
    let spreads = [0, 1, 2].map(spread);
    let axis = (0..3).max_by(|&a, &b| spreads[a].total_cmp(&spreads[b])).unwrap_or_default();
    let (lower, root, upper) = nodes.select_nth_unstable_by(nodes.len() / 2, |a, b| {
        a.position.along(axis).total_cmp(&b.position.along(axis)).then(a.index.cmp(&b.index))
    });
    root.axis = axis;
    arrange(lower);
    arrange(upper);
}

/// `found` holds the best so far with their gaps, nearest first.
fn search(nodes: &[Node], from: &Node, count: usize, found: &mut Vec<(f64, usize)>) {
    let (lower, rest) = nodes.split_at(nodes.len() / 2);
    let Some((root, upper)) = rest.split_first() else { return };
    let beyond = from.position.along(root.axis) - root.position.along(root.axis);
    // Ties go as in `arrange`, so that many sites at one place do not all pick the same few.
    let is_lower = (beyond, from.index) < (0.0, root.index);
    let (near, far) = if is_lower { (lower, upper) } else { (upper, lower) };
    search(near, from, count, found);
    if root.index != from.index {
        let gap = from.position.gap(root.position);
        found.insert(found.partition_point(|&(other, _)| other <= gap), (gap, root.index));
        found.truncate(count);
    }
    if found.len() < count || found.last().is_some_and(|&(worst, _)| beyond * beyond < worst) {
        search(far, from, count, found);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::mix;

    #[test]
    fn the_tree_agrees_with_trying_every_pair() {
        // A coarse grid across the date line, so that many share a place.
        let place =
            |at| Position::from_degrees((mix(at) % 12) as f64, 170.0 + (mix(!at) % 20) as f64);
        for size in [1, 2, 4, 500] {
            let positions: Vec<Position> = (0..size).map(place).collect();
            for (from, found) in nearest_others(&positions, 3).into_iter().enumerate() {
                let gap = |other: usize| positions[from].gap(positions[other]);
                let mut gaps: Vec<f64> =
                    (0..positions.len()).filter(|&it| it != from).map(gap).collect();
                gaps.sort_by(f64::total_cmp);
                gaps.truncate(3);
                assert_eq!(found.into_iter().map(gap).collect::<Vec<_>>(), gaps);
            }
        }
    }
}
