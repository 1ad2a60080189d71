//! Storing decided with the whole network in view: a server keeps only what no other has.

use std::collections::VecDeque;

use mecsim::{Curator, Experiment, Keeping, Policy, Scenario, State, Stream, Version, VideoId};

/// For each server, its copies from the oldest.
struct NoDuplicates(Vec<VecDeque<(VideoId, Version)>>);

impl Curator for NoDuplicates {
    fn delivered(&mut self, stream: &Stream, state: &State, keeping: &mut Keeping) {
        let world = state.world();
        let home = stream.request.home;
        let version = stream.request.version;
        if state.holders(stream.video, version).next().is_some() {
            return keeping.because(|| "another server has it".to_owned());
        }
        if stream.bytes > world.network().server(home).storage {
            return;
        }
        let copies = &mut self.0[home.index()];
        let mut room = state.room(home).0;
        while room < stream.bytes.0
            && let Some((video, version)) = copies.pop_front()
        {
            keeping.evict(video, version);
            room += world.catalog().size(video, version).0;
        }
        copies.push_back((stream.video, version));
        keeping.store();
    }
}

fn main() -> mecsim::Result<()> {
    let mine = Policy::preset("jccp")?
        .named("no-duplicates")
        .curator(|world| NoDuplicates(vec![VecDeque::new(); world.network().servers().len()]));
    let results = Experiment::new(&Scenario::load("jccp")?)?.with_policy(mine)?.run()?;
    print!("{results}");
    Ok(())
}
