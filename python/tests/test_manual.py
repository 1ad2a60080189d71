"""The notebook and the Python of docs/python.md run."""

import re
from pathlib import Path

import nbclient
import nbformat

ROOT = Path(__file__).parents[2]


def test_the_notebook_goes_from_a_frame_to_a_figure(tmp_path):
    notebook = nbformat.read(ROOT / "python/examples/log_to_figure.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert any("<img" in data.get("text/html", "") for data in shown)
    assert (tmp_path / "hit-ratio.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "results/report.html").exists()


def test_the_page_runs_from_top_to_bottom(tmp_path, monkeypatch):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks:
        exec(block, names)
    assert names["answer"].policy == "jccp"
