"""Runs a sweep's shards on a Dask cluster, and saves what `mecsim run --out` would."""

import argparse
import hashlib
import io
import json
import logging
import os
import shutil
import subprocess
import sys
import tempfile
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from distributed import Client, LocalCluster, as_completed, get_worker

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
DEFAULT_SHARDS = 32
# Dask itself reruns the shards of a lost worker. These are for a mecsim that was killed alone.
RETRIES = 2
SCENARIO_FLAGS = {
    "set": "KEY=VALUE",
    "sweep": "KEY=A,B,C",
    "policy": "A,B",
    "seed": "N",
    "replications": "N",
}


class SweepError(Exception):
    """Ends the program with a message, unless mecsim has already given one."""

    def __init__(self, status: int, message: str = "") -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True)
class Outcome:
    """How a shard ended on a worker."""

    status: int
    stderr: str
    folder: bytes


class PassOn(argparse.Action):
    """Collects a flag and its value, to be given to mecsim as they are."""

    def __call__(self, _: Any, arguments: Any, value: Any, flag: str | None = None) -> None:
        arguments.flags += [flag, value]


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="dask-sweep", description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("scenario", help="a YAML file, or a built-in scenario")
    add("--out", required=True, type=Path, metavar="DIR", help="where to save the results")
    for flag, metavar in SCENARIO_FLAGS.items():
        add(f"--{flag}", action=PassOn, metavar=metavar, help="as for `mecsim run`")
    parser.set_defaults(flags=[])
    add("--format", choices=["table", "json", "csv"], help="how to print the results")
    add("--shards", type=positive, default=DEFAULT_SHARDS, metavar="N", help="default: %(default)s")
    add("--worker-mecsim", metavar="PATH", help="the workers' binary, if it is not on their PATH")
    cluster = parser.add_mutually_exclusive_group().add_argument
    cluster("--scheduler", metavar="ADDRESS", help="a running scheduler: tcp://HOST:PORT")
    cluster("--workers", type=positive, metavar="N", help="local workers; default: one a core")
    return parser.parse_args()


def find_mecsim() -> str:
    name = os.environ.get("MECSIM") or "mecsim"
    if found := shutil.which(name):
        return str(Path(found).absolute())
    raise SweepError(BAD_INPUT, f"cannot find {name}: set MECSIM to the path of the binary")


def call(*command: str | Path) -> bytes:
    """The standard output of mecsim. Its warnings are left to the last call, which repeats them."""
    finished = subprocess.run(command, capture_output=True)
    if finished.returncode != 0:
        sys.stderr.buffer.write(finished.stderr)
        raise SweepError(finished.returncode if finished.returncode > 0 else FAILED)
    return finished.stdout


def relocated(value: Any, places: Mapping[str, str]) -> Any:
    if isinstance(value, dict):
        return {key: relocated(item, places) for key, item in value.items()}
    if isinstance(value, list):
        return [relocated(item, places) for item in value]
    return places.get(value, value)


def pack(files: Mapping[str, bytes]) -> bytes:
    """A zip archive without dates, so that the same files give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return buffer.getvalue()


def unpack(packed: bytes, folder: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        archive.extractall(folder)


def bundle_of(checked: Mapping[str, Any]) -> bytes:
    """All that a worker needs, from the output of `mecsim check`."""
    files, places = {}, {}
    for number, source in enumerate(checked["inputs"]):
        # The name stays, as it tells mecsim the file's format.
        path = Path(source["path"])
        # A glob may have wildcards in its folders too.
        root = next(folder for folder in path.parents if folder.is_dir())
        place = Path("inputs", str(number))
        places[source["path"]] = (place / path.relative_to(root)).as_posix()
        for file in map(Path, source["files"]):
            files[(place / file.relative_to(root)).as_posix()] = file.read_bytes()
    scenario = json.dumps(relocated(checked["scenario"], places), ensure_ascii=False)
    return pack({"scenario.yaml": scenario.encode(), **files})


def run_shard(bundle: bytes, mecsim: str, shard: str) -> Outcome:
    """Runs on a worker, in the scratch space that Dask clears if the worker is lost."""
    with tempfile.TemporaryDirectory(dir=get_worker().local_directory) as scratch:
        unpack(bundle, Path(scratch))
        command = [mecsim, "run", "scenario.yaml", "--shard", shard, "--jobs=1", "--out=shard"]
        finished = subprocess.run(command, cwd=scratch, capture_output=True, encoding="utf-8")
        if finished.returncode < 0:
            finished.check_returncode()
        folder = Path(scratch, "shard")
        files = {file.name: file.read_bytes() for file in folder.glob("*") if file.is_file()}
        return Outcome(finished.returncode, finished.stderr, pack(files))


def keep(packed: bytes, folder: Path) -> None:
    """A shard's folder appears whole or not at all."""
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        unpack(packed, Path(scratch, "shard"))
        Path(scratch, "shard").rename(folder)


