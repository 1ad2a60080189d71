//! The parts of a policy that are plain values, each with its default.

/// What a policy allows its servers to do.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Abilities {
    pub peers: bool,
    pub transcode: bool,
}

/// Which versions of a video a server keeps when it has delivered one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Keep {
    /// Every version.
    All,
    /// Only the highest so far.
    Highest,
    /// Only the one delivered last.
    Latest,
}

impl Keep {
    pub(crate) const ALL: [Self; 3] = [Self::All, Self::Highest, Self::Latest];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::All => "all",
            Self::Highest => "highest",
            Self::Latest => "latest",
        }
    }
}

/// Each field goes by its key in a scenario.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub peers: bool,
    pub transcode: bool,
    pub keep: Keep,
    pub recommend: Option<f64>,
    pub k: usize,
    pub beta: f64,
    pub selective: bool,
}

impl Settings {
    /// Those of a plain cache, from which every preset starts.
    pub const PLAIN: Self = Self {
        peers: false,
        transcode: false,
        keep: Keep::All,
        recommend: None,
        k: 2,
        beta: 1.0,
        selective: false,
    };

    pub fn abilities(&self) -> Abilities {
        Abilities { peers: self.peers, transcode: self.transcode }
    }
}
