"""The functions give what the commands of the same names give."""

import json
import subprocess
import sys

import numpy as np
import pytest

import mecsim

SHORT = {"workload.requests": 600}
SHORT_FLAGS = ["--set", "workload.requests=600"]
TOWN = {
    "catalog": {"videos": 20, "duration": "1 min", "bitrates": ["1 Mbps", "2 Mbps"]},
    "network": {"servers": 2, "storage": "20%", "origin": {"latency": "100 ms"}},
    "workload": {"rate": "8/min", "requests": 300, "popularity": {"zipf": 0.8}},
    "policies": ["jccp", {"name": "no: #1", "like": "lru"}],
}


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


def test_run_gives_the_results_table_and_folder_of_the_command_line(cli, tmp_path):
    results = mecsim.run(
        "jccp",
        policies=["lru", "priced"],
        set=SHORT | {"catalog.videos": 30, "interval": "10 min", "policies.priced.peers": False},
        sweep={"workload.rate": ["2/min", "8/min"]},
        replications=2,
        seed=7,
        bound=True,
    )
    results.save(tmp_path / "python")
    words = ["run", "jccp", *SHORT_FLAGS, "--set", "catalog.videos=30", "--set", "interval=10 min"]
    words += ["--set", "policies.priced.peers=false", "--sweep", "workload.rate=2/min,8/min"]
    words += ["--policy", "lru,priced", "--replications", 2, "--seed", 7, "--bound"]
    assert str(results) == cli(*words, "--out", tmp_path / "command").stdout
    assert results.to_dict() == json.loads((tmp_path / "command/results.json").read_text())
    assert contents(tmp_path / "python") == contents(tmp_path / "command")

    loaded = mecsim.load(tmp_path / "command")
    assert loaded.to_dict() == results.to_dict()
    assert loaded.figures == results.figures
    loaded.save(tmp_path / "again")
    assert contents(tmp_path / "again") == contents(tmp_path / "command")


def test_a_dict_is_the_scenario_that_its_file_is(tmp_path):
    path = tmp_path / "town.yaml"
    path.write_text(json.dumps(TOWN))
    rows = mecsim.run(TOWN).rows()
    assert [row["policy"] for row in rows] == ["jccp", "no: #1"]
    assert rows == mecsim.run(path).rows()
    assert rows == mecsim.run(mecsim.check(TOWN)["scenario"]).rows()


def test_numpy_values_and_ranges_can_be_swept():
    sweep = {"workload.popularity.zipf": np.array([0.5, 1.0]), "network.storage": "10%..20%:10%"}
    frame = mecsim.run(TOWN, policies="jccp", sweep=sweep, seed=np.int64(3)).to_pandas()
    assert frame[list(sweep)].to_numpy().tolist() == [[0.5, 10], [0.5, 20], [1, 10], [1, 20]]


def test_policy_objects_keep_their_place_and_their_own_folder(cli, tmp_path):
    twin = mecsim.Policy("twin", like="jccp")
    changes = {"set": SHORT, "replications": 2, "sweep": {"network.storage": ["5%", "10%"]}}
    results = mecsim.run("jccp", policies=["lru", twin, "jccp"], **changes)
    assert list(results.means()["policy"]) == ["lru", "twin", "jccp"] * 2
    differences = results.differences("hit_ratio", baseline="jccp").query("policy == 'twin'")
    assert list(differences["hit_ratio"]) == [0, 0]

    mecsim.run("jccp", policies=["lru", twin], set=SHORT, replications=1).save(tmp_path)
    assert [row["policy"] for row in mecsim.load(tmp_path).rows()] == ["lru", "twin"]
    words = ["run", "jccp", *SHORT_FLAGS, "--policy", "lru", "--replications", 1]
    assert "holds other results" in cli(*words, "--out", tmp_path, status=2).stderr
    assert len(mecsim.run("jccp", policies=twin, set=SHORT, replications=1).rows()) == 1


def test_save_overwrites_only_the_same_experiment(tmp_path):
    results = mecsim.run(TOWN)
    results.save(tmp_path)
    saved = contents(tmp_path)
    results.save(tmp_path)
    with pytest.raises(mecsim.ScenarioError, match="holds other results: `seed`"):
        mecsim.run(TOWN, seed=2).save(tmp_path)
    with pytest.raises(mecsim.ScenarioError, match="holds other files"):
        results.save(tmp_path / "figures")
    with pytest.raises(mecsim.ScenarioError, match="not a folder of mecsim results"):
        mecsim.load(tmp_path / "figures")
    assert contents(tmp_path) == saved


