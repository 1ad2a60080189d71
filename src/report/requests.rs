//! A workload as a CSV trace that replays to the same result.

use std::io::{self, Write};

use super::data::Csv;
use crate::model::{Arrival, World};
use crate::scenario::Point;
use crate::spec::Sizes;

pub(crate) struct RequestWriter<'a> {
    csv: Csv<'a>,
    world: &'a World,
    /// Sizes are written only when they came from a trace; otherwise the catalog has them.
    columns: usize,
}

impl<'a> RequestWriter<'a> {
    pub fn new(out: &'a mut dyn Write, point: &Point, world: &'a World) -> io::Result<Self> {
        let columns = if matches!(point.catalog.sizes, Sizes::Recorded(_)) { 5 } else { 4 };
        let mut csv = Csv::new(out);
        csv.row(&["time", "station", "video", "version", "size"][..columns])?;
        Ok(Self { csv, world, columns })
    }

    pub fn write(
        &mut self,
        &Arrival { time, station, video, version }: &Arrival,
    ) -> io::Result<()> {
        let catalog = self.world.catalog();
        let mut seconds = Vec::new();
        time.write_seconds(&mut seconds);
        let mut number = itoa::Buffer::new();
        let mut size = itoa::Buffer::new();
        let station = &self.world.network().station(station).name;
        let cells = [
            &*String::from_utf8_lossy(&seconds),
            station,
            &catalog.name(video),
            number.format(version.number()),
            size.format(catalog.size(video, version).0),
        ];
        self.csv.row(&cells[..self.columns])
    }

    pub fn finish(self) -> io::Result<()> {
        self.csv.finish()
    }
}
