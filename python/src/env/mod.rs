//! The Gymnasium environments. `docs/python-policies.md` lists their observations, actions and
//! rewards.
//!
//! A [`Task`] turns a decision into numbers, and an action into an answer. An episode and a trained
//! agent's policy go through the same task at the same decisions, and so give the same results.

mod agent;
mod bitrate;
mod caching;
mod episode;
mod popularity;
mod scheduling;
mod service;

use mecsim::{Event, Question, Reply, World};
use pyo3::prelude::*;

pub use episode::{NativeEpisode, NativeTask};

trait Task {
    /// The length of an observation, and the number of actions.
    fn shape(&self) -> (usize, usize);

    fn observe(&mut self, event: &Event<'_>, world: &World);

    /// Fills `sight`, which is empty, if `question` is one that this task puts to the agent.
    fn look(&mut self, question: &Question<'_>, sight: &mut Sight) -> bool;

    /// `action` is one that the last `look` allowed.
    fn answer<'a>(&self, question: &Question<'a>, action: usize) -> Option<Reply<'a>>;

    /// What has happened since the last `clear`, by name.
    fn terms(&self) -> Vec<(&'static str, f64)>;

    fn reward(&self) -> f64;

    fn clear(&mut self);
}

/// What an agent is shown.
#[derive(Clone, Default)]
struct Sight {
    /// Each from 0 to 1.
    features: Vec<f32>,
    mask: Vec<bool>,
}

impl Sight {
    fn clear(&mut self) {
        self.features.clear();
        self.mask.clear();
    }

    /// Zero stands for what is not defined, such as 0 / 0.
    fn share(&mut self, share: f64) {
        self.features.push(if share > 0.0 { share.min(1.0) as f32 } else { 0.0 });
    }

    /// A ratio that has no upper limit, of which 1 becomes a half.
    fn ratio(&mut self, ratio: f64) {
        self.share(1.0 - 1.0 / (1.0 + ratio));
    }

    fn flag(&mut self, flag: bool) {
        self.features.push(f32::from(flag));
    }

    fn blank(&mut self, count: usize) {
        self.features.resize(self.features.len() + count, 0.0);
    }
}

/// Which task, with its options.
#[derive(Clone, Copy)]
enum Kind {
    Scheduling,
    Caching { candidates: usize },
    Bitrate { one_viewer: bool },
}

impl Kind {
    fn start(self, world: &World) -> Box<dyn Task> {
        match self {
            Self::Scheduling => Box::new(scheduling::Scheduling::new(world)),
            Self::Caching { candidates } => Box::new(caching::Caching::new(world, candidates)),
            Self::Bitrate { one_viewer } => Box::new(bitrate::Bitrate::new(world, one_viewer)),
        }
    }
}

/// `action` as one of `count`, or an error for what is none of them.
fn action_among(action: &Bound<'_, PyAny>, count: usize) -> PyResult<usize> {
    action.extract::<usize>().ok().filter(|&action| action < count).ok_or_else(|| {
        pyo3::exceptions::PyValueError::new_err(format!(
            "{action:?} is not an action\n  help: give a whole number from 0 to {}",
            count - 1
        ))
    })
}
