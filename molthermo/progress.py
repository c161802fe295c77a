"""A progress bar on standard error, for a person who is watching."""

import multiprocessing
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def stages(name: str) -> Iterator[Callable[[str, int], Callable[[], None]]]:
    """Yield `begin(stage, steps)`, which returns the function to call after each step."""
    # Parallel workers would draw over each other.
    alone = (
        not multiprocessing.parent_process()
        and threading.current_thread() is threading.main_thread()
    )
    if not (alone and sys.stderr and sys.stderr.isatty()):
        yield lambda stage, steps: lambda: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),  # SMILES have brackets
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)
        label = "".join(filter(str.isprintable, name))[:40]

        def begin(stage: str, steps: int) -> Callable[[], None]:
            bar.update(task, description=f"{label}: {stage}", total=steps, completed=0)
            return lambda: bar.advance(task)

        yield begin
