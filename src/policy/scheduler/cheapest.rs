//! The option of least backhaul delay. Under playback, a transcode's own time counts too.

use super::Scheduler;
use crate::model::Time;
use crate::policy::{Choice, Options};

pub(super) struct Cheapest;

impl Scheduler for Cheapest {
    fn choose<'a>(&mut self, options: &Options<'a>) -> Option<Choice<'a>> {
        // Nothing beats an option at home that takes no time, so the peers need not be listed then.
        let local = options.local_hit().or_else(|| options.local_transcode());
        let cheapest =
            local.filter(|local| options.transcode_time(local) == Time::ZERO).or_else(|| {
                let delay =
                    |choice: &Choice<'_>| choice.backhaul.delay() + options.transcode_time(choice);
                options.all().min_by_key(|choice| (delay(choice), choice.outcome))
            });
        Some(cheapest?.because("the least backhaul delay"))
    }
}
