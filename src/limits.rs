//! The stated limits on input. `docs/scenario.md` lists them for users.

use crate::error::{Error, Result};
use crate::text::grouped;

/// The most there may be of one thing.
pub(crate) struct Limit {
    pub most: u64,
    of: &'static str,
}

impl Limit {
    pub fn check(&self, count: impl TryInto<u64>) -> Result<()> {
        match count.try_into() {
            Ok(count) if count <= self.most => Ok(()),
            _ => Err(self.exceeded()),
        }
    }

    pub fn exceeded(&self) -> Error {
        Error::bad_input(format!("too many {}", self.of))
            .help(format!("the limit is {}", grouped(self.most)))
    }
}

pub(crate) const YAML_BYTES: Limit = Limit { most: 2_000_000, of: "bytes of YAML" };
pub(crate) const YAML_DEPTH: Limit = Limit { most: 32, of: "levels of nesting" };
pub(crate) const YAML_NODES: Limit = Limit { most: 250_000, of: "YAML values, aliases included" };
pub(crate) const LINE_BYTES: Limit = Limit { most: 1_000_000, of: "bytes in one line" };
pub(crate) const LOG_FIELDS: Limit = Limit { most: 1_000, of: "different fields in a log" };
pub(crate) const LOG_DEPTH: Limit = Limit { most: 32, of: "levels of nesting" };
pub(crate) const VIDEOS: Limit = Limit { most: 50_000_000, of: "videos" };
pub(crate) const PLAYLIST_BYTES: Limit = Limit { most: 20_000_000, of: "bytes in a playlist" };
pub(crate) const VERSIONS: Limit = Limit { most: 64, of: "versions" };
pub(crate) const GENRES: Limit = Limit { most: 1_000, of: "genres" };
pub(crate) const SERVERS: Limit = Limit { most: 5_000, of: "servers" };
pub(crate) const STATIONS: Limit = Limit { most: 1_000_000, of: "stations" };
pub(crate) const GROUPING: Limit = Limit { most: 100_000_000, of: "sites × servers to group" };
pub(crate) const LINK_HOURS: Limit = Limit { most: 24, of: "hours of latency on one link" };
pub(crate) const XML_BYTES: Limit = Limit { most: 50_000_000, of: "bytes of XML" };
pub(crate) const XML_DEPTH: Limit = Limit { most: 32, of: "levels of nesting" };
pub(crate) const XML_NODES: Limit = Limit { most: 5_000_000, of: "XML elements and texts" };
pub(crate) const NETWORK_BYTES: Limit = Limit { most: 50_000_000, of: "bytes in a network's file" };
pub(crate) const NETWORK_DEPTH: Limit = Limit { most: 32, of: "levels of nesting" };
pub(crate) const NETWORK_VALUES: Limit =
    Limit { most: 5_000_000, of: "values in a network's file" };
pub(crate) const EDGES: Limit = Limit { most: 5_000_000, of: "edges" };
pub(crate) const USERS: Limit = Limit { most: 10_000_000, of: "users" };
/// Bounds the index of who holds what, which has a bit for each.
pub(crate) const POSSIBLE_COPIES: Limit =
    Limit { most: 20_000_000_000, of: "videos × versions × servers" };
pub(crate) const CATALOG_ENTRIES: Limit = Limit { most: 200_000_000, of: "videos × versions" };
pub(crate) const REQUESTS: Limit = Limit { most: 1_000_000_000_000, of: "requests in a run" };
pub(crate) const OPEN_STREAMS: Limit =
    Limit { most: 20_000_000, of: "streams open at once (rate × duration)" };
pub(crate) const YEARS: Limit = Limit { most: 100, of: "years of simulated time" };
pub(crate) const PERIODS: Limit = Limit { most: 100_000, of: "popularity periods in a run" };
pub(crate) const PROFILE_STEPS: Limit = Limit { most: 100_000, of: "steps in a profile" };
pub(crate) const AGEING_WEIGHTS: Limit =
    Limit { most: 50_000_000, of: "videos × stations for `lifetime` with `shuffle`" };
pub(crate) const REDRAWN_WEIGHTS: Limit =
    Limit { most: 2_000_000_000, of: "videos × rankings in a run for `lifetime` with `redraw`" };
