"""Each kind of part written in Python, beside the built-in that it equals or improves on.

python python/examples/policies.py
"""

from collections import OrderedDict, deque

import mecsim


class Lru(mecsim.Eviction):
    """The built-in `lru`."""

    def __init__(self):
        self.by_use = OrderedDict()

    def stored(self, copy, request):
        self.by_use[copy.slot] = None

    def touched(self, copy, request):
        self.by_use.move_to_end(copy.slot)

    def dropped(self, copy):
        del self.by_use[copy.slot]

    def evict(self):
        return self.by_use.popitem(last=False)[0]


class Jccp(mecsim.Scheduler):
    """The built-in `jccp`: home first, then a peer's copy, then the freest transcoder."""

    def choose(self, options):
        if at_home := options.local_hit() or options.local_transcode():
            return at_home
        if hits := options.peer_hits():
            return min(hits, key=lambda hit: hit.delay)
        state = options.state

        def preference(choice):
            left = state.budget_left(choice.transcoder) - choice.cost
            return -left, choice.outcome == "home_transcode", choice.delay

        return min(options.peer_transcodes(), key=preference, default=options.origin())


class NoDuplicates(mecsim.Curator):
    """A server keeps only what no other has, and evicts its oldest."""

    def __init__(self, world):
        self.world = world
        self.oldest_first = [deque() for _ in world.servers]

    def delivered(self, stream, state, keeping):
        home, version = stream.request.home, stream.request.version
        if state.holders(stream.video, version) or stream.size > self.world.storage(home):
            return
        room = state.room(home)
        while room < stream.size:
            victim = self.oldest_first[home].popleft()
            keeping.evict(*victim)
            room += self.world.size(*victim)
        self.oldest_first[home].append((stream.video, version))
        keeping.store()

    def dropped(self, server, copy):
        self.oldest_first[server].remove((copy.video, copy.version))


class Partition(mecsim.Placement):
    """Deals the top version of each video to one server, the most requested videos first."""

    def place(self, planning, plan):
        world = planning.world

        def demand(video):
            return sum(planning.rate(s, video, v) for s in world.servers for v in world.versions)

        for video in sorted(world.videos, key=demand, reverse=True):
            plan.store(max(world.servers, key=plan.room), video, world.versions[-1])


class Climber(mecsim.Abr):
    """Spends more of the measured speed the fuller its buffer is, and climbs one step at a time."""

    def choose(self, player):
        if player.last_version is None:
            return 0
        fullness = player.buffered / player.capacity
        return min(player.fit(player.speed * (0.5 + fullness)), player.last_version + 1)


if __name__ == "__main__":
    policies = [
        "jccp",
        mecsim.Policy("python-jccp", like="jccp", scheduler=Jccp, eviction=Lru),
        mecsim.Policy("no-duplicates", like="jccp", curator=NoDuplicates),
        mecsim.Policy("partition", like="tca-c", placement=Partition),
    ]
    print(mecsim.run("jccp", policies=policies, replications=2))
    climber = mecsim.Policy("climber", like="cocache", abr=Climber)
    short = {"workload.requests": 300, "workload.warmup": 100}
    print(mecsim.run("streaming", policies=["cocache", climber], set=short, replications=1))
