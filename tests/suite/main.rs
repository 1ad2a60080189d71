//! The integration tests. They are one crate, so that they link once.

mod arbitrary;
mod architecture;
mod bad_input;
mod bound;
mod capacity;
mod cases;
mod commands;
mod debugger;
#[cfg(unix)]
mod docs;
mod event_trace;
mod evictions;
mod greedy;
mod knapsack;
mod ladders;
mod limits;
mod mangled;
mod optimal;
mod output;
mod plans;
mod priced;
mod process;
mod properties;
mod public_data;
mod released;
mod report;
mod reproduce;
mod samples;
mod saved;
mod simulation;
mod support;
mod tables;
mod text;
mod theory;
mod topology;
mod workloads;
