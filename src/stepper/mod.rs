//! The debugger: moves through a trace, and says why each request went as it did.

mod command;
mod debugger;
mod diff;
mod explanation;
mod filter;
mod incidents;
mod links;
pub(crate) mod plain;
mod replay;
pub(crate) mod screen;
mod session;
mod text;
mod views;
mod waits;

pub(crate) use debugger::{Debugger, no_sessions};
pub(crate) use diff::Diff;
pub(crate) use explanation::Explanation;

#[cfg(test)]
mod tests;
