//! A scenario's `events`, and what they do to streams and fetches.

use super::{Bytes, LinkEnds, LinkId, ServerId, Session, Stream, Time, VideoId, World};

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

    /// Whether it takes away the link with these `ends`.
    pub(crate) fn cuts(self, ends: LinkEnds) -> bool {
        let Self::Cut { server, other } = self else { return false };
        match other {
            Some(other) => [(server, other), (other, server)]
                .iter()
                .any(|&(a, b)| ends == LinkEnds::Peer(a, b)),
            None => ends == LinkEnds::Origin(server),
        }
    }

    /// The servers that it names.
    pub(crate) fn servers(self) -> impl Iterator<Item = ServerId> {
        let servers = match self {
            Self::Fail { server, .. } => [Some(server), None],
            Self::Cut { server, other } => [Some(server), other],
            Self::Crowd { .. } => [None, None],
        };
        servers.into_iter().flatten()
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

impl Loss {
    pub fn name(self) -> &'static str {
        match self {
            Self::Source(_) => "source",
            Self::Transcoder(_) => "transcoder",
            Self::Link(_) => "link",
            Self::Fetch(_) => "fetch",
        }
    }

    /// The one that has failed.
    pub fn server(self) -> Option<ServerId> {
        if let Self::Source(server) | Self::Transcoder(server) = self { Some(server) } else { None }
    }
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
