"""A DataFrame gives the results of the file that holds the same table."""

import pandas as pd
import polars as pl
import pytest

import mecsim

VIDEOS = ["#1", "007", "a,b", 'say "hi"', "7", "é\nf"]
TIMES = [1.25 * row for row in range(120)]
ASKED = [row * row % 11 % 6 for row in range(120)]
TRACE = {"video": [VIDEOS[video] for video in ASKED], "time": TIMES}
CATALOG = {"video": VIDEOS, "duration": [60, 90, 30, 45, 20, 75], "genres": [["a", "b"], ["b"]] * 3}


def run(trace, catalog):
    return mecsim.run(
        {
            "catalog": {"file": catalog, "bitrates": ["1 Mbps"]},
            "network": {"servers": 1, "storage": "50%"},
            "workload": {"trace": trace},
            "policies": ["lru"],
        }
    )


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    rows = "".join(f"{time},v{video}\n" for time, video in zip(TIMES, ASKED, strict=True))
    (folder / "trace.csv").write_text("time,video\n" + rows)
    (folder / "catalog.csv").write_text(
        "video,duration,genres\nv0,60,a|b\nv1,90,b\nv2,30,a|b\nv3,45,b\nv4,20,a|b\nv5,75,b\n"
    )
    (run_,) = run(folder / "trace.csv", folder / "catalog.csv").to_dict()["runs"]
    assert 0 < run_["metrics"]["hit_ratio"] < 1
    return run_["metrics"], run_["genres"]


def traces():
    plain = pd.DataFrame(TRACE)
    spans = pd.to_timedelta(plain["time"], unit="s")
    dates = plain.assign(time=pd.Timestamp("2024-03-01", tz="Europe/Paris") + spans)
    lasting = pl.duration(milliseconds=pl.col("time") * 1000)
    return {
        "pandas": plain,
        "categories": plain.astype({"video": "category"}),
        "spans": plain.assign(time=spans),
        "dates": dates,
        "named index": plain.set_index("time"),
        "index of dates": dates.set_index("time").rename_axis(None),
        "no header": {
            "file": plain.set_axis([0, 1], axis="columns"),
            "columns": {"video": 1, "time": 2},
        },
        "polars": pl.DataFrame(TRACE),
        "lazy spans": pl.LazyFrame(TRACE).with_columns(time=lasting),
        "polars dates": pl.DataFrame(TRACE).with_columns(time=pl.datetime(2024, 3, 1) + lasting),
    }


@pytest.mark.parametrize("name", traces())
def test_a_frame_is_read_as_its_file(expected, name):
    trace = traces()[name]
    library = pl if isinstance(trace, pl.DataFrame | pl.LazyFrame) else pd
    (found,) = run(trace, library.DataFrame(CATALOG)).to_dict()["runs"]
    assert (found["metrics"], found["genres"]) == expected


def test_a_bad_row_is_refused_with_its_line():
    trace = pd.DataFrame({"time": [0, 1, None], "video": ["7", "7", "7"]})
    with pytest.raises(mecsim.ScenarioError, match=r"DataFrame-\w+\.csv:4: time"):
        run(trace, pd.DataFrame(CATALOG))


def test_a_frame_is_left_alone_and_may_be_used_again(tmp_path):
    trace = traces()["spans"]
    first = run(trace, pd.DataFrame(CATALOG))
    run(trace, pd.DataFrame(CATALOG)).save(tmp_path)
    first.save(tmp_path)
    pd.testing.assert_frame_equal(trace, traces()["spans"])


def test_results_are_not_saved_as_those_of_a_changed_file(tmp_path):
    path = tmp_path / "trace.csv"
    path.write_text("time,video\n0,7\n")
    results = run(path, pd.DataFrame(CATALOG))
    path.write_text("time,video\n0,7\n1,7\n")
    with pytest.raises(mecsim.ScenarioError, match="has changed"):
        results.save(tmp_path / "results")
