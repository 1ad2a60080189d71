//! A workload as a CSV trace that replays to the same result.

use std::io::{self, Write};

use super::data::Csv;
use crate::model::{Arrival, Time, World};
use crate::scenario::Point;
use crate::spec::Sizes;

pub(crate) struct RequestWriter<'a> {
    csv: Csv<'a>,
    world: &'a World,
    /// Sizes are written only when they came from a trace; otherwise the catalog has them.
    has_sizes: bool,
}

pub(super) fn seconds(time: Time) -> String {
    let mut digits = Vec::new();
    time.write_seconds(&mut digits);
    String::from_utf8_lossy(&digits).into_owned()
}

impl<'a> RequestWriter<'a> {
    pub fn new(out: &'a mut dyn Write, point: &Point, world: &'a World) -> io::Result<Self> {
        let has_sizes = matches!(point.catalog.sizes, Sizes::Recorded(_));
        let mut header = vec!["time", "station", "video", "version"];
        header.extend(has_sizes.then_some("size"));
        header.extend(point.workload.playback.as_ref().map(|_| "watched"));
        let mut csv = Csv::new(out);
        csv.row(&header)?;
        Ok(Self { csv, world, has_sizes })
    }

    pub fn write(&mut self, arrival: &Arrival, watched: Option<Time>) -> io::Result<()> {
        let Arrival { time, station, video, version } = *arrival;
        let catalog = self.world.catalog();
        let mut cells = vec![
            seconds(time),
            self.world.network().station(station).name.clone(),
            catalog.name(video).into_owned(),
            version.number().to_string(),
        ];
        cells.extend(self.has_sizes.then(|| catalog.size(video, version).0.to_string()));
        cells.extend(watched.map(seconds));
        self.csv.row(&cells)
    }

    pub fn finish(self) -> io::Result<()> {
        self.csv.finish()
    }
}
