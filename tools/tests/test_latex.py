"""Every table and figure compiles with pdflatex, whatever the names in it."""

import json
import os
import subprocess
from pathlib import Path

import pytest

MECSIM = str(Path(os.environ["MECSIM"]).resolve())
NAMES = ["a_b 5%", r"c\input{x}", "d#&$^~,{"]
SMALL = ["--set=workload.requests=400", "--set=workload.warmup=100", "--replications=2"]
POLICIES = "--set=policies=" + json.dumps([{"name": name, "like": "jccp"} for name in NAMES])


def mecsim(folder, *arguments):
    return subprocess.run(
        [MECSIM, *arguments], cwd=folder, capture_output=True, encoding="utf-8", check=True
    ).stdout


def compiled(source):
    """The text of the PDF."""
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", source.name]
    finished = subprocess.run(
        command, cwd=source.parent, capture_output=True, errors="replace", timeout=300
    )
    assert finished.returncode == 0, finished.stdout[-3000:]
    text = ["pdftotext", "-layout", source.with_suffix(".pdf"), "-"]
    return subprocess.run(text, capture_output=True, encoding="utf-8", check=True).stdout


def paper(folder, body):
    source = folder / "paper.tex"
    source.write_text(
        "\\documentclass{article}\\usepackage{booktabs,pgfplots}\n"
        f"\\begin{{document}}\n{body}\n\\end{{document}}\n"
    )
    return compiled(source)


def assert_names_are_text(text):
    # The default fonts draw an underscore as a rule, which is no text.
    for part in ["b 5%", r"\input{x}", "d#&$"]:
        assert part in text


def test_tables_compile(tmp_path):
    sweep = "--sweep=network.storage=5%,10%"
    tables = [
        mecsim(tmp_path, *command, "--format=latex")
        for command in [
            ["run", "jccp", POLICIES, sweep, *SMALL],
            ["bound", "jccp", "--set=catalog.videos=20", sweep, *SMALL],
            ["plan", "tca"],
            ["curve", "jccp", *SMALL],
        ]
    ]
    assert all("\\toprule" in table for table in tables)
    assert_names_are_text(paper(tmp_path, "\\clearpage\n".join(tables)))


@pytest.mark.parametrize(
    "command",
    [
        ["metro", "--sweep=network.storage=5%,10%", "--sweep=workload.rate=2/min,8/min"],
        ["streaming", "--sweep=network.transcoder=none,10Mbps"],
    ],
)
def test_figures_compile_in_a_paper(tmp_path, command):
    mecsim(tmp_path, "run", *command, POLICIES, *SMALL, "--out=out")
    figures = tmp_path / "out" / "figures"
    names = sorted(path.stem for path in figures.glob("*.tex"))
    assert names == sorted(path.stem for path in figures.glob("*.svg"))
    inputs = [f"\\input{{out/figures/{name}}}\\clearpage" for name in names]
    assert_names_are_text(paper(tmp_path, "\n".join(inputs)))


def test_a_figure_compiles_alone_and_reads_its_csv(tmp_path):
    mecsim(tmp_path, "run", "jccp", "--sweep=network.storage=5%,10%", *SMALL, "--out=out")
    source = tmp_path / "out" / "figures" / "sweep-hit-ratio.tex"
    before = compiled(source)
    data = source.with_suffix(".csv")
    header, first, *rest = data.read_text().splitlines()
    cells = first.split(",")
    cells[header.split(",").index("measure") - 1] = "700"
    data.write_text("\n".join([header, ",".join(cells), *rest, ""]))
    assert "600" in compiled(source) and "600" not in before
