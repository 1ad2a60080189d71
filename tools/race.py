"""Times mecsim against libCacheSim and against itself, on traces shaped like real ones."""

import argparse
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

import libcachesim

from race_traces import BINARY, CSV, URLS, ZSTD, Trace

FAILED, INTERRUPTED = 1, 130
FEW, MANY = 4_000, 1_000_000
# Of the bytes of all objects: for one cache, and for the sweep.
SHARE = 0.2
SHARES = [0.4 / 2**halvings for halvings in range(8)]
# Their cache, and how far our misses may be from its. Their S3-FIFO admits by other rules.
PEERS = {
    "lru": (libcachesim.LRU, 0.0),
    "sieve": (libcachesim.Sieve, 0.0),
    "s3fifo": (libcachesim.S3FIFO, 0.05),
}
CITY = ["--set=network.servers=1000", "--set=catalog.videos=100000", "--set=network.storage=1%"]
HEADER = """\
| Work | Measured | Against | Ratio | In CPU time |
| --- | --- | --- | --- | --- |"""

# An eviction, and the cache's bytes.
Cache = tuple[str, int]


class RaceError(Exception):
    """A program failed, or the two did not do the same work."""


@dataclass(frozen=True)
class Lap:
    """One command of mecsim, or the same work in libCacheSim."""

    seconds: float
    cpu_seconds: float
    # For each cache.
    misses: list[int]
    megabytes: float = 0.0


def run_libcachesim(trace: Trace, cache: Cache) -> Lap:
    """Only `process_trace` is timed: not Python, nor making the cache, nor opening the file."""
    is_number = trace.format != URLS
    settings = libcachesim.ReaderInitParam(obj_id_is_num=is_number, obj_id_is_num_set=True)
    kind = libcachesim.TraceType.ORACLE_GENERAL_TRACE
    if trace.format in (CSV, URLS):
        kind = libcachesim.TraceType.CSV_TRACE
        settings.has_header = settings.has_header_set = True
        settings.time_field, settings.obj_id_field, settings.obj_size_field = 1, 2, 3
    reader = libcachesim.TraceReader(str(trace.path), kind, settings)
    # It is faster with a hash table that suits the trace than with its default of 2^24 buckets.
    policy, storage = cache
    theirs = PEERS[policy][0](storage, hashpower=max(16, trace.objects.bit_length()))
    start, cpu_start = time.perf_counter(), time.process_time()
    miss_ratio, _ = theirs.process_trace(reader)
    seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
    return Lap(seconds, cpu_seconds, [round(miss_ratio * trace.requests)])


def sweep_libcachesim(trace: Trace, caches: list[Cache]) -> Lap:
    """Two processes share the caches, and are taken to share the time perfectly."""
    with ProcessPoolExecutor(2) as pool:
        laps = list(pool.map(partial(run_libcachesim, trace), caches))
    seconds, cpu_seconds = sum(lap.seconds for lap in laps), sum(lap.cpu_seconds for lap in laps)
    return Lap(seconds / 2, cpu_seconds, [lap.misses[0] for lap in laps])


def run_mecsim(mecsim: str, requests: int, *arguments: str) -> Lap:
    """The whole process is timed."""
    # A child's peak memory starts at its parent's, so a parent far smaller than Python reads it.
    command = ["time", "--format=%M", mecsim, *arguments, "--format=json"]
    start, cpu_start = time.perf_counter(), children_cpu_seconds()
    finished = subprocess.run(command, capture_output=True, encoding="utf-8")
    seconds, cpu_seconds = time.perf_counter() - start, children_cpu_seconds() - cpu_start
    messages, _, kibibytes = finished.stderr.rstrip().rpartition("\n")
    if finished.returncode != 0:
        raise RaceError(f"mecsim {' '.join(arguments)} failed:\n{messages}")
    runs = [run["metrics"] for run in json.loads(finished.stdout).get("runs", [])]
    if any(run["requests"] != requests for run in runs):
        raise RaceError(f"mecsim did not serve {requests:,} requests")
    return Lap(seconds, cpu_seconds, [run["origin"] for run in runs], int(kibibytes) * 1024 / 1e6)


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def check_misses(caches: list[Cache], our_lap: Lap, their_lap: Lap) -> None:
    for (policy, _), ours, theirs in zip(caches, our_lap.misses, their_lap.misses, strict=True):
        counts = f"{ours:,} in mecsim, {theirs:,} in libCacheSim"
        if abs(ours - theirs) > PEERS[policy][1] * theirs:
            raise RaceError(f"{policy} misses differ: {counts}")
        say(f"  {policy} misses: {counts}")


