//! `mecsim.Eviction`.

use mecsim::{Bytes, Eviction, Rank, ServerId, Slot, World};
use pyo3::prelude::*;

use super::{Method, methods, wrong_answer};
use crate::views::{CachedCopy, Request};

pub struct PythonEviction {
    stored: Method,
    touched: Method,
    dropped: Method,
    evict: Method,
    requested: Method,
    admits: Method,
    rank: Method,
    /// Those in use, by the number that Python knows them by.
    slots: Vec<Option<Slot>>,
}

impl PythonEviction {
    pub fn new(build: &Py<PyAny>, world: &World, server: ServerId) -> Self {
        let names = ["stored", "touched", "dropped", "evict", "requested", "admits", "rank"];
        let [stored, touched, dropped, evict, requested, admits, rank] =
            methods(build, world, Some(server), names);
        Self { stored, touched, dropped, evict, requested, admits, rank, slots: Vec::new() }
    }
}

impl Eviction for PythonEviction {
    fn stored(&mut self, copy: mecsim::CachedCopy, request: &mecsim::Request) {
        *copy.slot.entry(&mut self.slots) = Some(copy.slot);
        self.stored.call(|method| method.call1((CachedCopy(copy), Request(*request))).map(drop));
    }

    fn touched(&mut self, copy: mecsim::CachedCopy, request: &mecsim::Request) {
        self.touched.call(|method| method.call1((CachedCopy(copy), Request(*request))).map(drop));
    }

    fn dropped(&mut self, copy: mecsim::CachedCopy) {
        *copy.slot.entry(&mut self.slots) = None;
        self.dropped.call(|method| method.call1((CachedCopy(copy),)).map(drop));
    }

    fn evict(&mut self) -> Option<Slot> {
        self.evict.call(|method| {
            let answer = method.call0()?;
            let slot = answer.extract::<usize>().ok().and_then(|slot| self.slots.get_mut(slot));
            slot.and_then(Option::take).ok_or_else(|| {
                let wanted = "a slot given to `stored`, and not dropped or evicted since";
                wrong_answer(method, &answer, wanted)
            })
        })
    }

    fn requested(&mut self, request: &mecsim::Request) {
        self.requested.call(|method| method.call1((Request(*request),)).map(drop));
    }

    fn admits(&mut self, size: Bytes, missing: Bytes, request: &mecsim::Request) -> bool {
        let admits = self.admits.call(|method| {
            let answer = method.call1((size.0, missing.0, Request(*request)))?;
            // A forgotten `return` would otherwise keep the cache empty.
            if answer.is_none() {
                return Err(wrong_answer(method, &answer, "True or False"));
            }
            answer.is_truthy()
        });
        admits.unwrap_or(true)
    }

    fn rank(&self, slot: Slot) -> Option<Rank> {
        let key = self.rank.call(|method| {
            let answer = method.call1((slot.index(),))?;
            let key = answer.extract::<Option<f64>>();
            key.map_err(|_| wrong_answer(method, &answer, "a number or None"))
        });
        key.flatten().map(|key| Rank { key, tie: 0 })
    }

    fn check(&mut self) -> mecsim::Result<()> {
        super::check()
    }
}
