"""Parts written in Python equal the built-in ones, and fail as Python code should."""

import functools
import pickle
import re
import runpy
import threading
import traceback
from collections import OrderedDict
from pathlib import Path

import pytest

import mecsim
from mecsim import Policy, Simulation

ROOT = Path(__file__).parents[2]
EXAMPLES = runpy.run_path(str(ROOT / "python/examples/policies.py"))
Lru, Jccp = EXAMPLES["Lru"], EXAMPLES["Jccp"]

SMALL = {"catalog.videos": 100, "network.storage": "5%", "workload.requests": 1500}
WIPE = {"events": [{"at": "20 min", "for": "5 min", "fail": 1, "wipe": True}]}
PLAYED = {"workload.requests": 40, "workload.warmup": 0, "network.storage": "100 MB"}
SCENARIOS = [("jccp", SMALL), ("jccp", SMALL | WIPE), ("streaming", PLAYED)]


def metrics(policy, scenario="jccp", settings=SMALL):
    return Simulation(scenario, policy, set=settings).run()


def run(policy, scenario="jccp", settings=SMALL):
    return mecsim.run(scenario, policies=[policy], set=settings, replications=1)


@pytest.mark.parametrize(("scenario", "settings"), SCENARIOS)
def test_a_python_lru_and_jccp_equal_the_built_ins(scenario, settings):
    policies = [
        "jccp",
        Policy("eviction", like="jccp", eviction=Lru),
        Policy("scheduler", like="jccp", scheduler=Jccp),
        Policy("both", peers=True, transcode=True, eviction=Lru, scheduler=Jccp),
    ]
    runs = mecsim.run(scenario, policies=policies, set=settings, replications=2).to_dict()["runs"]
    assert len(runs) == 8
    assert runs[0]["metrics"]["evictions"] > 0
    assert runs[0]["metrics"]["peer_transcode"] + runs[0]["metrics"]["home_transcode"] > 0
    for position, other in enumerate(runs):
        assert other | {"policy": "jccp"} == runs[position % 2]


def test_a_keep_rule_tells_the_eviction_what_it_drops():
    assert metrics(Policy("mine", like="tec11", eviction=Lru)) == metrics("tec11")


def test_plain_parts_equal_those_of_a_scenario():
    parts = {"like": "jccp", "eviction": "lru-k", "k": 3, "keep": "highest", "peers": False}
    listed = metrics("mine", settings=SMALL | {"policies": [{"name": "mine", **parts}]})
    policy = Policy("mine", **parts)
    assert not policy.is_python
    assert metrics(pickle.loads(pickle.dumps(policy))) == listed != metrics("jccp")


def test_an_eviction_takes_the_place_of_a_presets_plan():
    by_name = metrics(Policy("mine", like="tca-c", eviction="lru"))
    assert by_name == metrics(Policy("mine", like="tca-c", eviction=Lru)) != metrics("tca-c")


def test_a_curator_equals_fifo_and_hears_of_a_wipe():
    class Fifo(mecsim.Curator):
        def __init__(self, world):
            self.held = [OrderedDict() for _ in world.servers]

        def delivered(self, stream, state, keeping):
            held = self.held[stream.request.home]
            room = state.room(stream.request.home)
            while room < stream.size:
                victim, size = held.popitem(last=False)
                keeping.evict(*victim)
                room += size
            held[stream.video, stream.request.version] = stream.size
            keeping.store()

        def dropped(self, server, copy):
            del self.held[server][copy.video, copy.version]

    settings = SMALL | WIPE
    assert metrics(Policy("mine", curator=Fifo), "jccp", settings) == metrics(
        "fifo", "jccp", settings
    )


def test_a_placement_gets_what_it_expects():
    expected = {}

    class Recorded(EXAMPLES["Partition"]):
        def place(self, planning, plan):
            super().place(planning, plan)
            expected.update(plan.expected(), copies=plan.copies())

    settings = SMALL | {"network.transcoder": "unlimited", "workload.requests": 5000}
    simulation = Simulation("jccp", Policy("mine", like="tca-c", placement=Recorded), set=settings)
    assert simulation.run()["hit_ratio"] == pytest.approx(expected["hit_ratio"], abs=0.03)
    assert expected["copies"]
    assert all(simulation.state.holds(*copy) for copy in expected["copies"])


def test_a_bitrate_rule_equals_the_built_in_one():
    arrivals = []

    class Fixed(mecsim.Abr):
        def choose(self, player):
            return player.workload_version

        def arrived(self, time, download):
            arrivals.append(time - download.asked)

    mine = metrics(Policy("mine", like="jccp", abr=Fixed), "streaming", PLAYED)
    assert mine == metrics(Policy("theirs", like="jccp", abr="fixed"), "streaming", PLAYED)
    assert mine["delivery_delay_s"] == pytest.approx(sum(arrivals) / len(arrivals))


