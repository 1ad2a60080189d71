//! Which servers are connected, as links are added.

pub(super) struct Components {
    /// Leads from each server towards the one that stands for its component.
    parents: Vec<usize>,
    pub count: usize,
}

impl Components {
    pub fn new(servers: usize) -> Self {
        Self { parents: (0..servers).collect(), count: servers }
    }

    /// Connects two servers, and says whether they were apart.
    pub fn join(&mut self, a: usize, b: usize) -> bool {
        let a = self.root(a);
        let b = self.root(b);
        self.parents[a] = b;
        self.count -= usize::from(a != b);
        a != b
    }

    fn root(&mut self, mut server: usize) -> usize {
        while self.parents[server] != server {
            self.parents[server] = self.parents[self.parents[server]];
            server = self.parents[server];
        }
        server
    }
}
