//! Results for people and programs: tables, figures, JSON and CSV.

mod batch;
pub(crate) mod bounds;
mod changes;
pub(crate) mod chart;
mod check;
mod clock;
pub(crate) mod curves;
pub(crate) mod data;
mod finished;
pub(crate) mod folder;
pub(crate) mod grid;
mod intervals;
mod links;
mod listing;
pub(crate) mod markup;
mod measure;
mod numbers;
pub(crate) mod page;
pub(crate) mod paired;
pub(crate) mod plans;
mod playback;
mod profile;
mod recoveries;
pub(crate) mod requests;
pub(crate) mod sessions;
pub(crate) mod sheet;
mod sizing;
pub(crate) mod summary;
mod table;
mod terminal;
mod viewings;

pub use batch::Batch;
pub use finished::Report;
pub use numbers::in_one_unit;