def test_a_part_is_given_what_its_constructor_names():
    built = []

    class Curious(Lru):
        def __init__(self, label, server, world):
            super().__init__()
            built.append((label, server, len(world.videos)))

        def admits(self, size, missing, request):
            return missing == 0

    assert metrics(Policy("mine", eviction=functools.partial(Curious, "a")))["evictions"] == 0
    assert built == [("a", 0, 100), ("a", 1, 100), ("a", 2, 100)]


def test_a_method_that_is_not_overridden_is_not_called(monkeypatch):
    monkeypatch.setattr(mecsim.Eviction, "requested", lambda *_: pytest.fail("it was called"))
    assert metrics(Policy("mine", eviction=Lru)) == metrics("lru")


@pytest.mark.parametrize("go", [run, metrics])
@pytest.mark.parametrize(
    ("kind", "base", "method"),
    [
        ("eviction", Lru, "__init__"),
        ("eviction", Lru, "stored"),
        ("eviction", Lru, "evict"),
        ("scheduler", Jccp, "choose"),
        ("curator", EXAMPLES["NoDuplicates"], "delivered"),
        ("placement", EXAMPLES["Partition"], "place"),
        ("abr", EXAMPLES["Climber"], "choose"),
        ("abr", EXAMPLES["Climber"], "arrived"),
    ],
)
def test_an_exception_comes_back_with_its_traceback(go, kind, base, method):
    calls = []

    def broken(*_):
        calls.append(method)
        raise LookupError("mine")

    policy = Policy("mine", like="jccp", **{kind: type("Broken", (base,), {method: broken})})
    with pytest.raises(LookupError, match="mine") as raised:
        go(policy, *(("streaming", PLAYED) if kind == "abr" else ()))
    assert traceback.extract_tb(raised.tb)[-1].name == "broken"
    assert calls == [method]
    assert metrics(Policy("next", eviction=Lru)) == metrics("lru")


@pytest.mark.parametrize("answer", [None, -1, 10**30, 999, "0", 0.0])
def test_a_victim_must_be_a_slot_in_use(answer):
    class Lost(Lru):
        def evict(self):
            return answer

    with pytest.raises(TypeError, match=r"Lost.evict` returned .* must return a slot"):
        run(Policy("mine", eviction=Lost))


def test_a_choice_serves_only_its_own_request():
    class Stale(mecsim.Scheduler):
        first = None

        def choose(self, options):
            self.first = self.first or options.origin()
            return self.first

    with pytest.raises(ValueError, match="of another request"):
        run(Policy("mine", scheduler=Stale))


def test_a_view_kept_past_its_callback_raises():
    uses = []

    class Scheduling(Jccp):
        def choose(self, options):
            for use in uses[-1:]:
                with pytest.raises(RuntimeError, match="valid only during"):
                    use()
            uses.append(options.all)
            return super().choose(options)

    class Curating(mecsim.Curator):
        def delivered(self, stream, state, keeping):
            uses.extend([keeping.store, lambda: state.room(0)])

    class Placing(mecsim.Placement):
        def place(self, planning, plan):
            uses.extend([lambda: planning.world, lambda: plan.store(0, 0, 0)])

    class Playing(mecsim.Abr):
        def choose(self, player):
            uses.append(lambda: player.buffered)
            return 0

    metrics(Policy("mine", scheduler=Scheduling, curator=Curating))
    metrics(Policy("mine", placement=Placing, abr=Playing), "streaming", PLAYED)
    for use in uses:
        with pytest.raises(RuntimeError, match="valid only during"):
            use()


def test_a_view_or_a_simulation_on_another_thread_raises():
    def on_another_thread(use):
        def attempt():
            with pytest.raises(RuntimeError, match="thread"):
                use()
            refused.append(use)

        thread = threading.Thread(target=attempt)
        thread.start()
        thread.join()

    class Sharing(Jccp):
        def choose(self, options):
            on_another_thread(options.all)
            return super().choose(options)

    refused = []
    simulation = Simulation("jccp", Policy("mine", scheduler=Sharing), set=SMALL)
    simulation.advance()
    for use in (simulation.advance, simulation.options.all):
        on_another_thread(use)
    simulation.advance()
    assert len(refused) == 3


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"like": "jcpc"}, "did you mean `jccp`"),
        ({"eviction": "seive"}, "did you mean `sieve`"),
        ({"evicton": "lru"}, "unknown key `evicton`"),
        ({"eviction": Lru()}, "each run needs its own"),
        ({"eviction": Jccp}, "not a subclass of `mecsim.Eviction`"),
        ({"eviction": mecsim.Eviction}, "lacks `evict` and `stored`"),
        ({"curator": "priced"}, "not a subclass of `mecsim.Curator`"),
        ({"eviction": Lru, "placement": "tca"}, "both decide what is stored"),
        ({"placement": {"file": "plan.json"}}, "a saved plan needs"),
    ],
)
def test_a_wrong_part_is_refused_at_once(parts, message):
    with pytest.raises(mecsim.ScenarioError, match=message):
        Policy("mine", **parts)


def test_the_page_runs_from_top_to_bottom():
    page = (ROOT / "docs/python-policies.md").read_text()
    names = {}
    for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(block, names)
    assert names["info"]["metrics"]["requests"] == 3000
