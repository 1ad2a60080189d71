//! A `tracing` layer that gathers the recorder's lines into blocks for the thread with the file.
//!
//! The stock JSON layer stamps the wall clock, and takes several times as long.

use std::fmt;
use std::sync::mpsc::SyncSender;
use std::sync::{Mutex, PoisonError};

use tracing::field::{Field, Visit};
use tracing::{Event, Metadata, Subscriber};
use tracing_subscriber::layer::{Context, Layer};

use super::BLOCK_BYTES;

/// The target of the events that belong in a trace. Each has one field: its JSON, as bytes.
pub(super) const TARGET: &str = "mecsim::trace";

struct Lines {
    block: Vec<u8>,
    full_blocks: SyncSender<Vec<u8>>,
}

impl Lines {
    fn send_block(&mut self) {
        let block = std::mem::replace(&mut self.block, Vec::with_capacity(2 * BLOCK_BYTES));
        // A receiver that has gone has an error of its own to report.
        _ = self.full_blocks.send(block);
    }
}

impl Visit for Lines {
    fn record_bytes(&mut self, _: &Field, json: &[u8]) {
        self.block.extend_from_slice(json);
        self.block.push(b'\n');
        if self.block.len() >= BLOCK_BYTES {
            self.send_block();
        }
    }

    fn record_debug(&mut self, _: &Field, _: &dyn fmt::Debug) {}
}

impl Drop for Lines {
    fn drop(&mut self) {
        self.send_block();
    }
}

pub(super) struct JsonLines(Mutex<Lines>);

impl JsonLines {
    /// The last block is sent when the layer is dropped.
    pub fn new(full_blocks: SyncSender<Vec<u8>>) -> Self {
        Self(Mutex::new(Lines { block: Vec::new(), full_blocks }))
    }
}

impl<S: Subscriber> Layer<S> for JsonLines {
    fn enabled(&self, metadata: &Metadata<'_>, _: Context<'_, S>) -> bool {
        metadata.target() == TARGET
    }

    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        event.record(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
    }
}
