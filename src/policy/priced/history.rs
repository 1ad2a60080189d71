//! Fading counts of past requests, and how many further requests each count foretells.
//!
//! This is a Hawkes process with exponential kernels, fitted online by expectation-maximisation. As
//! in LHD (Beckmann et al., 2018), keys fall into classes by how often they were asked for, and each
//! class has weights of its own. Time is counted in requests.

use std::array::from_fn;
use std::hash::Hash;
use std::sync::LazyLock;

use foldhash::fast::FixedState;
use indexmap::IndexMap;

/// A record has a count for each half-life, and lastly a one that never fades.
pub(super) const FEATURES: usize = 8;
const CONSTANT: usize = FEATURES - 1;
const SHORTEST_HALF_LIFE: f64 = 2.0;
const HALF_LIFE_RATIO: f64 = 8.0;
/// 1 request, 2, 3 to 4, and more.
const CLASSES: usize = 4;
/// Every weight is credited this share of its exposure, so that none dies.
const LEAST_CREDIT: f32 = 1e-5;

pub(super) type Features = [f32; FEATURES];

struct Fading {
    /// The share of each count that is lost at each request.
    rates: Features,
    /// What is left of a count, by each byte of its age.
    left: [[Features; 256]; 4],
}

static FADING: LazyLock<Fading> = LazyLock::new(|| {
    let rates: [f64; FEATURES] = from_fn(|feature| match feature {
        CONSTANT => 0.0,
        _ => {
            std::f64::consts::LN_2
                / (SHORTEST_HALF_LIFE * libm::pow(HALF_LIFE_RATIO, feature as f64))
        }
    });
    // What has all but faded is cleared, since arithmetic on subnormal numbers is slow.
    let left = |age: usize| {
        rates
            .map(|rate| libm::exp(-rate * age as f64) as f32)
            .map(|it| if it < 1e-6 { 0.0 } else { it })
    };
    Fading {
        rates: rates.map(|rate| rate as f32),
        left: from_fn(|byte| from_fn(|value| left(value << (8 * byte)))),
    }
});

#[inline]
pub(super) fn product(a: &Features, b: &Features) -> Features {
    from_fn(|feature| a[feature] * b[feature])
}

#[inline]
pub(super) fn sum(parts: &Features) -> f32 {
    let [a, b, c, d] = from_fn(|lane| parts[lane] + parts[lane + 4]);
    (a + c) + (b + d)
}

/// How fast the sum of `parts` is falling, for each request.
#[inline]
pub(super) fn fall(parts: &Features) -> f32 {
    sum(&product(parts, &FADING.rates))
}

#[derive(Clone, Copy, Default)]
pub(super) struct Record {
    pub counts: Features,
    /// When the counts held.
    at: u64,
    requests: u32,
}

impl Record {
    #[inline]
    fn aged(&self, now: u64) -> Self {
        let age = u32::try_from(now - self.at).unwrap_or(u32::MAX).to_le_bytes();
        let left = age.iter().zip(&FADING.left).map(|(&byte, left)| &left[usize::from(byte)]);
        Self { counts: left.fold(self.counts, |it, left| product(&it, left)), at: now, ..*self }
    }

    #[inline]
    fn class(&self) -> usize {
        (self.requests.next_power_of_two().ilog2() as usize).min(CLASSES - 1)
    }
}

#[derive(Clone, Copy, Default)]
struct Class {
    /// The sum of its records' counts.
    totals: [f64; FEATURES],
    /// Those, summed over the requests since the weights were last set.
    exposed: [f64; FEATURES],
    /// The requests since then that each count explains.
    explained: Features,
    /// Running means of the same two. The exposure is a share of that of all classes.
    exposure: Features,
    credit: Features,
    /// The chance that the next request is for a key, for each unit of its counts.
    weights: Features,
}

pub(super) struct History<Key> {
    records: IndexMap<Key, Record, FixedState>,
    classes: [Class; CLASSES],
    /// Over all classes, for counts whose class is not known.
    pub mean_weights: Features,
    left_after_one: [f64; FEATURES],
    now: u64,
}

