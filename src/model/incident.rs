//! A scenario's `events`, and what they do to streams and fetches.

use super::{Bytes, LinkId, ServerId, Session, Stream, Time, VideoId, World};

/// What one of a scenario's `events` does while it lasts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Disruption {
    /// A server serves, stores and transcodes nothing. Its site still forwards.
    #[non_exhaustive]
    Fail {
        /// Which one.
        server: ServerId,
        /// Whether it loses its copies.
        wipes: bool,
    },
    /// A link is gone.
    #[non_exhaustive]
    Cut {
        /// One end.
        server: ServerId,
        /// The other end. `None` for the origin.
        other: Option<ServerId>,
    },
    /// More viewers ask for one video.
    #[non_exhaustive]
    Crowd {
        /// In [`Catalog::whole_videos`](crate::Catalog::whole_videos).
        video: VideoId,
    },
}

impl Disruption {
    /// Whether it changes the network.
    pub(crate) fn is_outage(self) -> bool {
        !matches!(self, Self::Crowd { .. })
    }

    /// Its key in a scenario.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Fail { .. } => "fail",
            Self::Cut { .. } => "cut",
            Self::Crowd { .. } => "crowd",
        }
    }

    /// What it happens to: a server, the two ends of a link, or a video.
    pub(crate) fn subjects(self, world: &World) -> Vec<String> {
        let name = |server| world.network().server(server).name.clone();
        match self {
            Self::Fail { server, .. } => vec![name(server)],
            Self::Cut { server, other } => {
                vec![name(server), other.map_or_else(|| "origin".to_owned(), name)]
            }
            Self::Crowd { video } => vec![world.catalog().whole_videos().name(video).into_owned()],
        }
    }
}

/// One of a scenario's `events`. [`Event`](super::Event) is the engine's word for what it reports.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Incident {
    pub begins: Time,
    /// After `begins`. It may be never.
    pub ends: Time,
    pub disruption: Disruption,
}

/// What a stream or a fetch cannot go on without.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Loss {
    Source(ServerId),
    Transcoder(ServerId),
    Link(LinkId),
    /// The fetch that it had joined, by the request that began that.
    Fetch(u64),
}

/// A stream or a fetch that has lost its source, its transcoder or a link.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Interruption<'a> {
    /// With the delivery that it had until now.
    pub stream: &'a Stream,
    /// For a fetch: whose request began it.
    pub session: Option<&'a Session>,
    /// How much of the delivery's `moved_bytes` has not crossed the backhaul.
    pub unmoved: Bytes,
    pub(crate) loss: Loss,
}
