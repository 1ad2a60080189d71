use super::{Item, WORK_LIMIT, solve};

/// A seeded source of numbers below a limit.
fn numbers(mut state: u64) -> impl FnMut(u64) -> u64 {
    move |limit| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 24) % limit
    }
}

/// The value and gap of a solution, which must fit.
fn solved(groups: &[Vec<Item>], capacity: u64, work_limit: usize) -> (f64, f64) {
    let solution = solve(groups, capacity, work_limit);
    let taken = groups.iter().zip(&solution.picks).filter_map(|(group, &pick)| Some(group[pick?]));
    assert!(taken.clone().map(|item| item.size).sum::<u64>() <= capacity);
    (taken.map(|item| item.value).sum(), solution.gap)
}

fn brute_force(groups: &[Vec<Item>], capacity: u64) -> f64 {
    let Some((group, rest)) = groups.split_first() else { return 0.0 };
    let fitting = group.iter().filter(|item| item.size <= capacity);
    let values = fitting.map(|item| item.value + brute_force(rest, capacity - item.size));
    values.fold(brute_force(rest, capacity), f64::max)
}

fn by_table(groups: &[Vec<Item>], capacity: u64) -> f64 {
    let mut best = vec![0.0; capacity as usize + 1];
    for group in groups {
        for room in (0..best.len()).rev() {
            let fitting = group.iter().filter(|item| item.size as usize <= room);
            let values = fitting.map(|item| item.value + best[room - item.size as usize]);
            best[room] = values.fold(best[room], f64::max);
        }
    }
    best[capacity as usize]
}

/// Values are unrelated to sizes, often tied, close to the sizes or equal to them.
fn instance(seed: u64, most_groups: u64, size_limit: u64) -> (Vec<Vec<Item>>, u64) {
    let mut below = numbers(seed);
    let count = below(most_groups + 1);
    let width = 1 + below(3);
    let capacity = below(count * size_limit / 2 + 1);
    let mut item = || {
        let size = below(size_limit);
        let value = [below(1000), below(3), size + below(3), size][seed as usize % 4];
        Item { size, value: value as f64 / 7.0 }
    };
    ((0..count).map(|_| (0..width).map(|_| item()).collect()).collect(), capacity)
}

#[track_caller]
fn assert_optimal(groups: &[Vec<Item>], capacity: u64, optimum: f64) {
    let (value, gap) = solved(groups, capacity, WORK_LIMIT);
    assert!((value - optimum).abs() <= 1e-11 * optimum, "{value} for {optimum}: {groups:?}");
    assert_eq!(gap, 0.0);
}

#[test]
fn equals_brute_force() {
    for seed in 0..3000 {
        let (groups, capacity) = instance(seed, 7, [5, 100, 1 << 36][seed as usize % 3]);
        assert_optimal(&groups, capacity, brute_force(&groups, capacity));
    }
}

#[test]
fn equals_a_table_over_the_capacity() {
    for seed in 0..600 {
        let (groups, capacity) = instance(seed, 100, [3, 6, 40][seed as usize % 3]);
        assert_optimal(&groups, capacity, by_table(&groups, capacity));
    }
}

#[test]
fn the_gap_at_the_limit_covers_the_optimum() {
    let mut stopped = 0;
    for seed in 0..1000 {
        let (groups, capacity) = instance(seed, 7, 1000);
        let (value, gap) = solved(&groups, capacity, seed as usize % 23);
        assert!(value + gap >= brute_force(&groups, capacity) - 1e-8, "seed {seed}");
        stopped += usize::from(gap > 0.0);
    }
    assert!(stopped > 100);
}

#[test]
fn large_catalogs_are_solved_within_the_limit() {
    for videos in [21, 1000, 100_000] {
        for (zipf, durations) in [(0.8, 1), (0.0, 1), (0.8, 3_000_000), (0.0, 3_000_000)] {
            let mut below = numbers(videos);
            let group = |rank| {
                let millis = 600_000 + below(durations);
                let versions = [50, 112, 167, 205, 563].into_iter().zip(1..);
                let share = (rank as f64).powf(-zipf);
                versions
                    .map(|(rate, n)| Item { size: rate * millis, value: share * f64::from(n) })
                    .collect()
            };
            let groups: Vec<Vec<Item>> = (1..=videos).map(group).collect();
            let capacity = groups.iter().flatten().map(|item| item.size).sum::<u64>() / 7;
            let (_, gap) = solved(&groups, capacity, WORK_LIMIT);
            assert_eq!(gap, 0.0, "{videos} videos, Zipf {zipf}, {durations} durations");
        }
    }
}