pub(crate) const EVENTS: Limit = Limit { most: 20_000, of: "events" };
pub(crate) const INTERVALS: Limit = Limit { most: 20_000, of: "intervals in a run" };
/// Every link is read at the end of each interval.
pub(crate) const LINK_READINGS: Limit = Limit { most: 1_000_000_000, of: "intervals × links" };
pub(crate) const ALL_INTERVALS: Limit = Limit { most: 1_000_000, of: "intervals in all runs" };
pub(crate) const SWEEP_POINTS: Limit = Limit { most: 50_000, of: "sweep points" };
pub(crate) const SIZED_POINTS: Limit = Limit {
    most: SWEEP_POINTS.most,
    of: "sweep points to try them all; `--search local` takes more",
};
pub(crate) const SEARCHED_POINTS: Limit =
    Limit { most: 1_000_000_000_000_000_000, of: "sweep points to search" };
pub(crate) const BILLED_MEANS: Limit =
    Limit { most: 50_000_000, of: "five-minute means of links to bill" };
pub(crate) const RUNS: Limit =
    Limit { most: 200_000, of: "runs (sweep points × policies × replications)" };
pub(crate) const PETABYTES: Limit = Limit { most: 1_000, of: "petabytes in the library" };
pub(crate) const VERSION_SPELLINGS: Limit =
    Limit { most: 256, of: "different values in the `version` column" };
pub(crate) const TRACE_FILES: Limit = Limit { most: 10_000, of: "files in a trace" };
pub(crate) const KEPT_VALUES: Limit = Limit { most: 100_000, of: "values to keep of a column" };
pub(crate) const PATTERN_BYTES: Limit = Limit { most: 1_000, of: "bytes in a pattern" };
pub(crate) const COMPILED_PATTERN_BYTES: Limit =
    Limit { most: 10_000_000, of: "bytes in the pattern once its repeats are spelt out" };
pub(crate) const VERSION_GBPS: Limit = Limit { most: 100, of: "Gbps in one version" };
pub(crate) const POLICIES: Limit = Limit { most: 1_000, of: "policies" };
pub(crate) const USES_KEPT: Limit = Limit { most: 1_000, of: "uses to remember" };
pub(crate) const FORESEEN_REQUESTS: Limit =
    Limit { most: 1_000_000_000, of: "requests for `belady` to look ahead over" };
pub(crate) const NAME_BYTES: Limit = Limit { most: 200, of: "bytes in a name" };
pub(crate) const CORES: Limit = Limit { most: 100_000, of: "cores for one version" };
pub(crate) const ARRIVAL_RATE: Limit =
    Limit { most: 1_000_000, of: "requests a second at one station" };
pub(crate) const PLAN_BYTES: Limit = Limit { most: 500_000_000, of: "bytes in a plan" };
pub(crate) const PLANNED_COPIES: Limit =
    Limit { most: 20_000_000, of: "videos × versions × servers to plan for" };
pub(crate) const EXACT_COPIES: Limit =
    Limit { most: 60, of: "videos × versions × servers for `ilp`" };
pub(crate) const PROGRAM_OPTIONS: Limit = Limit {
    most: 40_000_000,
    of: "ways to serve a request in the program (about videos × versions² × servers²)",
};
pub(crate) const TRACE_EVENTS: Limit = Limit { most: 200_000_000, of: "events in a trace to open" };
pub(crate) const TRACE_OPTIONS: Limit =
    Limit { most: 500_000_000, of: "options in a trace to open" };
pub(crate) const TRACE_NOTES: Limit =
    Limit { most: 500_000_000, of: "prices or values in a trace to open" };
pub(crate) const TRACE_LINE_BYTES: Limit =
    Limit { most: 200_000_000, of: "bytes in one line of a trace" };
/// Each has a 32-bit id.
pub(crate) const SEGMENTS: Limit = Limit { most: 4_000_000_000, of: "segments in the catalog" };
pub(crate) const PREFETCH: Limit = Limit { most: 1_000, of: "segments to prefetch" };
pub(crate) const ADMIT: Limit = Limit { most: 1_000_000, of: "times before a copy is admitted" };
pub(crate) const RETENTION_POINTS: Limit = Limit { most: 10_000, of: "points of retention" };
pub(crate) const BANDWIDTH_LOGS: Limit = Limit { most: 100_000, of: "bandwidth logs" };
pub(crate) const BANDWIDTH_BYTES: Limit =
    Limit { most: 100_000_000, of: "bytes in a bandwidth log" };
pub(crate) const RADIO_GBPS: Limit = Limit { most: 1_000, of: "Gbps for one viewer" };
pub(crate) const MOVIE_BYTES: Limit = Limit { most: 50_000_000, of: "bytes in a movie file" };
