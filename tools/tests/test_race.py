"""The race at a tiny size. Its misses are checked here, never its times."""

import os
import re
import subprocess
import sys
from pathlib import Path

RACE = Path(__file__).resolve().parent.parent / "race.py"
MECSIM = str(Path(os.environ["MECSIM"]).resolve())
REQUESTS = 20_000


def race(*rows, mecsim=MECSIM):
    return subprocess.run(
        [sys.executable, RACE, f"--requests={REQUESTS}", "--rounds=1", "--rows", *rows],
        capture_output=True,
        encoding="utf-8",
        timeout=180,
        env={**os.environ, "MECSIM": str(mecsim)},
    )


def test_both_programs_miss_alike():
    finished = race("csv", "binary", "sweep", "jccp", "curve", "tenfold")
    assert finished.returncode == 0, finished.stderr
    assert len(re.findall(r"× \|$", finished.stdout, re.MULTILINE)) == 17
    said = finished.stderr.replace(",", "")
    counts = re.findall(r"lru misses: (\d+) in mecsim (\d+)", said)
    assert len(counts) == 8 + 16
    assert all(ours == theirs for ours, theirs in counts)
    # With few objects the cache fills, so the eviction matters.
    assert 4_000 < int(counts[0][0]) < REQUESTS


def test_a_smaller_cache_ends_the_race(tmp_path):
    cramped = tmp_path / "mecsim"
    cramped.write_text(f'#!/bin/sh\nexec "{MECSIM}" "$@" --set=network.storage=790kB\n')
    cramped.chmod(0o755)
    finished = race("csv", mecsim=cramped)
    assert (finished.returncode, finished.stdout) == (1, "")
    assert "error: lru misses" in finished.stderr