impl<Key: Copy + Eq + Hash> History<Key> {
    pub fn new() -> Self {
        // Until it knows better, half of all requests are repeats, shared evenly among the counts.
        let prior = Class {
            exposure: [0.1; _],
            credit: [0.1 * 0.25 / FEATURES as f32; _],
            weights: [1e-3; _],
            ..Class::default()
        };
        Self {
            records: IndexMap::default(),
            classes: [prior; _],
            mean_weights: prior.weights,
            left_after_one: FADING.rates.map(|rate| libm::exp(-f64::from(rate))),
            now: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.records.len()
    }

    /// The record of `key` as it stands now. One that was never asked for has counts of zero.
    #[inline]
    pub fn get(&self, key: Key) -> Record {
        self.records.get(&key).map_or_else(Record::default, |record| record.aged(self.now))
    }

    /// Each count's part in the chance that the next request is for the key of `record`.
    #[inline]
    pub fn parts(&self, record: &Record) -> Features {
        product(&record.counts, &self.classes[record.class()].weights)
    }

    /// Counts a request for `key`, whose record is `old`. Each of its parts explains `scale` times
    /// itself of that request.
    #[inline]
    pub fn count(&mut self, key: Key, old: &Record, scale: f32) {
        let parts = self.parts(old);
        let mut new = Record {
            counts: old.counts.map(|it| it + 1.0),
            at: self.now,
            requests: old.requests.saturating_add(1),
        };
        new.counts[CONSTANT] = 1.0;
        self.records.insert(key, new);

        // The record leaves its old class and joins its new one, and then one request passes.
        for Class { totals, exposed, .. } in &mut self.classes {
            *exposed = from_fn(|k| exposed[k] + totals[k]);
        }
        let Class { totals, explained, .. } = &mut self.classes[old.class()];
        *explained = from_fn(|k| explained[k] + parts[k] * scale);
        *totals = from_fn(|k| (totals[k] - f64::from(old.counts[k])).max(0.0));
        let totals = &mut self.classes[new.class()].totals;
        *totals = from_fn(|k| totals[k] + f64::from(new.counts[k]));
        for Class { totals, .. } in &mut self.classes {
            *totals = from_fn(|k| totals[k] * self.left_after_one[k]);
        }
        self.now += 1;
    }

    /// Moves the weights by `step` towards what the last `requests` suggest.
    pub fn learn(&mut self, requests: f32, step: f32) {
        let over_classes = |of: fn(&Class) -> &[f64; FEATURES]| -> Features {
            from_fn(|k| self.classes.iter().map(|class| of(class)[k]).sum::<f64>().max(1e-6) as f32)
        };
        let all_exposed = over_classes(|class| &class.exposed);
        let all_totals = over_classes(|class| &class.totals);
        self.mean_weights = [0.0; _];
        for class in &mut self.classes {
            for k in 0..FEATURES {
                let share = class.exposed[k] as f32 / all_exposed[k] + 1e-6;
                let credit = class.explained[k] / requests + LEAST_CREDIT * share;
                class.exposure[k] += step * (share - class.exposure[k]);
                class.credit[k] += step * (credit - class.credit[k]);
                class.weights[k] = class.credit[k] / (class.exposure[k] * all_totals[k]);
                self.mean_weights[k] += class.credit[k] / all_totals[k];
            }
            class.exposed = [0.0; _];
            class.explained = [0.0; _];
            class.totals = class.totals.map(|total| if total < 1e-30 { 0.0 } else { total });
        }
    }

    /// Forgets the half of the keys that are least likely to be asked for.
    #[cold]
    pub fn halve(&mut self) {
        let chance = |record: &Record| sum(&self.parts(&record.aged(self.now)));
        let mut ranked: Vec<(f32, usize)> = self.records.values().map(chance).zip(0..).collect();
        let half = ranked.len() / 2;
        ranked.select_nth_unstable_by(half, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let mut is_forgotten = vec![false; ranked.len()];
        ranked[..half].iter().for_each(|&(_, position)| is_forgotten[position] = true);
        let mut is_forgotten = is_forgotten.into_iter();
        self.records.retain(|_, record| {
            if is_forgotten.next() != Some(true) {
                return true;
            }
            let counts = record.aged(self.now).counts;
            let totals = &mut self.classes[record.class()].totals;
            *totals = from_fn(|k| (totals[k] - f64::from(counts[k])).max(0.0));
            false
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::mix;

    /// Each key is asked for again at once with a chance of a half, and never later.
    fn after_bursts(requests: u64) -> (History<u64>, u64) {
        let mut history = History::new();
        let mut key = 0;
        for request in 1..=requests {
            key += mix(request) % 2;
            let record = history.get(key);
            let chance = sum(&history.parts(&record));
            history.count(key, &record, if chance > 0.0 { chance.recip() } else { 0.0 });
            if request % 16 == 0 {
                history.learn(16.0, 0.05);
            }
        }
        (history, key)
    }

    #[test]
    fn the_chances_add_up_to_the_share_of_repeats_and_go_to_the_latest_keys() {
        // The sum depends on how the latest burst stands, so it is a mean over moments.
        let (mut all, mut latest) = (0.0, 0.0);
        for (history, last) in (5_000..5_040).map(after_bursts) {
            let chance = |key| sum(&history.parts(&history.get(key))) / 40.0;
            all += (0..=last).map(chance).sum::<f32>();
            latest += (last - 5..=last).map(chance).sum::<f32>();
        }
        assert!((0.35..0.65).contains(&all) && latest > 0.9 * all, "{latest} of {all}");
    }

    #[test]
    fn halving_forgets_the_least_likely_and_takes_them_off_the_totals() {
        let (mut history, last) = after_bursts(2_000);
        let before = history.len();
        history.halve();
        assert_eq!(history.len(), before.div_ceil(2));
        assert!((last - 20..=last).all(|key| history.get(key).requests > 0));
        let known: f64 = history.classes.iter().map(|class| class.totals[CONSTANT]).sum();
        assert_eq!(known, history.len() as f64);
    }
}
