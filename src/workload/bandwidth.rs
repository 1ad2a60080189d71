//! Each viewer's radio: the rate that it allows at any time.

use std::sync::Arc;

use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};

use crate::model::{BandwidthLog, Session, Time};
use crate::random::{Generator, Purpose, Seed};

#[derive(Clone, Debug)]
pub(crate) enum Bandwidth {
    Unlimited,
    /// Sorted by the names of their files. Each has a length.
    Logs(Arc<[BandwidthLog]>),
    /// Drawn for each viewer and each `step`, with `sigma` and `mu` of the rate's logarithm.
    LogNormal {
        mu: f64,
        sigma: f64,
        step: Time,
    },
}

impl Bandwidth {
    /// `variation` is the standard deviation as a share of the `mean`.
    pub fn log_normal(mean: f64, variation: f64, step: Time) -> Self {
        let variance = libm::log1p(variation * variation);
        Self::LogNormal { mu: libm::log(mean) - variance / 2.0, sigma: variance.sqrt(), step }
    }

    /// The viewer's rate at `now` in bits a second, and when it changes. It depends on nothing that
    /// a policy does, so every policy gets the same radios.
    #[inline]
    pub fn at(&self, session: &Session, now: Time, seed: Seed) -> (f64, Time) {
        let elapsed = now - session.time;
        match self {
            Self::Unlimited => (f64::INFINITY, Time::NEVER),
            Self::Logs(logs) => {
                let number = session.id - 1;
                let log = &logs[(number % logs.len() as u64) as usize];
                // Steps of the golden ratio spread the viewers of one log evenly over it.
                let thousandths = number / logs.len() as u64 % 1000 * 618 % 1000;
                let start = u128::from(log.length().0) * u128::from(thousandths) / 1000;
                let (rate, lasts) = log.at(Time(start as u64) + elapsed);
                (rate, now + lasts)
            }
            &Self::LogNormal { mu, sigma, step } => {
                let index = elapsed.0 / step.0;
                let key = seed.branch(session.id).branch(index).key(Purpose::Bandwidth);
                let normal: f64 = StandardNormal.sample(&mut Generator::seed_from_u64(key));
                (libm::exp(mu + sigma * normal), session.time + Time(index * step.0) + step)
            }
        }
    }
}
