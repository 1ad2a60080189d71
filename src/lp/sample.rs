//! Videos that stand for a whole program.

use super::Program;
use crate::model::VideoId;

pub(super) struct Sample {
    /// Each with the number of videos that it stands for.
    pub videos: Vec<(VideoId, f64)>,
    /// The number of their clients and offers.
    pub size: usize,
}

impl Sample {
    pub fn of_all(program: &Program<'_>) -> Self {
        Self::new(program, program.world.catalog().videos().map(|video| (video, 1.0)).collect())
    }

    /// About `count` videos, spread evenly over the ranks of demand. A video's chance goes with the
    /// root of its demand, as the number of its copies roughly does.
    pub fn of_some(program: &Program<'_>, count: usize) -> Self {
        let root = |video| program.clients(video).iter().map(|it| it.share).sum::<f64>().sqrt();
        let mut ranked = Vec::from_iter(program.world.catalog().videos().map(|it| (it, root(it))));
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        let spacing = ranked.iter().map(|(_, root)| root).sum::<f64>() / count as f64;
        let mut due = 0.5;
        let picked = ranked.into_iter().filter_map(|(video, root)| {
            let chance = (root / spacing).min(1.0);
            due += chance;
            (due >= 1.0).then(|| {
                due -= 1.0;
                (video, 1.0 / chance)
            })
        });
        Self::new(program, picked.collect())
    }

    fn new(program: &Program<'_>, videos: Vec<(VideoId, f64)>) -> Self {
        let clients = videos.iter().flat_map(|&(video, _)| program.clients(video));
        Self { size: clients.map(|client| 1 + program.offers(client).len()).sum(), videos }
    }
}
