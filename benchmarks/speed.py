"""Speed of `molthermo build`, as ratios measured side by side in one run.

    python benchmarks/speed.py [--species 20000] [--large] [--peer-python PYTHON]

Times are wall-clock, of the whole process, and the best of three. `--large` adds a run of ten
times the size. `--peer-python` names an interpreter that has pgradd and pmutt.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from rdkit import Chem, rdBase
from workload import species_list

MOLTHERMO = str(Path(sys.executable).with_name("molthermo"))
REPEATS = 3
PEER_SAMPLE = 300
RMG_RATE = 34  # molecules a second, as quoted with its estimates; not measured here

# The floor and the peer get one thread, as molthermo gives itself.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")


def best(action: Callable[[], object], repeats: int = REPEATS) -> float:
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def run(*command: object) -> float:
    """Run a command, and return its peak memory in MB."""
    process = subprocess.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    return usage.ru_maxrss / 1024


def saved(smiles: list[str], path: Path) -> Path:
    path.write_text("name,smiles\n" + "".join(f"S{i},{s}\n" for i, s in enumerate(smiles)))
    return path


def parse_all(smiles: list[str]) -> None:
    for text in smiles:
        Chem.MolFromSmiles(text)


def start_up() -> None:
    imports = best(lambda: run(sys.executable, "-c", "import numpy, rdkit.Chem"), 9)
    thermo = best(lambda: run(MOLTHERMO, "thermo", "CCO"), 9)
    groups = best(lambda: run(MOLTHERMO, "thermo", "CCO", "--method", "groups"), 9)
    show("import numpy, rdkit.Chem", imports)
    show("thermo CCO", thermo, f"{thermo / imports:.2f} x the imports")
    show("thermo CCO --method groups", groups, f"{groups / imports:.2f} x the imports")


def show(label: str, seconds: float, *remarks: str) -> None:
    print(f"{label:28}{seconds:7.2f} s  {', '.join(remarks)}", flush=True)


def peer(python: str, smiles: list[str], floor: float) -> None:
    """`floor` is in seconds per species."""
    command = [python, Path(__file__).with_name("speed_peer.py")]
    sample = "\n".join(smiles[:PEER_SAMPLE])
    answer = subprocess.run(command, input=sample, text=True, capture_output=True, check=True)
    done, seconds = map(float, answer.stdout.split()[-2:])
    covered = f"on the {done:.0f} of {PEER_SAMPLE} species that it covers"
    show("pGrAdd with pMuTT's fit", seconds, f"{seconds / done / floor:.0f} x the floor {covered}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--species", type=int, default=20_000)
    parser.add_argument("--large", action="store_true")
    parser.add_argument("--peer-python")
    arguments = parser.parse_args()
    count = arguments.species
    with rdBase.BlockLogs():
        everything = species_list(count * (10 if arguments.large else 1))
    smiles = everything[:count]
    start_up()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        listed, one, two = saved(smiles, folder / "list.csv"), folder / "1.yaml", folder / "2.yaml"
        floor = best(lambda: parse_all(smiles))
        serial = best(lambda: run(MOLTHERMO, "build", listed, "-o", one))
        show(f"MolFromSmiles, {count}", floor)
        rate = f"{count / serial:.0f} a second, {count / serial / RMG_RATE:.0f} x RMG's quoted rate"
        show("build", serial, f"{serial / floor:.1f} x the floor", rate)
        parallel = best(lambda: run(MOLTHERMO, "build", listed, "-o", two, "--jobs", 2))
        same = "identical" if one.read_bytes() == two.read_bytes() else "DIFFERENT"
        show("build --jobs 2", parallel, f"{serial / parallel:.2f} x as fast", f"{same} output")
        if arguments.large:
            large, memory = saved(everything, folder / "large.csv"), []
            seconds = best(lambda: memory.append(run(MOLTHERMO, "build", large, "-o", one)), 1)
            growth = f"{seconds / 10 / serial - 1:+.0%} per species"
            show("build, ten times the size", seconds, growth, f"{memory[0]:.0f} MB at most")
        if arguments.peer_python:
            peer(arguments.peer_python, smiles, floor / count)


if __name__ == "__main__":
    main()
