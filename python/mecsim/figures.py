"""The report's figures, and how results show in a notebook."""

import base64
import html
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePosixPath

_MOST_UNFOLDED = 2


@dataclass(frozen=True)
class Figure:
    """One figure of the report. A notebook draws it."""

    name: str
    svg: str = field(repr=False)
    csv: str = field(repr=False)
    """The numbers that it shows."""
    column_svg: str = field(default="", repr=False)
    """As wide as a journal's column, and readable in greyscale."""
    tex: str = field(default="", repr=False)
    """For pgfplots. It reads `csv` from NAME.csv beside it."""

    def _repr_svg_(self) -> str:
        return self.svg


def figures_among(files: Mapping[str, str]) -> dict[str, Figure]:
    """`files` go by their path in a folder of results."""
    names = [PurePosixPath(path).stem for path in files if path.endswith(".tex")]
    forms = ["figures/{}.svg", "figures/{}.csv", "figures/column/{}.svg", "figures/{}.tex"]
    return {name: Figure(name, *(files[form.format(name)] for form in forms)) for name in names}


def notebook_html(table: str, figures: Mapping[str, Figure]) -> str:
    """The table, then the figures. As images, they share no styles with the notebook."""
    parts = [f'<pre style="white-space: pre; overflow-x: auto">{html.escape(table)}</pre>']
    for position, figure in enumerate(figures.values()):
        name = html.escape(figure.name)
        source = "data:image/svg+xml;base64," + base64.b64encode(figure.svg.encode()).decode()
        parts.append(
            f"<details{' open' if position < _MOST_UNFOLDED else ''}><summary>{name}</summary>"
            f'<img alt="{name}" style="background: white" src="{source}"></details>'
        )
    return "\n".join(parts)
