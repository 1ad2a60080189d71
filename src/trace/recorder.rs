//! Turns the engine's events into lines, and hands each to `tracing`.

use serde::Serialize;

use super::Header;
use super::format::{LineWriter, push_json};
use super::kinds::{Context, Kind, write_remark};
use super::layer::TARGET;
use crate::engine::{Listener, Remark};
use crate::model::{Event, Time, World};
use crate::state::State;

#[derive(Default)]
pub(super) struct Recorder {
    /// The last request or fetch, until a period or an event brings the changes of a plan or a wipe.
    cause: Option<u64>,
    line: Vec<u8>,
}

impl Recorder {
    pub fn begin(header: &Header) -> Self {
        #[derive(Serialize)]
        struct FirstLine<'a> {
            t: f64,
            event: &'a str,
            #[serde(flatten)]
            header: &'a Header,
        }
        let mut recorder = Self::default();
        push_json(&mut recorder.line, &FirstLine { t: 0.0, event: "run", header });
        recorder.emit();
        recorder
    }

    fn record(
        &mut self,
        time: Time,
        world: &World,
        write: impl FnOnce(&Context<'_>, LineWriter<'_>),
    ) {
        let context = Context { world, cause: self.cause };
        write(&context, LineWriter { out: &mut self.line, time, world });
        self.emit();
    }

    fn emit(&mut self) {
        tracing::trace!(target: TARGET, json = self.line.as_slice());
        self.line.clear();
    }
}

impl Listener for Recorder {
    fn on_event(&mut self, time: Time, event: &Event<'_>, state: &State) {
        match event {
            Event::Request(served) => self.cause = Some(served.stream.request.id),
            Event::Fetch(fetching) => self.cause = Some(fetching.stream.request.id),
            Event::Period(_) | Event::Disrupt(_) | Event::Restore(_) => self.cause = None,
            _ => {}
        }
        self.record(time, state.world(), |context, writer| Kind::write(event, context, writer));
    }

    fn remark(&mut self, time: Time, remark: &Remark<'_>, state: &State) {
        self.record(time, state.world(), |context, writer| write_remark(remark, context, writer));
    }

    fn wants_details(&self) -> bool {
        true
    }
}
