"""Times a Python LRU against libCacheSim's Python plug-in, and the environments' steps.

pip install ".[gym]" libcachesim && python python/benches/policies.py
"""

import argparse
import runpy
import sys
import tempfile
import time
import warnings
from collections import OrderedDict
from pathlib import Path

import gymnasium
import libcachesim
import numpy as np

import mecsim

Lru = runpy.run_path(str(Path(__file__).parents[1] / "examples/policies.py"))["Lru"]

OBJECT_BYTES = 1_000
RECORD = np.dtype([("time", "<u4"), ("video", "<u8"), ("size", "<u4"), ("next", "<i8")])
WANTED_STEPS = 100_000


def write_trace(path: Path, objects: int, requests: int) -> None:
    """Zipf requests for objects of one size, in libCacheSim's binary format."""
    random = np.random.default_rng(1)
    weights = np.arange(1, objects + 1) ** -0.8
    records = np.empty(requests, RECORD)
    records["time"] = np.arange(requests) // 100
    records["video"] = random.choice(
        random.permutation(objects) + 1, requests, p=weights / weights.sum()
    )
    records["size"] = OBJECT_BYTES
    records["next"] = -1
    records.tofile(path)


def time_mecsim(path: Path, storage: int) -> tuple[float, int]:
    """Seconds and misses. All of `mecsim.run` is timed, with its check of the file."""
    scenario = {"network": {"servers": 1, "storage": f"{storage} B"}, "workload": {"trace": path}}
    start = time.perf_counter()
    results = mecsim.run(scenario, policies=[mecsim.Policy("mine", eviction=Lru)])
    return time.perf_counter() - start, results.to_dict()["runs"][0]["metrics"]["origin"]


def time_libcachesim(path: Path, storage: int, objects: int, requests: int) -> tuple[float, int]:
    """Seconds and misses. Only `process_trace` is timed."""

    def hit(by_use, request):
        by_use.move_to_end(request.obj_id)

    def miss(by_use, request):
        by_use[request.obj_id] = None

    def evict(by_use, request):
        return by_use.popitem(last=False)[0]

    cache = libcachesim.PluginCache(
        storage,
        cache_init_hook=lambda _: OrderedDict(),
        cache_hit_hook=hit,
        cache_miss_hook=miss,
        cache_eviction_hook=evict,
        cache_remove_hook=lambda by_use, key: by_use.pop(key, None),
        cache_free_hook=lambda by_use: by_use.clear(),
        # It is faster with a hash table that suits the trace than with its default.
        hashpower=max(16, objects.bit_length()),
    )
    reader = libcachesim.TraceReader(str(path), libcachesim.TraceType.ORACLE_GENERAL_TRACE)
    start = time.perf_counter()
    miss_ratio, _ = cache.process_trace(reader)
    return time.perf_counter() - start, round(miss_ratio * requests)


def race(objects: int, requests: int, rounds: int) -> tuple[float, float]:
    """Requests a second of mecsim and of libCacheSim. They take turns, to meet the same noise."""
    storage = objects // 5 * OBJECT_BYTES
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trace.oracleGeneral"
        write_trace(path, objects, requests)
        laps = [
            (time_mecsim(path, storage), time_libcachesim(path, storage, objects, requests))
            for _ in range(rounds)
        ]
    (ours, our_misses), (theirs, their_misses) = map(min, zip(*laps, strict=True))
    if our_misses != their_misses:
        sys.exit(f"mecsim misses {our_misses:,} times, but libCacheSim {their_misses:,} times")
    return requests / ours, requests / theirs


def steps_a_second(name: str, steps: int) -> float:
    """Of random actions through `gymnasium.make` and its wrappers, resets included."""
    env = gymnasium.make(name)
    actions = np.random.default_rng(1).integers(env.action_space.n, size=steps).tolist()
    start = time.perf_counter()
    env.reset(seed=1)
    for action in actions:
        if env.step(action)[3]:
            env.reset()
    return steps / (time.perf_counter() - start)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--requests", type=int, default=2_000_000)
    parser.add_argument("--steps", type=int, default=200_000)
    parser.add_argument("--rounds", type=int, default=3, help="the least time of these counts")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", mecsim.ScenarioWarning)

    met = []
    print(f"{'million requests a second':28}{'mecsim':>8}{'libCacheSim':>13}{'ratio':>8}")
    for objects in (4_000, 1_000_000):
        ours, theirs = race(objects, arguments.requests, arguments.rounds)
        label = f"{objects:,} objects"
        print(f"{label:28}{ours / 1e6:8.2f}{theirs / 1e6:13.2f}{ours / theirs:8.2f}")
        met.append(ours >= theirs)
    print("\nsteps a second")
    for name in ("mecsim/Scheduling-v0", "mecsim/Caching-v0", "mecsim/Bitrate-v0"):
        rate = max(steps_a_second(name, arguments.steps) for _ in range(arguments.rounds))
        print(f"{name:26}{rate:10,.0f}")
        met.append(rate >= WANTED_STEPS)
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
