"""`molthermo build`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from molthermo.cli import output as out
from molthermo.cli.shared import (
    InputsArgument,
    JobsOption,
    OverwriteOption,
    SchedulerOption,
    parse_pressure,
    with_species_options,
)
from molthermo.options import Options
from thermocore.constants import ONE_ATM
from thermocore.errors import InputError

if TYPE_CHECKING:
    from molthermo.building import Outcome

_MOST_WARNINGS = 20


def _kelvin(flag: str, text: str) -> Any:
    return typer.Option(flag, metavar="K", help=text)


@with_species_options
def build(
    inputs: InputsArgument,
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE", help=".yaml: Cantera. .dat: Chemkin.")
    ],
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="nasa7 (the default), nasa9 or shomate.")
    ] = None,
    t_min: Annotated[
        float | None, _kelvin("--t-min", "Lowest temperature; 280 by default.")
    ] = None,
    t_mid: Annotated[
        str | None, _kelvin("--t-mid", "Mid point: 1000 by default, auto, or a list for nasa9.")
    ] = None,
    t_max: Annotated[
        float | None, _kelvin("--t-max", "Highest temperature; 3500 by default.")
    ] = None,
    pressure: Annotated[
        str | None, typer.Option(metavar="P", help="Reference pressure; 1 atm by default.")
    ] = None,
    into: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Add or replace species in a copy of this Cantera file."),
    ] = None,
    skip_failed: Annotated[
        bool, typer.Option("--skip-failed", help="Write the other species if some fail.")
    ] = False,
    overwrite: OverwriteOption = False,
    jobs: JobsOption = 1,
    scheduler: SchedulerOption = None,
    *,
    options: Options,
) -> None:
    """Write NASA polynomials for Cantera or Chemkin."""
    from molthermo.batch import workers
    from molthermo.building import Outcome, entries_for
    from molthermo.files.atomic import refuse_overwrite
    from molthermo.mechanism.export import ExportSettings, file_format
    from molthermo.mechanism.writer import write_entries
    from thermocore.fit_settings import parse_mid_points

    refuse_overwrite(output, [*inputs, into, *options.references, options.scheme], overwrite)
    asked = None if pressure is None else parse_pressure(pressure)
    target = None if into is None else _target(into, file_format(output), asked)
    form: Any = model and model.lower()  # ExportSettings checks it
    settings = ExportSettings(
        format=file_format(output),
        model=form,
        t_min=t_min,
        t_mid=parse_mid_points(t_mid),
        t_max=t_max,
        pressure=target.pressure if target else asked or ONE_ATM,
    )
    outcome = Outcome()
    with workers(jobs, scheduler) as executor:
        entries = entries_for(
            inputs, options, settings, outcome, skip_failed=skip_failed, executor=executor
        )
        names = (
            target.write(entries, output) if target else write_entries(entries, output, settings)
        )
    _report(outcome, len(names), output)
    if outcome.failures:
        raise typer.Exit(1)


def _target(mechanism: Path, output_format: str, pressure: float | None) -> Any:
    from molthermo.mechanism.into import Target

    if output_format != "yaml":
        raise InputError("--into writes a Cantera file, so the output's name must end in .yaml.")
    target = Target(mechanism)
    if pressure not in (None, target.pressure):
        raise InputError(
            f"{mechanism}: its reference pressure is {target.pressure:g} Pa, and Cantera allows "
            "one per phase. Leave out --pressure."
        )
    return target


def _report(outcome: "Outcome", written: int, output: Path) -> None:
    for warning in outcome.warnings[:_MOST_WARNINGS]:
        out.warn(warning)
    if (more := len(outcome.warnings) - _MOST_WARNINGS) > 0:
        out.warn(f"{more} more warnings stand beside their species in {output}.")
    for failure in outcome.failures:
        out.error(f"skipped {failure}")
    routes = ", ".join(f"{method} {count}" for method, count in sorted(outcome.methods.items()))
    print(out.one_line(f"Wrote {written} species to {output} ({routes})."))
