"""Sweeps on Dask and in a Slurm array, against the same sweep on one machine."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from distributed import LocalCluster

TOOLS = Path(__file__).resolve().parent.parent
MECSIM = str(Path(os.environ["MECSIM"]).resolve())
PATIENCE = 180
SCENARIO = """\
name: replay
description: Café <b> & 🎬
catalog: {duration: 1 min, bitrates: [1 Mbps, 2 Mbps]}
network: {servers: 2, storage: 20%, transcoder: 4 Mbps, origin: {latency: 50..100 ms}}
workload: {trace: data/my requests.csv}
policies: [jccp, lru]
"""
SWEEP = ["replay.yaml", "--sweep", "network.storage=10%,30%", "--replications", "2", "--seed", "7"]


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("replay.yaml").write_text(SCENARIO, encoding="utf-8")
    Path("data").mkdir()
    write_trace("data/my requests.csv", videos=23)


def write_trace(path, videos):
    rows = "".join(f"{5 * n},{n * n % videos},{n % 2 + 1}\n" for n in range(400))
    Path(path).write_text(f"time,video,station\n{rows}")


def finish(*command, status=0, **environment):
    finished = subprocess.run(
        command,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
        env={**os.environ, "MECSIM": MECSIM, **environment},
    )
    assert finished.returncode == status, finished.stderr
    assert "Traceback" not in finished.stderr
    return finished


def dask_sweep(*arguments, status=0):
    return finish(sys.executable, TOOLS / "dask_sweep.py", *arguments, status=status)


def contents(folder):
    files = (file for file in Path(folder).rglob("*") if file.is_file())
    return {str(file.relative_to(folder)): file.read_bytes() for file in files}


def assert_equals_a_local_run(folder, stdout, sweep=SWEEP):
    assert stdout == finish(MECSIM, "run", *sweep, "--out", "local").stdout
    assert "results.json" in contents(folder)
    assert contents(folder) == contents("local")


def worker_binary(on_third_shard):
    """A mecsim that logs its shards, and does something else the first time it gets the third."""
    here = Path.cwd()
    script = here / "worker-mecsim"
    script.write_text(f"""#!/bin/sh
