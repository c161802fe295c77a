"""Options that several commands take, and the parsing of their values."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from molthermo.options import Options
from thermocore.errors import InputError
from thermocore.units import convert

MAX_TEMPERATURES = 100_000


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class Units(StrEnum):
    kJ = "kJ"
    kcal = "kcal"


InputsArgument = Annotated[
    list[str],
    typer.Argument(
        metavar="INPUT...",
        help="SMILES, InChI, library name or formula, species list, species file, "
        "quantum-chemistry output, or Cantera or Chemkin thermo file.",
        show_default=False,
    ),
]
TemperaturesOption = Annotated[
    str | None,
    typer.Option("-T", metavar="K", help="Temperatures: 298.15,500 or 300:3000:100."),
]
FormatOption = Annotated[Format, typer.Option("--format", help="JSON is always in kJ, unrounded.")]
UnitsOption = Annotated[Units, typer.Option("--units", help="Energy unit of tables and CSV.")]
PlotOption = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Save a plot (.png, .svg, .pdf).")
]
SpeciesOption = Annotated[
    list[str] | None,
    typer.Option("--species", metavar="INPUT", help="Species to use by name; repeatable."),
]
OverwriteOption = Annotated[
    bool, typer.Option("--overwrite", help="Allow the output to replace an input file.")
]
JobsOption = Annotated[int, typer.Option("--jobs", min=1, metavar="N", help="Processes to use.")]
SchedulerOption = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
]

_SOURCE, _MOLECULE = "Source of the data", "Statistical mechanics"
# Field of Options: flag, type, metavar, help, help panel.
_SPECIES_OPTIONS: dict[str, tuple[str, Any, str, str, str]] = {
    "method": (
        "--method",
        str,
        "NAME",
        "auto (library, then groups), library, groups or statmech.",
        _SOURCE,
    ),
    "scheme": (
        "--scheme",
        str,
        "NAME|FILE",
        "molthermo, benson, ritter-bozzelli, domalski-hearing, salmon-dalmazzone "
        "or a fitted scheme's file.",
        _SOURCE,
    ),
    "phase": ("--phase", str, "NAME", "gas, liquid or solid.", _SOURCE),
    "library": ("--library", str | None, "NAME", "evaluated or seres-1977.", _SOURCE),
    "file_pressure": (
        "--file-pressure",
        str | None,
        "P",
        "Pressure of a thermo file that states none, if not 1 atm.",
        _SOURCE,
    ),
    "low_modes": ("--low-modes", str, "NAME", "harmonic, grimme or truhlar.", _MOLECULE),
    "frequency_scale": (
        "--frequency-scale",
        float,
        "X",
        "Scales frequencies in Cp, H - H0 and S.",
        _MOLECULE,
    ),
    "zpe_scale": ("--zpe-scale", float, "X", "Scales the zero-point energy.", _MOLECULE),
    "symmetry_number": (
        "--symmetry-number",
        int | None,
        "N",
        "Overrides the external symmetry number.",
        _MOLECULE,
    ),
    "optical_isomers": (
        "--optical-isomers",
        int | None,
        "N",
        "Overrides the number of optical isomers.",
        _MOLECULE,
    ),
    "references": (
        "--reference",
        list[str] | None,
        "FILE",
        "A species at the same level of theory, for dHf; repeatable.",
        _MOLECULE,
    ),
    "calculator": ("--calculator", str, "NAME", "ASE calculator for --method statmech.", _MOLECULE),
    "rotors": (
        "--rotors/--no-rotors",
        bool,
        "",
        "Scan torsions with --method statmech.",
        _MOLECULE,
    ),
}


def with_species_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every flag of `Options`; it receives them as its `options` argument."""
    defaults = dataclasses.asdict(Options()) | {"references": None}
    shared = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=defaults[name],
            annotation=Annotated[
                kind, typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel)
            ],
        )
        for name, (flag, kind, metavar, text, panel) in _SPECIES_OPTIONS.items()
    ]
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        chosen = {name: arguments.pop(name) for name in _SPECIES_OPTIONS}
        chosen["references"] = tuple(chosen["references"] or ())
        if chosen["file_pressure"] is not None:
            chosen["file_pressure"] = parse_pressure(chosen["file_pressure"])
        command(**arguments, options=Options(**chosen))

    wrapper.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in (*own, *shared)}
    return wrapper


def parse_pressure(text: str) -> float:
    """A pressure in Pa from `1 atm`, `10bar` or `101325`."""
    pressure = convert(text, "Pa", default="Pa")
    if pressure <= 0:
        raise InputError(f"pressure must be above zero, got '{text}'.")
    if pressure < 1000 and text.strip()[-1].isdigit():
        # Far more often a forgotten `atm` or `bar` than a near vacuum.
        raise InputError(f"pressure '{text}' needs a unit, such as '{text} atm' or '{text} Pa'.")
    return pressure


def parse_temperatures(text: str) -> list[float]:
    """Temperatures in K from a comma list of values and START:STOP:STEP ranges."""
    temperatures: list[float] = []
    for item in text.split(","):
        try:
            numbers = [convert(part, "K", default="K") for part in item.split(":")]
        except InputError as error:
            raise InputError(f"-T {text}: {error} Write 298.15,500 or 300:3000:100.") from None
        if min(numbers[:2]) <= 0:
            raise InputError(f"temperature must be above 0 K, got {min(numbers[:2]):g}.")
        if len(numbers) == 1:
            temperatures += numbers
            continue
        if len(numbers) != 3 or numbers[1] < numbers[0] or numbers[2] <= 0:
            raise InputError(f"-T {item}: a range is START:STOP:STEP, rising, as in 300:3000:100.")
        start, stop, step = numbers
        steps = (stop - start) / step + 1e-9
        if len(temperatures) + steps >= MAX_TEMPERATURES:
            raise InputError(f"-T {text}: more than the limit of {MAX_TEMPERATURES} temperatures.")
        temperatures += [round(start + i * step, 9) for i in range(int(steps) + 1)]
    return temperatures
