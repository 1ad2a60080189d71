//! What only an explanation needs of a request.

use crate::model::{Considered, Time};
use crate::policy::{Options, Scheduler};

#[derive(Default)]
pub(super) struct Details {
    pub considered: Vec<Considered>,
    pub prices: Vec<Time>,
}

impl Details {
    #[inline(never)]
    pub fn gather(&mut self, options: Options<'_>, scheduler: Option<&dyn Scheduler>) {
        self.considered.clear();
        self.considered.extend(options.considered());
        if let Some(scheduler) = scheduler {
            for option in &mut self.considered {
                option.charge = scheduler.charge(options.request(), &option.delivery);
            }
            self.prices.clear();
            let servers = options.state().world().network().servers();
            self.prices.extend(servers.map_while(|server| scheduler.price(server)));
        }
    }
}
