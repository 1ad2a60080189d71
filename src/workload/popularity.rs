//! How popular each rank is.

use super::VersionMix;
use crate::model::{Catalog, Time, VideoId};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Popularity {
    /// Unused when the catalog has weights.
    pub zipf: f64,
    /// Each station ranks the videos in its own order.
    pub shuffle: bool,
    /// The length of a period with one ranking.
    pub redraw: Option<Time>,
    /// How long a video's weight takes to fall by a factor of e, from its release.
    pub lifetime: Option<Time>,
}

impl Popularity {
    /// The weight of each rank, greatest first. They add up to 1.
    pub(super) fn weights(&self, catalog: &Catalog) -> Vec<f64> {
        let weights: Vec<f64> = match &catalog.weights {
            Some(weights) => {
                by_weight(catalog).iter().map(|video| weights[video.index()]).collect()
            }
            None => (1..=catalog.videos().len())
                .map(|rank| libm::pow(rank as f64, -self.zipf))
                .collect(),
        };
        let total: f64 = weights.iter().sum();
        weights.into_iter().map(|weight| weight / total).collect()
    }
}

/// The rank of each video in [`by_weight`], if versions go by rank.
pub(super) fn ranks_for(mix: &VersionMix, catalog: &Catalog) -> Vec<usize> {
    let mut ranks = Vec::new();
    if matches!(mix, VersionMix::ByRank) {
        ranks.resize(catalog.videos().len(), 0);
        by_weight(catalog)
            .into_iter()
            .enumerate()
            .for_each(|(rank, video)| ranks[video.index()] = rank);
    }
    ranks
}

/// The videos by falling weight, and otherwise in catalog order.
pub(super) fn by_weight(catalog: &Catalog) -> Vec<VideoId> {
    let mut videos: Vec<VideoId> = catalog.videos().collect();
    if let Some(weights) = &catalog.weights {
        videos.sort_by(|a, b| weights[b.index()].total_cmp(&weights[a.index()]));
    }
    videos
}
