//! Max-min fair rates by progressive filling: all rates rise together, and each stops at its own
//! limit or when one of its links is full.

/// Transfers that cross the same links under the same limit, and so get the same rate.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub transfers: f64,
    pub limit: f64,
    /// A range of [`Filling::crossings`].
    pub links: std::ops::Range<usize>,
    /// The result: each transfer's rate, and the link that holds it to that.
    pub rate: Option<(f64, Option<usize>)>,
}

/// One problem. Its tables are used again for the next.
#[derive(Default)]
pub(super) struct Filling {
    /// By link: the capacity that is left, and the transfers whose rate still rises.
    pub links: Vec<(f64, f64)>,
    pub groups: Vec<Group>,
    /// Positions in `links`.
    pub crossings: Vec<usize>,
}

impl Filling {
    pub fn clear(&mut self) {
        self.links.clear();
        self.groups.clear();
        self.crossings.clear();
    }

    /// Each group must have a finite limit or a link.
    pub fn solve(&mut self) {
        let Self { links, groups, crossings } = self;
        for group in &*groups {
            for &link in &crossings[group.links.clone()] {
                links[link].1 += group.transfers;
            }
        }
        loop {
            let rising = groups.iter().filter(|group| group.rate.is_none());
            let Some(least_limit) = rising.map(|group| group.limit).min_by(f64::total_cmp) else {
                return;
            };
            let shares = links.iter().enumerate().filter(|(_, (_, rising))| *rising > 0.0);
            let tightest = shares
                .map(|(link, (left, rising))| (link, left.max(0.0) / rising))
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .filter(|&(_, share)| share < least_limit);
            for group in groups.iter_mut().filter(|group| group.rate.is_none()) {
                let crossed = &crossings[group.links.clone()];
                let (rate, link) = match tightest {
                    Some((link, share)) if crossed.contains(&link) => (share, Some(link)),
                    None if group.limit == least_limit => (least_limit, None),
                    _ => continue,
                };
                group.rate = Some((rate, link));
                for &link in crossed {
                    links[link].0 -= rate * group.transfers;
                    links[link].1 -= group.transfers;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::mix;

    /// Rates are max-min fair if each is at its limit, or is the greatest on a link that is full.
    #[test]
    fn every_rate_has_a_bottleneck_and_no_link_is_overfull() {
        for seed in 0..300 {
            let draw = |label: usize, below: u64| mix(seed * 1000 + label as u64) % below;
            let capacities: Vec<f64> = (0..5).map(|link| 1.0 + draw(link, 50) as f64).collect();
            let mut filling = Filling {
                links: capacities.iter().map(|&left| (left, 0.0)).collect(),
                ..Filling::default()
            };
            for group in 1..8 {
                let first = filling.crossings.len();
                filling.crossings.extend((0..5).filter(|&link| draw(10 * group + link, 3) == 0));
                filling.groups.push(Group {
                    transfers: 1.0 + draw(100 + group, 3) as f64,
                    limit: 1.0 + draw(200 + group, 30) as f64,
                    links: first..filling.crossings.len(),
                    rate: None,
                });
            }
            filling.solve();
            let rate = |group: &Group| group.rate.unwrap().0;
            let on = |link: usize| {
                let crossings = &filling.crossings;
                filling
                    .groups
                    .iter()
                    .filter(move |group| crossings[group.links.clone()].contains(&link))
            };
            let load = |link| on(link).map(|group| rate(group) * group.transfers).sum::<f64>();
            assert!((0..5).all(|link| load(link) <= capacities[link] + 1e-9));
            for group in &filling.groups {
                match group.rate.unwrap() {
                    (own, None) => assert_eq!(own, group.limit),
                    (own, Some(link)) => {
                        assert!(own < group.limit && load(link) >= capacities[link] - 1e-9);
                        assert!(on(link).all(|other| rate(other) <= own + 1e-9));
                    }
                }
            }
        }
    }
}
