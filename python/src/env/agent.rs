//! A trained agent as a part of a policy.

use mecsim::{Agent, Event, Question, Reply, Time, World};
use numpy::PyArray1;
use pyo3::prelude::*;

use super::{Kind, Sight, Task, action_among};
use crate::parts::{check, guarded};

pub(super) struct TrainedAgent {
    task: Box<dyn Task>,
    sight: Sight,
    /// Takes an observation and a mask, and gives an action.
    act: Option<Py<PyAny>>,
}

impl TrainedAgent {
    pub fn new(kind: Kind, act: &Py<PyAny>, world: &World) -> Self {
        let act = guarded(|py| Ok(act.clone_ref(py)));
        Self { task: kind.start(world), sight: Sight::default(), act }
    }
}

impl Agent for TrainedAgent {
    fn answer<'a>(&mut self, question: &Question<'a>) -> mecsim::Result<Option<Reply<'a>>> {
        let Self { task, sight, act } = self;
        sight.clear();
        let Some(act) = act.as_ref().filter(|_| task.look(question, sight)) else {
            return check().map(|()| None);
        };
        let action = guarded(|py| {
            let observation = PyArray1::from_slice(py, &sight.features);
            let mask = PyArray1::from_slice(py, &sight.mask);
            action_among(&act.bind(py).call1((observation, mask))?, sight.mask.len())
        });
        check()?;
        let allowed = action.filter(|&action| sight.mask[action]);
        Ok(allowed.and_then(|action| task.answer(question, action)))
    }

    fn observe(&mut self, _: Time, event: &Event<'_>, world: &World) {
        self.task.observe(event, world);
    }
}
