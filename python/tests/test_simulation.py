"""A run stepped from Python."""

from collections import Counter, deque

import pytest

import mecsim
from mecsim import Policy, Simulation

SMALL = {"catalog.videos": 100, "network.storage": "5%", "workload.requests": 1000}
PLAYED = {"workload.requests": 30, "workload.warmup": 0}


def test_stepping_without_answers_gives_the_results_of_a_run():
    simulation = Simulation("jccp", set=SMALL, replication=2)
    decisions = Counter(simulation)
    run = mecsim.run("jccp", policies="jccp", set=SMALL, replications=2).to_dict()["runs"][1]
    assert simulation.metrics() == {k: v for k, v in run["metrics"].items() if v is not None}
    assert decisions == {"serve": 1000, "store": 1000 - run["metrics"]["local_hit"]}
    assert simulation.advance() is None


def test_answers_can_turn_jccp_into_fifo():
    simulation = Simulation("jccp", set=SMALL)
    state, world = simulation.state, simulation.world
    queues = [deque() for _ in world.servers]
    for decision in simulation:
        request = simulation.request
        if decision == "serve":
            simulation.serve(simulation.options.local_hit() or simulation.options.origin())
            continue
        room = state.room(request.home)
        victims = []
        while room < simulation.delivered.size:
            victims.append(queues[request.home].popleft())
            room += world.size(*victims[-1])
        queues[request.home].append((request.video, request.version))
        simulation.store(evict=victims)
    mine, fifo = simulation.metrics(), Simulation("jccp", "fifo", set=SMALL).run()
    for key in ("local_hit", "origin", "evictions", "delivery_delay_s"):
        assert mine[key] == fifo[key]


def test_answers_on_versions_equal_a_rule():
    simulation = Simulation("streaming", set=PLAYED, decisions="bitrate")
    sessions = set()
    for _ in simulation:
        sessions.add(simulation.session)
        simulation.choose(simulation.player.workload_version)
    fixed = Policy("fixed", like="jccp", abr="fixed")
    assert simulation.metrics() == Simulation("streaming", fixed, set=PLAYED).run()
    assert sessions == set(range(1, 31))


def test_a_wrong_answer_raises_and_leaves_the_decision_open():
    simulation = Simulation("jccp", set=SMALL)
    assert simulation.advance() == "serve"
    options = simulation.options
    choice = options.origin()
    with pytest.raises(RuntimeError, match='not at a "store" decision'):
        simulation.store()
    with pytest.raises(TypeError, match="not a choice"):
        simulation.serve("origin")
    assert simulation.advance() == "store"
    with pytest.raises(ValueError, match="does not hold"):
        simulation.store(evict=[(0, 0)])
    with pytest.raises(IndexError, match="no video 100"):
        simulation.store(evict=[(100, 0)])
    assert simulation.advance() == "serve"
    with pytest.raises(RuntimeError, match="valid only during"):
        options.origin()
    with pytest.raises(ValueError, match="of another request"):
        simulation.serve(choice)
    assert simulation.run() == Simulation("jccp", set=SMALL).run()


@pytest.mark.parametrize(
    "arguments",
    [{"replication": 0}, {"replication": 1.5}, {"policy": "jcpc"}, {"decisions": "evict"}],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(mecsim.ScenarioError):
        Simulation("jccp", **arguments)
