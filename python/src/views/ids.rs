//! Python's integers as the library's ids. One that is out of range is an `IndexError`.

use mecsim::{ServerId, StationId, Version, VideoId, World};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

pub fn server(world: &World, index: i64) -> PyResult<ServerId> {
    nth("server", world.network().servers(), index)
}

pub fn station(world: &World, index: i64) -> PyResult<StationId> {
    nth("station", world.network().stations(), index)
}

pub fn video(world: &World, index: i64) -> PyResult<VideoId> {
    let catalog = world.catalog();
    let found = usize::try_from(index).ok().and_then(|index| catalog.video_at(index));
    found.ok_or_else(|| out_of_range("video", index, catalog.videos().len()))
}

pub fn version(world: &World, index: i64) -> PyResult<Version> {
    version_among(world.catalog().versions(), index)
}

pub fn version_among(
    versions: impl ExactSizeIterator<Item = Version>,
    index: i64,
) -> PyResult<Version> {
    nth("version", versions, index)
}

pub fn video_and_version(world: &World, indices: (i64, i64)) -> PyResult<(VideoId, Version)> {
    Ok((video(world, indices.0)?, version(world, indices.1)?))
}

fn nth<T>(kind: &str, mut all: impl ExactSizeIterator<Item = T>, index: i64) -> PyResult<T> {
    let count = all.len();
    let found = usize::try_from(index).ok().and_then(|index| all.nth(index));
    found.ok_or_else(|| out_of_range(kind, index, count))
}

fn out_of_range(kind: &str, index: i64, count: usize) -> PyErr {
    PyIndexError::new_err(format!("there is no {kind} {index}: there are {count}, counted from 0"))
}
