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

/// Which of the servers that a delivery passes store it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Store {
    /// The home.
    Home,
    /// The home, and every server between it and the source.
    Path,
    /// Of those, only the one nearest to the source.
    Down,
}

impl Store {
    pub(crate) const ALL: [Self; 3] = [Self::Home, Self::Path, Self::Down];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Home => "home",
            Self::Path => "path",
            Self::Down => "down",
        }
    }
}

/// Each field goes by its key in a scenario.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub peers: bool,
    /// `peers: path`.
    pub peers_on_path: bool,
    pub transcode: bool,
    pub keep: Keep,
    pub store: Store,
    pub admit: u32,
    pub recommend: Option<f64>,
    pub k: usize,
    pub beta: f64,
    pub selective: bool,
    pub coalesce: bool,
    pub prefetch: usize,
    pub headroom: f64,
}

impl Settings {
    pub const HEADROOMS: std::ops::RangeInclusive<f64> = 0.01..=1_000.0;

    /// Those of a plain cache, from which every preset starts.
    pub const PLAIN: Self = Self {
        peers: false,
        peers_on_path: false,
        transcode: false,
        keep: Keep::All,
        store: Store::Home,
        admit: 1,
        recommend: None,
        k: 2,
        beta: 1.0,
        selective: false,
        coalesce: true,
        prefetch: 0,
        headroom: 1.0,
    };

    pub fn abilities(&self) -> Abilities {
        Abilities { peers: self.peers, transcode: self.transcode }
    }
}