def test_check_plan_and_bound(cli):
    def printed(*words):
        return json.loads(cli(*words, "--set", "catalog.videos=30", "--format", "json").stdout)

    small = {"catalog.videos": 30}
    assert mecsim.check("jccp", set=small) == printed("check", "jccp")

    plans = mecsim.plan("tca", policies="tca-c", set=small, sweep={"network.storage": ["9GB"]})
    expected = printed("plan", "tca", "--policy", "tca-c", "--sweep", "network.storage=9GB")
    assert plans.to_dict() == expected
    assert plans.to_pandas()["copies"].tolist() == [len(plans.copies())]
    assert set(plans.copies()["network.storage"]) == {9}

    bounds = mecsim.bound("jccp", set=small, replications=2, objective="backhaul")
    (best,) = printed("bound", "jccp", "--replications", 2, "--objective", "backhaul")["bounds"]
    for key in ("hit_ratio", "delivery_delay_s", "backhaul_cost"):
        assert bounds[key].tolist() == [best[key]]


def test_size(cli):
    question = {
        "set": SHORT | {"prices": {"storage": "0.04/GB"}},
        "sweep": {"network.storage": "1%..16%:x2"},
        "policies": ["jccp"],
        "replications": 1,
    }
    answer = mecsim.size("jccp", require="hit_ratio>=22%", **question)
    words = ["size", "jccp", *SHORT_FLAGS, "--set", "prices={storage: 0.04/GB}", "--policy", "jccp"]
    words += ["--sweep", "network.storage=1%..16%:x2", "--replications", 1, "--format", "json"]
    assert answer.to_dict() == json.loads(cli(*words, "--require", "hit_ratio>=22%").stdout)
    assert answer.policy == "jccp"
    assert answer.metrics["hit_ratio"] >= 0.22
    (storage,) = answer.to_pandas().query("best == 1")["network.storage"]
    assert answer.params == {"network.storage": f"{storage:g}%"}
    assert f"policies='jccp', set=... | {answer.params}" in str(answer)
    miss = mecsim.size("jccp", require="hit_ratio>=99%", **question)
    assert miss.policy is None
    assert "hit_ratio>=99%" in str(miss)


@pytest.mark.parametrize(
    ("scenario", "arguments", "flags"),
    [
        ("jcp", {}, []),
        ("missing.yaml", {}, []),
        ("jccp", {"set": {"network.storge": "5%"}}, ["--set", "network.storge=5%"]),
        ("jccp", {"set": {"network.storage": 5}}, ["--set", "network.storage=5"]),
        ("jccp", {"sweep": {"seed": [1, 1]}}, ["--sweep", "seed=1,1"]),
        ("jccp", {"policies": ["lur"]}, ["--policy", "lur"]),
        ("streaming", {"bound": True}, ["--set", "seed=1", "--bound"]),
    ],
)
def test_bad_input_has_the_message_of_the_command_line(cli, scenario, arguments, flags):
    with pytest.raises(mecsim.ScenarioError) as raised:
        mecsim.run(scenario, **arguments)
    assert f"error: {raised.value}\n" in cli("run", scenario, *flags, status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"set": ["seed=1"]}, "needs a dict"),
        ({"set": {"seed": object()}}, "seed: .* cannot stand in a scenario"),
        ({"sweep": {"network.storage": "5%"}}, "needs a list"),
        ({"policies": [dict]}, "neither a name nor a Policy"),
        ({"policies": ["lru", "lru"]}, "listed twice"),
        ({"policies": []}, "no policy to run"),
        ({"replications": 0}, "replications"),
        ({"jobs": 0}, "from 1 to 1024"),
        ({"sessions": True}, "only a scenario with `playback`"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(mecsim.ScenarioError, match=message):
        mecsim.run(TOWN, **arguments)


def test_warnings_point_to_the_caller():
    with pytest.warns(mecsim.ScenarioWarning, match="warm") as heard:
        results = mecsim.run("jccp", set={"workload.requests": 3000}, replications=1)
    assert [str(warning.message) for warning in heard] == results.warnings
    assert {warning.filename for warning in heard} == {__file__}


def test_the_package_needs_no_other():
    program = """
import sys
sys.modules.update(dict.fromkeys(["numpy", "pandas", "gymnasium"]))
import mecsim
del sys.modules["pandas"]
results = mecsim.run("jccp", set={"workload.requests": 50}, replications=1)
print(len(results.rows()), "pandas" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "4 False\n", done.stderr


def test_a_curve_has_the_hit_ratio_of_a_run():
    settings = {"network.servers": 1, "network.storage": "20 GB", "workload.requests": 2000}
    curve = mecsim.curve("jccp", set=settings, replications=1).set_index("storage_bytes")
    (run,) = mecsim.run("jccp", policies="lru", set=settings, replications=1).rows()
    assert curve.loc[20 * 10**9, "hit_ratio"] == pytest.approx(run["hit_ratio"])
    assert curve["knee"].sum() == 1
