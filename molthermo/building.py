"""The main job: inputs become a thermo file, a chunk at a time."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from molthermo.batch import map_in_order
from molthermo.inputs.request import Failure, Request, failure_error
from molthermo.inputs.routes import fulfil_each
from molthermo.inputs.sorting import chunks, requests_for
from molthermo.mechanism.export import Entry, ExportSettings, render
from molthermo.options import Options
from thermocore.errors import SpeciesError
from thermocore.species import Species


@dataclass
class Outcome:
    """What became of the inputs, besides the entries."""

    failures: list[Failure] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    methods: dict[str, int] = field(default_factory=dict)

    def add(self, other: "Outcome") -> None:
        self.failures += other.failures
        self.warnings += other.warnings
        for method, count in other.methods.items():
            self.methods[method] = self.methods.get(method, 0) + count


def entries_for(
    inputs: Iterable[Any],
    options: Options,
    settings: ExportSettings,
    outcome: Outcome,
    *,
    skip_failed: bool = False,
    executor: Executor | None = None,
) -> Iterator[Entry]:
    """The rendered entries, filling `outcome` on the way.

    Failures are raised together after the last entry, which stops the writer from keeping any.
    """
    requests = requests_for(inputs, options)
    work = partial(
        _render_chunk, options=options.portable() if executor else options, settings=settings
    )
    for entries, chunk_outcome in map_in_order(work, chunks(requests, options), executor):
        outcome.add(chunk_outcome)
        yield from entries
    if outcome.failures and not (skip_failed and outcome.methods):
        hint = "nothing was written. --skip-failed writes the others." if outcome.methods else ""
        raise failure_error(outcome.failures, hint)


def _render_chunk(
    requests: Sequence[Request], options: Options, settings: ExportSettings
) -> tuple[list[Entry], Outcome]:
    results = fulfil_each(requests, options)
    rendered = iter(render([one for _, one in results if isinstance(one, Species)], settings))
    entries, outcome = [], Outcome()
    for request, species in results:
        if isinstance(species, Failure):
            outcome.failures.append(species)
        elif isinstance(entry := next(rendered), SpeciesError):
            where = request.name if request.kind in ("output", "species-file") else request.where
            outcome.failures.append(Failure(species.name, str(entry), where, species.smiles))
        else:
            entries.append(entry)
            method = species.provenance.method
            outcome.methods[method] = outcome.methods.get(method, 0) + 1
            outcome.warnings += [f"{species.name}: {warning}" for warning in species.warnings]
    return entries, outcome