@contextmanager
def one_core() -> Iterator[None]:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def median_of(laps: tuple[Lap, ...]) -> Lap:
    return Lap(
        median(lap.seconds for lap in laps),
        median(lap.cpu_seconds for lap in laps),
        laps[0].misses,
        median(lap.megabytes for lap in laps),
    )


def row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def speed_row(work: str, requests: int, ours: Lap, theirs: Lap) -> str:
    speed, peer = (f"{requests / lap.seconds / 1e6:.1f} M/s" for lap in (ours, theirs))
    ratios = theirs.seconds / ours.seconds, theirs.cpu_seconds / ours.cpu_seconds
    return row(work, speed, f"libCacheSim, {peer}", *(f"{ratio:.1f}×" for ratio in ratios))


def growth_row(work: str, large: Lap, small: Lap) -> str:
    costs = (f"{lap.seconds:.2f} s, {lap.megabytes:,.0f} MB" for lap in (large, small))
    ratios = large.seconds / small.seconds, large.cpu_seconds / small.cpu_seconds
    return row(work, *costs, *(f"{ratio:.1f}×" for ratio in ratios))


@dataclass(frozen=True)
class Race:
    """The contests, each of which yields its rows of the table."""

    mecsim: str
    folder: Path
    requests: int
    rounds: int

    def binary(self) -> Iterator[str]:
        for policy, format in ("lru", BINARY), ("lru", ZSTD), ("s3fifo", BINARY):
            for objects in FEW, MANY:
                yield self.duel(policy, self.trace(objects, format))

    def csv(self) -> Iterator[str]:
        for format in CSV, URLS:
            for objects in FEW, MANY:
                yield self.duel("lru", self.trace(objects, format))

    def sweep(self) -> Iterator[str]:
        for objects in FEW, MANY:
            trace = self.trace(objects, ZSTD)
            sizes = [trace.storage(share) for share in SHARES]
            caches = [(policy, size) for size in sizes for policy in PEERS]
            work = f"{len(sizes)} sizes × {len(PEERS)} evictions, {trace}"
            swept = self.replayed(trace, [*PEERS], sizes, "run", "--jobs=2")
            ours, theirs = self.in_turn(work, swept, partial(sweep_libcachesim, trace, caches))
            check_misses(caches, ours, theirs)
            yield speed_row(work, len(caches) * trace.requests, ours, theirs)

    def jccp(self) -> Iterator[str]:
        trace = self.trace(FEW, BINARY)
        work = f"`jccp`, generated, one core, against `lru`, {trace}"
        peer = partial(run_libcachesim, trace, ("lru", trace.storage(SHARE)))
        with one_core():
            ours, theirs = self.in_turn(work, self.generated(self.requests), peer)
        yield speed_row(work, self.requests, ours, theirs)

    def curve(self) -> Iterator[str]:
        for objects in FEW, MANY:
            trace = self.trace(objects, BINARY)
            work = f"`curve` against one `run`, {trace}"
            sizes = [trace.storage(SHARE)]
            commands = (self.replayed(trace, ["lru"], sizes, name) for name in ("curve", "run"))
            yield growth_row(work, *self.in_turn(work, *commands))

    def city(self) -> Iterator[str]:
        requests = self.requests // 2
        work = f"1,000 servers against 3, {requests:,} requests"
        runs = self.generated(requests, *CITY), self.generated(requests)
        yield growth_row(work, *self.in_turn(work, *runs))

    def tenfold(self) -> Iterator[str]:
        counts = self.requests, self.requests // 10
        # With few objects both traces name them all, so that only the requests grow.
        traces = [self.trace(FEW, CSV, count) for count in counts]
        replays = [self.replayed(it, ["lru"], [it.storage(SHARE)], "run") for it in traces]
        sources = {"`jccp`, generated": [*map(self.generated, counts)], "`lru`, CSV": replays}
        for source, runs in sources.items():
            work = f"{source}, {counts[0]:,} requests against {counts[1]:,}"
            yield growth_row(work, *self.in_turn(work, *runs))

    def duel(self, policy: str, trace: Trace) -> str:
        work = f"`{policy}`, {trace}"
        cache = policy, trace.storage(SHARE)
        replay = self.replayed(trace, [policy], [cache[1]], "run", "--jobs=1")
        ours, theirs = self.in_turn(work, replay, partial(run_libcachesim, trace, cache))
        check_misses([cache], ours, theirs)
        return speed_row(work, trace.requests, ours, theirs)

    def in_turn(self, work: str, *runs: Callable[[], Lap]) -> list[Lap]:
        """The median lap of each. They alternate, so that a busy spell slows them alike."""
        say(f"timing {work}")
        rounds = [[run() for run in runs] for _ in range(self.rounds)]
        return [median_of(laps) for laps in zip(*rounds, strict=True)]

    def trace(self, objects: int, format: str, requests: int | None = None) -> Trace:
        trace = Trace(self.folder, objects, requests or self.requests, format)
        if not trace.path.exists():
            say(f"writing {trace.path.name}")
            trace.write()
        return trace

    def replayed(
        self, trace: Trace, evictions: list[str], sizes: list[int], *command: str
    ) -> Callable[[], Lap]:
        storages = [f"{size} B" for size in sizes]
        # Their S3-FIFO turns large objects away, as ours does when it is selective.
        selective = {"name": "s3fifo", "like": "s3fifo", "selective": True}
        scenario = {
            "network": {"servers": 1, "storage": storages[0]},
            "workload": {"trace": trace.path.name},
            "policies": [selective if name == "s3fifo" else name for name in evictions],
            "sweep": {"network.storage": storages} if len(sizes) > 1 else None,
        }
        path = Path(f"{trace.path}.{'-'.join(evictions)}.yaml")
        path.write_text(json.dumps(scenario))
        return partial(run_mecsim, self.mecsim, trace.requests, *command, str(path))

    def generated(self, requests: int, *settings: str) -> Callable[[], Lap]:
        flags = "--policy=jccp", "--replications=1", f"--set=workload.requests={requests}"
        return partial(run_mecsim, self.mecsim, requests, "run", "jccp", *flags, *settings)


