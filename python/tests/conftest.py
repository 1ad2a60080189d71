"""What the tests share."""

import os
import subprocess
import sys

import pytest


@pytest.fixture
def cli():
    """Runs the binary in `MECSIM`, or else the package's own command."""
    program = [os.environ["MECSIM"]] if "MECSIM" in os.environ else [sys.executable, "-m", "mecsim"]

    def call(*words, status=0):
        done = subprocess.run([*program, *map(str, words)], capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done

    return call
