"""Results as DataFrames, against sums that pandas does on its own."""

import gc
import math
import xml.etree.ElementTree as ElementTree

import pandas as pd
import pytest

import mecsim

# Student's t at 97.5%, with 2 degrees of freedom.
T = 4.302652729749


@pytest.fixture(scope="module")
def results():
    return mecsim.run(
        "jccp",
        policies=["lru", "jccp"],
        set={"workload.requests": 400, "interval": "5 min", "name": "<b>x</b>"},
        sweep={"network.storage": ["500MB", "2GB"], "policies.jccp.keep": ["all", "highest"]},
        replications=3,
        trace=True,
    )


RUN = ["network.storage", "policies.jccp.keep", "policy", "replication"]


def test_the_frame_is_the_csv_with_swept_keys_as_numbers(results, tmp_path):
    results.save(tmp_path)
    saved = pd.read_csv(tmp_path / "results.csv")
    saved["network.storage"] = saved.pop("network.storage_GB")
    assert set(saved["network.storage"]) == {0.5, 2.0}
    pd.testing.assert_frame_equal(results.to_pandas(), saved, check_dtype=False, rtol=1e-14)
    assert results.to_pandas()["requests"].dtype == "int64"
    assert results.units == results.to_pandas().attrs["units"] == {"network.storage": "GB"}


def test_means_and_paired_differences(results):
    ratios = results.to_pandas().set_index(RUN)["hit_ratio"].unstack("policy")
    means = results.means("hit_ratio").query("policy == 'jccp'")
    differences = results.differences("hit_ratio")
    assert set(differences["policy"]) == {"jccp"}
    for frame, samples in [(means, ratios["jccp"]), (differences, ratios["jccp"] - ratios["lru"])]:
        points = samples.groupby(RUN[:2])
        assert list(frame["hit_ratio"]) == pytest.approx(list(points.mean()))
        margins = T * points.std() / math.sqrt(3)
        assert list(frame["hit_ratio_margin"]) == pytest.approx(list(margins), rel=1e-5)
    turned = results.differences("hit_ratio", baseline="jccp")
    assert list(turned["hit_ratio"]) == pytest.approx(list(-differences["hit_ratio"]))
    assert results.means()["optimality_gap"].isna().all()


def test_intervals_servers_and_events_add_up_to_their_runs(results):
    whole = results.to_pandas().groupby(RUN)["origin"].sum()
    for parts in (results.intervals(), results.breakdown("servers")):
        pd.testing.assert_series_equal(parts.groupby(RUN)["origin"].sum(), whole)
    requests = results.events("request")
    assert list(requests.query("outcome == 'origin'").groupby(RUN).size()) == list(whole)
    assert len(results.events("request", policy="lru", replication=2)) == 4 * 400


@pytest.mark.parametrize("name", ["run.jsonl", "run.jsonl.zst"])
def test_a_trace_file_is_read(tmp_path, name):
    short = {"workload.requests": 50}
    mecsim.run("jccp", policies="lru", set=short, replications=1, trace=tmp_path / name)
    assert list(mecsim.read_events(tmp_path / name, "request")["id"]) == list(range(1, 51))
    for content, message in [("{}", ":1: this line is not an event"), ("", "not an event trace")]:
        (tmp_path / name).write_text(content)
        with pytest.raises(mecsim.ScenarioError, match=message):
            mecsim.read_events(tmp_path / name)


def test_sessions_add_up_and_their_file_goes_with_the_results():
    results = mecsim.run(
        "streaming",
        policies=[mecsim.Policy("=mine", like="lru")],
        set={"workload.requests": 30, "workload.warmup": None},
        sweep={"network.storage": ["1%", "5%"]},
        replications=1,
        sessions=True,
    )
    sessions = results.sessions()
    assert sessions.groupby(["policy", "network.storage"]).size().to_dict() == {
        (row["policy"], row["network.storage"]): row["sessions"] for row in results.rows()
    }
    file = results._sessions
    del results
    gc.collect()
    assert not file.parent.exists()


def test_what_is_missing_is_explained(results):
    for ask, message in [
        (results.sessions, "sessions=True"),
        (results.bounds, "bound=True"),
        (lambda: results.means("hit_rate"), "did you mean `hit_ratio`"),
        (lambda: results.differences(baseline="belady"), "use one of lru, jccp"),
    ]:
        with pytest.raises(mecsim.ScenarioError, match=message):
            ask()
    with pytest.warns(mecsim.ScenarioWarning, match="no event is a `requests`.* request, store"):
        assert results.events("requests", replication=1).empty


def test_a_notebook_gets_the_table_and_the_figures(results):
    page = results._repr_html_()
    assert "&lt;b&gt;x&lt;/b&gt;" in page
    assert "<b>" not in page
    assert page.count("<img") == len(results.figures)
    assert ElementTree.fromstring(results.figures["comparison"]._repr_svg_()).tag.endswith("svg")