CONTESTS = {
    run.__name__: run
    for run in (Race.binary, Race.csv, Race.sweep, Race.jccp, Race.curve, Race.city, Race.tenfold)
}


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="race", description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("--rows", nargs="+", choices=CONTESTS, default=[*CONTESTS], help="default: all")
    add("--requests", type=int, default=10_000_000, metavar="N", help="default: %(default)s")
    add("--rounds", type=int, default=5, metavar="N", help="default: %(default)s")
    add("--traces", type=Path, metavar="FOLDER", help="keep the traces there, for the next race")
    arguments = parser.parse_args()
    if arguments.requests < 1000 or arguments.rounds < 1:
        parser.error("a race needs at least 1000 requests and 1 round")
    arguments.mecsim = shutil.which(name := os.environ.get("MECSIM") or "mecsim")
    if not arguments.mecsim:
        parser.error(f"cannot find {name}: set MECSIM to the path of the binary")
    if not shutil.which("time"):
        parser.error("cannot find GNU time, which measures memory: install the package `time`")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    try:
        with tempfile.TemporaryDirectory(prefix="mecsim-race-") as scratch:
            folder = arguments.traces or Path(scratch)
            folder.mkdir(parents=True, exist_ok=True)
            race = Race(arguments.mecsim, folder, arguments.requests, arguments.rounds)
            rows = [line for name in arguments.rows for line in CONTESTS[name](race)]
    except (RaceError, OSError) as error:
        say(f"error: {error}")
        return FAILED
    except KeyboardInterrupt:
        return INTERRUPTED
    print(HEADER, *rows, sep="\n")
    print(f"\nM/s is million requests a second, over {race.requests:,} requests.", end=" ")
    print(f"Figures are medians; rounds: {race.rounds}. libCacheSim {libcachesim.__version__}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
