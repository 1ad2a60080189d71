//! Folds interruptions into the sums. Outcomes and delays stay those of the arrival, and bytes follow
//! where they really moved.

use super::Collector;
use super::tally::Sums;
use crate::model::{Interruption, Outcome, Stream, Time, World};

impl Collector {
    #[cold]
    pub(super) fn interrupt(&mut self, time: Time, interruption: &Interruption<'_>, world: &World) {
        let stream = interruption.stream;
        self.interrupted += u64::from(stream.request.counted);
        if self.playback.is_some() {
            return self.interrupt_fetch(interruption, world);
        }
        self.end(time, stream, world);
        self.count_rest(stream, -stream.share_left(time), world);
    }

    #[cold]
    pub(super) fn resume(&mut self, time: Time, stream: &Stream, world: &World) {
        if stream.delivery.outcome == Outcome::Rejected {
            self.dropped += u64::from(stream.request.counted);
        } else {
            self.begin(time, stream, world);
            if self.opened.is_some() {
                self.transcodes.note_peak();
            }
        }
        self.count_rest(stream, stream.share_left(time), world);
    }

    fn count_rest(&mut self, stream: &Stream, share: f64, world: &World) {
        if stream.request.counted {
            let sums = Sums::of_rest(stream, self.gap.is_some(), world);
            self.count(stream, &sums, share, world);
        }
    }
}
