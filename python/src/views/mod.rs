//! What Python sees of a run. Ids are positions from 0, times are seconds and sizes are bytes.
//!
//! A plain value is copied, and can be kept. A view of what the engine goes on changing is only a
//! [`Loan`], which is checked at every use.

mod ids;
mod loan;
mod options;
mod planning;
mod player;
mod state;
mod values;
mod world;

use pyo3::prelude::*;

pub use ids::{version_among, video_and_version};
pub use loan::{Lender, Lent, Loan, lend};
pub use options::{Options, chosen};
pub use planning::{Plan, Planning, lend_plan};
pub use player::Player;
pub use state::{Keeping, State};
pub use values::{CachedCopy, Delivery, Download, Request, Stream};
pub use world::World;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<CachedCopy>()?;
    module.add_class::<options::Choice>()?;
    module.add_class::<Delivery>()?;
    module.add_class::<Download>()?;
    module.add_class::<Keeping>()?;
    module.add_class::<Options>()?;
    module.add_class::<Plan>()?;
    module.add_class::<Planning>()?;
    module.add_class::<Player>()?;
    module.add_class::<Request>()?;
    module.add_class::<State>()?;
    module.add_class::<Stream>()?;
    module.add_class::<World>()
}
