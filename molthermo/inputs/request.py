"""A species that is asked for, and the record of one that could not be given."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from thermocore.errors import InputError, MolthermoError, SpeciesError
from thermocore.species import Phase

_LONGEST_LABEL = 120


class Request(NamedTuple):
    """A unit of work, small enough to send to another process."""

    kind: Literal["structure", "output", "species-file", "ready"]
    value: Any  # a SMILES, InChI or Mol; a path; a Species or Failure
    name: str = ""
    where: str = ""  # the file and row that list it
    phase: Phase = "gas"
    in_equation: bool = False

    def failure(self, error: MolthermoError | str, smiles: str | None = None) -> "Failure":
        name = self.name or (self.value if isinstance(self.value, str) else smiles or "molecule")
        return Failure(name, str(error), self.where, smiles, isinstance(error, InputError))


@dataclass(frozen=True)
class Failure:
    name: str
    cause: str
    where: str = ""
    smiles: str | None = None
    unreadable: bool = False  # the fault lies in a file or an option, not in the species

    def __str__(self) -> str:
        if not self.where and self.cause.startswith(
            tuple(self.name + end for end in (":", ",", " ("))
        ):
            return self.cause  # readers name their file themselves
        name = " ".join(self.name.split())
        if len(name) > _LONGEST_LABEL:
            name = name[:_LONGEST_LABEL] + "..."
        label = f"{self.where} ({name})" if self.where and name else self.where or name
        return f"{label}: {self.cause}" if label else self.cause


def failure_error(failures: Sequence[Failure], ending: str = "") -> MolthermoError:
    """One error with a line for each failure."""
    kind = InputError if any(failure.unreadable for failure in failures) else SpeciesError
    return kind("\n".join(filter(None, [*map(str, failures), ending])))