if grep -qF '{here}' scenario.yaml; then echo 'a worker has no such disk' >&2; exit 1; fi
echo "$4" >> '{here}/started'
case $4 in 3/*) if mkdir '{here}/once' 2>/dev/null; then {on_third_shard}; fi; esac
exec '{MECSIM}' "$@"
""")
    script.chmod(0o755)
    return ["--worker-mecsim", script]


def started():
    return Path("started").read_text().split()


@pytest.fixture(scope="module")
def scheduler():
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        yield ["--scheduler", cluster.scheduler_address]


def test_a_sweep_that_loses_a_worker_equals_a_local_one():
    binary = worker_binary("kill -KILL $PPID; exit")
    finished = dask_sweep(*SWEEP, "--out", "out", "--workers", "2", "--shards", "5", *binary)
    assert started().count("3/5") >= 2
    assert_equals_a_local_run("out", finished.stdout)
    assert not Path("out.shards").exists()


def test_a_folder_of_bandwidth_logs_reaches_the_workers(scheduler):
    Path("my logs").mkdir()
    for name, rate in [("b.txt", 0.8), ("a.txt", 3)]:
        Path("my logs", name).write_text(f"0 0\n10 {rate}\n20 1.5\n")
    sweep = [*SWEEP, "--set", "playback={bandwidth: {file: my logs}}"]
    finished = dask_sweep(*sweep, "--out", "out", *scheduler, *worker_binary(":"))
    assert "rebuffer" in finished.stdout
    assert_equals_a_local_run("out", finished.stdout, sweep)


def test_a_shard_that_is_killed_alone_is_retried(scheduler):
    binary = worker_binary("kill -KILL $$")
    finished = dask_sweep(*SWEEP, "--out", "out", *scheduler, *binary)
    assert started().count("3/8") == 2
    assert_equals_a_local_run("out", finished.stdout)


def test_a_failed_shard_is_named_and_is_all_that_runs_next_time(scheduler):
    command = [*SWEEP, "--out", "out", *scheduler, *worker_binary("echo no room >&2; exit 1")]
    assert "shard 3/8 failed:\nno room" in dask_sweep(*command, status=1).stderr
    assert not Path("out").exists()
    finished = dask_sweep(*command)
    assert started()[8:] == ["3/8"]
    assert_equals_a_local_run("out", finished.stdout)

    assert dask_sweep(*command).stdout == finished.stdout
    assert len(started()) == 9


def test_ctrl_c_keeps_the_finished_shards(scheduler):
    binary = worker_binary(f"until [ -e '{Path.cwd()}/go' ]; do sleep 0.05; done")
    command = [*SWEEP, "--out", "out", *scheduler, *binary]
    program = [sys.executable, TOOLS / "dask_sweep.py", *command]
    environment = {**os.environ, "MECSIM": MECSIM}
    with subprocess.Popen(program, stderr=subprocess.PIPE, text=True, env=environment) as sweep:
        try:
            done = next(line.split()[1] for line in sweep.stderr if "is done" in line)
            sweep.send_signal(signal.SIGINT)
            assert sweep.wait(PATIENCE) == 130
        finally:
            Path("go").touch()
            sweep.kill()
    assert_equals_a_local_run("out", dask_sweep(*command).stdout)
    assert started().count(done) == 1


def test_shards_of_a_changed_input_are_not_reused(scheduler):
    command = [*SWEEP, "--out", "out", *scheduler, *worker_binary("exit 1")]
    dask_sweep(*command, status=1)
    write_trace("data/my requests.csv", videos=29)
    assert_equals_a_local_run("out", dask_sweep(*command).stdout)


def test_swept_inputs_of_one_name_stay_apart(scheduler):
    Path("other").mkdir()
    write_trace("other/my requests.csv", videos=29)
    sweep = ["replay.yaml", "--sweep", "workload.trace=data/my requests.csv,other/my requests.csv"]
    finished = dask_sweep(*sweep, "--out", "out", *scheduler, "--worker-mecsim", MECSIM)
    assert_equals_a_local_run("out", finished.stdout, sweep)


def test_a_folder_is_shipped_as_an_input(scheduler):
    Path("films").mkdir()
    Path("films/movies.csv").write_text("movieId,title,genres\n1,A,Drama\n2,B,Comedy\n")
    Path("films/ratings.csv").write_text("userId,movieId,rating,timestamp\n1,1,4,1\n1,2,3,2\n")
    sweep = ["jccp", "--set", "catalog.movielens=films", "--set", "catalog.videos=2"]
    sweep += ["--set", "workload.requests=100", "--replications", "1"]
    finished = dask_sweep(*sweep, "--out", "out", *scheduler, *worker_binary(":"))
    assert_equals_a_local_run("out", finished.stdout, sweep)


def test_a_worker_without_the_binary_is_reported(scheduler):
    missing = ["--worker-mecsim", Path.cwd() / "absent"]
    assert "absent" in dask_sweep(*SWEEP, "--out", "out", *scheduler, *missing, status=1).stderr


@pytest.mark.parametrize(
    "arguments",
    [
        ["absent.yaml", "--out", "out"],
        ["replay.yaml", "--set", "network.storage=lots", "--out", "out"],
        ["replay.yaml", "--replications", "0", "--out", "out"],
        ["replay.yaml", "--set", "policies=[]", "--out", "out"],
        ["replay.yaml", "--out", "data"],
    ],
)
def test_bad_input_gets_the_message_of_mecsim_and_starts_nothing(arguments):
    binary = worker_binary(":")
    before = contents("."), sorted(Path().iterdir())
    refused = dask_sweep(*arguments, *binary, status=2)
    assert refused.stderr == finish(MECSIM, "run", *arguments, status=2).stderr
    assert (contents("."), sorted(Path().iterdir())) == before


def test_the_tasks_of_a_slurm_array_merge_into_a_local_run():
    for task in "312":
        script = TOOLS / "slurm-array.sh"
        finish(script, "shards", *SWEEP, SLURM_ARRAY_TASK_ID=task, SLURM_ARRAY_TASK_COUNT="3")
    merged = finish(MECSIM, "merge", *Path("shards").iterdir(), "--out", "out")
    assert_equals_a_local_run("out", merged.stdout)
