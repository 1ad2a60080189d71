"""Ctrl-C, other signals and other threads, while the engine is at work."""

import signal
import subprocess
import sys
import threading

import pytest

import mecsim

# Each would take hours, so the test ends only if the signal stops it.
ENDLESS = {
    "run": 'mecsim.run("jccp", set={"workload.requests": 10**9})',
    "bound": 'mecsim.bound("jccp", replications=40_000, set={"catalog.videos": 5000})',
    "size": 'mecsim.size("jccp", require="hit_ratio>=1%", '
    'set={"workload.requests": 10**9, "prices": {"storage": "1/GB"}})',
}

PROGRAM = """
import os, signal, threading, time, mecsim

class Mine(Exception):
    pass

def complain(number, frame):
    raise Mine

signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGTERM, complain)
for number in (signal.SIGINT, signal.SIGTERM):
    # The timer's thread needs the GIL to send it.
    threading.Timer(0.7, os.kill, [os.getpid(), number]).start()
    try:
        {call}
    except (KeyboardInterrupt, Mine) as stop:
        print(type(stop).__name__)
# No thread of the engine may be left at work.
while True:
    before = time.process_time()
    time.sleep(0.3)
    if time.process_time() - before < 0.01:
        break
print(len(mecsim.run("jccp", set={{"workload.requests": 50}}, replications=1).rows()))
"""


@pytest.mark.parametrize("name", ENDLESS)
def test_a_signal_stops_the_work_and_the_interpreter_goes_on(name):
    program = PROGRAM.format(call=ENDLESS[name])
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, timeout=120
    )
    assert done.stdout.split() == ["KeyboardInterrupt", "Mine", "4"], done.stderr


def test_the_command_ends_on_ctrl_c_without_a_traceback():
    words = ["run", "jccp", "--set", "workload.requests=1000000000", "--verbose"]
    command = [sys.executable, "-m", "mecsim", *words]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130


def test_threads_can_run_at_once():
    def run():
        found.append(mecsim.run("jccp", set={"workload.requests": 300}, jobs=1).rows())

    found = []
    threads = [threading.Thread(target=run) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found[0] == found[1]
