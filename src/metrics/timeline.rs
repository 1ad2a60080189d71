//! Figures over time, in at most 64 equal steps however long the run turns out to be.

use serde::{Deserialize, Serialize};

use crate::model::{LinkEnds, LinkId, Network, Time};

const MOST_STEPS: usize = 64;
/// A short run gets fewer steps, so that each has about this many requests or more.
const REQUESTS_PER_STEP: u64 = 8;
/// 1/512 s, so that doubling reaches whole seconds.
const FIRST_STEP: Time = Time(1_953_125);

/// Each sample has a number for every link that is followed.
const MOST_LINKS_FOLLOWED: usize = 10_000;
const MOST_LINKS_LISTED: usize = 5;

/// The links that can fill. Of too many, those to the origin.
pub(super) fn followed_links(network: &Network) -> Vec<LinkId> {
    let limited =
        || network.links.iter().enumerate().filter(|(_, link)| link.capacity.finite().is_some());
    let are_few = limited().count() <= MOST_LINKS_FOLLOWED;
    let followed =
        limited().filter(|(_, link)| are_few || matches!(link.ends, LinkEnds::Origin(_)));
    followed.map(|(index, _)| LinkId::new(index)).collect()
}

/// Four decimals are plenty for a figure, and keep the results small.
fn shortened(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}

/// Running totals since the window opened.
#[derive(Clone, Debug, Default)]
pub(super) struct Totals {
    pub requests: u64,
    pub hits: u64,
    pub rejected: u64,
    /// Under playback, the seconds stalled and played.
    pub viewing: Option<[f64; 2]>,
    /// For each server, the integrals of its load, its transcodes and its streams.
    pub integrals: Vec<[f64; 3]>,
    /// The integral of each link that is followed.
    pub links: Vec<f64>,
}

/// Takes [`Totals`] at the end of each step, and doubles the step when there are too many.
#[derive(Clone, Debug)]
pub(super) struct Sampler {
    start: Time,
    step: Time,
    samples: Vec<Totals>,
}

impl Sampler {
    pub fn new(start: Time) -> Self {
        Self { start, step: FIRST_STEP, samples: Vec::new() }
    }

    /// When the current step ends.
    pub fn due(&self) -> Time {
        self.start + Time(self.step.0.saturating_mul(self.samples.len() as u64 + 1))
    }

    /// Ends every step that is over before `time`.
    pub fn catch_up(&mut self, time: Time, totals_at: impl Fn(Time) -> Totals) {
        self.coarsen(time, MOST_STEPS as u64);
        while self.due() < time {
            self.samples.push(totals_at(self.due()));
        }
    }

    fn coarsen(&mut self, time: Time, most_steps: u64) {
        while (time - self.start).0.div_ceil(self.step.0) > most_steps {
            self.step = self.step + self.step;
            self.samples =
                std::mem::take(&mut self.samples).into_iter().skip(1).step_by(2).collect();
        }
    }

    pub fn finish(
        mut self,
        end: Time,
        last: Totals,
        links: &[LinkId],
        network: &Network,
    ) -> Timeline {
        self.coarsen(end, (last.requests / REQUESTS_PER_STEP).max(1));
        let none = Totals {
            viewing: last.viewing.map(|_| [0.0; 2]),
            integrals: vec![[0.0; 3]; last.integrals.len()],
            links: vec![0.0; links.len()],
            ..Totals::default()
        };
        self.samples.insert(0, none);
        self.samples.push(last);
        let steps = || self.samples.windows(2).map(|pair| (&pair[0], &pair[1]));
        let length = |index: usize| {
            self.step.0.min((end - self.start).0 - index as u64 * self.step.0).max(1) as f64
        };
        let servers = network.servers().map(|server| {
            let means = |of: usize, divisor: u64| {
                let mean = |(index, (from, to)): (usize, (&Totals, &Totals))| {
                    let integral =
                        to.integrals[server.index()][of] - from.integrals[server.index()][of];
                    shortened(integral / length(index) / divisor as f64)
                };
                steps().enumerate().map(mean).collect()
            };
            ServerTimeline {
                server: network.server(server).name.clone(),
                transcoder_utilisation: network
                    .server(server)
                    .budget
                    .finite()
                    .map(|limit| means(0, limit)),
                transcodes: means(1, 1),
                streams: means(2, 1),
            }
        });
        let shares = |(at, &link): (usize, &LinkId)| {
            let capacity = network.links[link.index()].capacity.0.max(1) as f64;
            let shares = steps().enumerate().map(|(index, (from, to))| {
                shortened((to.links[at] - from.links[at]) / length(index) / capacity)
            });
            (link, shares.collect())
        };
        let viewing = |of: usize| {
            let seconds = |(from, to): (&Totals, &Totals)| {
                Some(shortened(to.viewing?[of] - from.viewing?[of]))
            };
            steps().filter_map(seconds).collect()
        };
        Timeline {
            start_s: self.start.seconds(),
            end_s: end.seconds(),
            step_s: self.step.seconds(),
            requests: steps().map(|(from, to)| to.requests - from.requests).collect(),
            hits: steps().map(|(from, to)| to.hits - from.hits).collect(),
            servers: servers.collect(),
            rejected: steps().map(|(from, to)| to.rejected - from.rejected).collect(),
            stall_s: viewing(0),
            played_s: viewing(1),
            links: fullest(links.iter().enumerate().map(shares).collect(), network),
            ..Timeline::default()
        }
    }
}

/// Of links with their share of capacity in each step, those whose fullest step is fullest.
fn fullest(mut links: Vec<(LinkId, Vec<f64>)>, network: &Network) -> Vec<LinkTimeline> {
    // The bits of numbers that are not negative have their order.
    let peak = |shares: &[f64]| shares.iter().copied().fold(0.0, f64::max).to_bits();
    links.retain(|(_, shares)| peak(shares) > 0);
    links.sort_by_cached_key(|(_, shares)| std::cmp::Reverse(peak(shares)));
    let describe = |(link, utilisation)| {
        let (kind, ends) = network.describe_link(link);
        LinkTimeline { kind: kind.to_owned(), between: ends.map(str::to_owned), utilisation }
    };
    links.into_iter().take(MOST_LINKS_LISTED).map(describe).collect()
}

/// The window in equal steps; the last may be shorter.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Timeline {
    pub start_s: f64,
    pub end_s: f64,
    pub step_s: f64,
    pub requests: Vec<u64>,
    pub hits: Vec<u64>,
    pub servers: Vec<ServerTimeline>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rejected: Vec<u64>,
    /// Under playback: the stalls that ended in each step.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stall_s: Vec<f64>,
    /// Under playback: what was played of the segments that arrived in each step.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub played_s: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub links: Vec<LinkTimeline>,
    /// If the trace has dates, the Unix time at which the run starts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub epoch_s: Option<f64>,
    /// The longest period of the workload's profiles.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub period_s: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LinkTimeline {
    pub kind: String,
    pub between: [String; 2],
    /// The mean load in each step, as a share of the capacity.
    pub utilisation: Vec<f64>,
}

/// Time-means within each step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ServerTimeline {
    pub server: String,
    pub transcoder_utilisation: Option<Vec<f64>>,
    pub transcodes: Vec<f64>,
    pub streams: Vec<f64>,
}
