//! Other people's files: tables, request traces, catalogs, topologies and manifests.

pub(crate) mod bandwidth;
pub(crate) mod catalog;
mod gzip;
pub(crate) mod ladder;
pub(crate) mod meter;
pub(crate) mod movie;
pub(crate) mod movielens;
pub(crate) mod paths;
pub(crate) mod plan;
pub(crate) mod source;
pub(crate) mod table;
pub(crate) mod topology;
pub(crate) mod trace;
mod xml;
