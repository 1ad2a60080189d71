//! A crowd: more Poisson arrivals for one video, for a while.

use crate::model::{StationId, Time, VideoId};

#[derive(Clone, Debug)]
pub(crate) struct Crowd {
    pub begins: Time,
    /// It may be never.
    pub ends: Time,
    pub video: VideoId,
    /// Arrivals a second at each of the stations.
    pub rate: f64,
    pub stations: Vec<StationId>,
}
