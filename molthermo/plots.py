"""Figures saved to files, drawn without a screen."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from molthermo.files.atomic import atomic_write
from molthermo.files.text import PathLike
from thermocore.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg", "eps")


def literal(text: str) -> str:
    """Users' text as a label that Matplotlib neither typesets as mathematics nor hides."""
    escaped = " ".join(text.split()).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


@contextmanager
def figure_file(path: PathLike, size: tuple[float, float] = (7.0, 4.5)) -> Iterator["Figure"]:
    """Yield an empty figure, and save it in the format that the file name asks for."""
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in _FORMATS:
        raise InputError(f"{path}: a plot's file name must end in .png, .svg or .pdf.")
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    yield figure
    with atomic_write(path, binary=True) as file:
        figure.savefig(file, format=suffix, dpi=150)
