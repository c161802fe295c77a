"""Point group, symmetry number and chirality from a geometry and its masses."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from statmech.geometry import Geometry
from thermocore.model import Array

# How far an operation may leave an atom from its image. Optimisers leave soft torsions a degree
# or two from the symmetric angle, which moves a hydrogen by about this much.
_TOLERANCE = 0.06  # angstrom
_LOOSE_TOLERANCE = 0.15  # angstrom; a symmetry missed by less is worth a remark


@dataclass(frozen=True)
class PointGroup:
    name: str  # Schoenflies symbol; Cinfv and Dinfh if linear, Kh for an atom
    symmetry_number: int  # the number of proper rotations
    chiral: bool  # there is no improper operation

    @property
    def optical_isomers(self) -> int:
        return 2 if self.chiral else 1


@dataclass(frozen=True)
class _Operation:
    permutation: tuple[int, ...]
    handedness: int  # 1 for a rotation; -1 for a reflection, inversion or rotoreflection
    trace: float
    error: float  # angstrom


def point_group(geometry: Geometry, *, loose: bool = False) -> PointGroup:
    """Find every rotation and reflection that maps the atoms, by isotope, onto each other."""
    tolerance = _LOOSE_TOLERANCE if loose else _TOLERANCE
    if len(geometry) == 1:
        return PointGroup("Kh", 1, chiral=False)
    if geometry.is_linear:
        along = geometry.centred @ geometry.principal_axes[1][0]
        opposite = _alike(geometry) & (np.abs(along[:, None] + along) < tolerance)
        if opposite.any(axis=1).all():
            return PointGroup("Dinfh", 2, chiral=False)
        return PointGroup("Cinfv", 1, chiral=False)
    operations = _largest_group(_operations(geometry), tolerance)
    rotations = [operation for operation in operations if operation.handedness == 1]
    improper = [operation for operation in operations if operation.handedness == -1]
    return PointGroup(_schoenflies(rotations, improper), len(rotations), chiral=not improper)


def symmetry_operations(geometry: Geometry) -> list[tuple[tuple[int, ...], bool]]:
    """For a nonlinear geometry, where each operation sends the atoms and whether it reflects."""
    operations = _largest_group(_operations(geometry), _TOLERANCE)
    return [(operation.permutation, operation.handedness == -1) for operation in operations]


def _alike(geometry: Geometry) -> NDArray[np.bool_]:
    symbols, masses = np.array(geometry.symbols), geometry.masses
    return np.asarray((symbols[:, None] == symbols) & (np.abs(masses[:, None] - masses) < 0.02))


@lru_cache(maxsize=4)
def _operations(geometry: Geometry) -> list[_Operation]:
    """Every operation that comes near to being a symmetry, the best first."""
    xyz, alike = geometry.centred, _alike(geometry)
    found = {}
    for guess, handedness in _guesses(xyz, alike, _LOOSE_TOLERANCE):
        # Nearest like atom: |a - b|^2 = |a|^2 - 2 a.b + |b|^2, and |a| does not decide.
        gaps = (xyz**2).sum(axis=1) - 2 * xyz @ guess.T @ xyz.T
        images = np.where(alike, gaps, np.inf).argmin(axis=1)
        permutation = tuple(images.tolist())
        if len(set(permutation)) < len(xyz) or (permutation, handedness) in found:
            continue
        matrix = _best_fit(xyz, xyz[images], handedness)
        error = float(np.linalg.norm(xyz @ matrix.T - xyz[images], axis=1).max())
        trace = float(np.trace(matrix))
        found[permutation, handedness] = _Operation(permutation, handedness, trace, error)
    return sorted(found.values(), key=lambda operation: operation.error)


def _guesses(xyz: Array, alike: NDArray[np.bool_], tolerance: float) -> Iterator[tuple[Array, int]]:
    """An operation is fixed by its handedness and by where it sends two atoms."""
    radii = np.linalg.norm(xyz, axis=1)
    first = int(radii.argmax())
    second = int(np.linalg.norm(np.cross(xyz, xyz[first]), axis=1).argmax())
    pair = xyz[[first, second]]
    span = np.linalg.norm(pair[0] - pair[1])
    firsts, seconds = (
        xyz[alike[atom] & (np.abs(radii - radii[atom]) < tolerance)] for atom in (first, second)
    )
    spans = np.linalg.norm(firsts[:, None] - seconds, axis=-1)
    for i, j in np.argwhere(np.abs(spans - span) < 2 * tolerance):
        for handedness in (1, -1):
            yield _best_fit(pair, np.array([firsts[i], seconds[j]]), handedness), handedness


def _best_fit(points: Array, images: Array, handedness: int) -> Array:
    """The orthogonal matrix of this determinant that best maps points to images (Kabsch)."""
    left, _, right = np.linalg.svd(images.T @ points)
    left[:, 2] *= handedness * np.sign(np.linalg.det(left @ right))
    return np.asarray(left @ right)


def _largest_group(candidates: list[_Operation], tolerance: float) -> list[_Operation]:
    """Noise can pass some operations of a group and fail others. Those it passed imply the rest,
    but that could build up a symmetry that is far off, so drop the worst until a group is left."""
    operations = [operation for operation in candidates if operation.error < tolerance]
    while not _is_closed(operations):
        operations.pop()
    return operations


def _is_closed(operations: list[_Operation]) -> bool:
    arrays = [(np.array(each.permutation), each.handedness) for each in operations]
    members = {(permutation.tobytes(), handedness) for permutation, handedness in arrays}
    return all((p[q].tobytes(), a * b) in members for p, a in arrays for q, b in arrays)


def _order(rotation: _Operation) -> int:
    """How often a rotation must be repeated to return every atom to its place."""
    step = np.array(rotation.permutation)
    order, images = 1, step
    while (images != np.arange(len(step))).any():
        order, images = order + 1, step[images]
    return order


def _schoenflies(rotations: list[_Operation], improper: list[_Operation]) -> str:
    n = max(_order(rotation) for rotation in rotations)
    mirrors = sum(math.isclose(operation.trace, 1, abs_tol=0.02) for operation in improper)
    inversion = any(math.isclose(operation.trace, -3, abs_tol=0.02) for operation in improper)
    if len(rotations) > 2 * n:
        family = {12: "T", 24: "O", 60: "I"}[len(rotations)]
        return family + ("h" if inversion else "d" if improper else "")
    if len(rotations) == 2 * n:
        return f"D{n}" + ("h" if mirrors > n else "d" if improper else "")
    if not improper:
        return f"C{n}"
    if n == 1:
        return "Cs" if mirrors else "Ci"
    return f"C{n}v" if mirrors == n else f"C{n}h" if mirrors else f"S{2 * n}"