@contextmanager
def connect(scheduler: str | None, workers: int | None) -> Iterator[Client]:
    with ExitStack() as stack:
        cluster = scheduler or stack.enter_context(
            LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                # Without this the scheduler still serves HTTP, on every interface.
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                # Ctrl-C reaches local workers too, and each would print a traceback.
                preload=["import signal\nsignal.signal(signal.SIGINT, signal.SIG_DFL)"],
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            client = stack.enter_context(Client(cluster))
        except ValueError as error:
            raise SweepError(BAD_INPUT, f"--scheduler {scheduler}: {error}") from error
        if not client.nthreads():
            say("waiting for a worker to join")
        yield client


def run_shards(client: Client, bundle: bytes, mecsim: str, shards: Mapping[str, Path]) -> None:
    """Keeps each shard in its folder as it finishes. One that fails does not stop the others."""
    # The result of a task outlives the workers that hold it, which scattered data does not.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        shipped = client.submit(bytes, bundle)
    names = {
        client.submit(run_shard, shipped, mecsim, shard, retries=RETRIES, pure=False): shard
        for shard in shards
    }
    failures = 0
    for future in as_completed(names):
        shard = names[future]
        try:
            outcome = future.result()
        except Exception as error:  # Dask raises here whatever was raised on the worker.
            outcome = Outcome(FAILED, str(error), b"")
        future.release()
        if outcome.status == 0:
            keep(outcome.folder, shards[shard])
            say(f"shard {shard} is done")
        else:
            failures += 1
            say(f"shard {shard} failed:\n{outcome.stderr.rstrip()}")
    if failures:
        raise SweepError(FAILED, f"{failures} of the shards failed; the same command retries them")


def gather(mecsim: str, arguments: argparse.Namespace) -> None:
    """Runs the shards that are not yet kept beside the folder of results, and merges them all."""
    checked = json.loads(
        call(mecsim, "check", arguments.scenario, *arguments.flags, "--format=json")
    )
    bundle = bundle_of(checked)
    count = min(arguments.shards, checked["summary"]["runs"])
    # Shards of another scenario, input or release go to another folder, and so are never mixed.
    fingerprint = hashlib.sha256(call(mecsim, "--version") + bundle).hexdigest()[:16]
    kept = Path(f"{arguments.out.resolve()}.shards", fingerprint)
    # mecsim itself refuses or finishes a folder that holds anything but a merge cut short.
    if not (is_vacant(arguments.out) or kept.exists()):
        return
    shards = {f"{index}/{count}": kept / f"{index}-of-{count}" for index in range(1, count + 1)}
    missing = {shard: folder for shard, folder in shards.items() if not folder.exists()}
    if len(missing) < count:
        say(f"resuming: {count - len(missing)} of {count} shards are done")
    if missing:
        theirs = arguments.worker_mecsim or ("mecsim" if arguments.scheduler else mecsim)
        with connect(arguments.scheduler, arguments.workers) as client:
            kept.mkdir(parents=True, exist_ok=True)
            run_shards(client, bundle, theirs, missing)
    call(mecsim, "merge", *shards.values(), f"--out={arguments.out}")
    shutil.rmtree(kept)
    with suppress(OSError):
        kept.parent.rmdir()


def is_vacant(folder: Path) -> bool:
    return not folder.exists() or (folder.is_dir() and not any(folder.iterdir()))


def main() -> int:
    arguments = parse_arguments()
    try:
        mecsim = find_mecsim()
        gather(mecsim, arguments)
        # With every run saved, this only prints them and writes this machine's paths in the folder.
        command = [mecsim, "run", arguments.scenario, *arguments.flags, "--out", arguments.out]
        command += ["--format", arguments.format] if arguments.format else []
        return subprocess.run(command).returncode
    except (SweepError, OSError) as error:
        if str(error):
            say(f"error: {error}")
        return error.status if isinstance(error, SweepError) else FAILED
    except KeyboardInterrupt:
        say("interrupted: the same command resumes")
        return INTERRUPTED


if __name__ == "__main__":
    sys.exit(main())
