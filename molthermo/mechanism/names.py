"""Species names that Cantera and Chemkin can use."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

_BLANKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]+")
# A plus may only mark a charge; the others start a comment, an arrow or an auxiliary field.
_NOT_CHEMKIN = re.compile(r"[^!-~]+|[!=<>/&]|\+(?![+)\]]*$)")
_CHEMKIN_KEYWORD = re.compile(
    r"(END(OFDATA)?|ELEM(ENTS)?|SPEC(IES)?|SITE|THER(MO?)?|REAC(TIONS?)?|TRAN(SPORT)?)\b"
    r"|(M|HV|ALL|DUP|DUPLICATE)$",
    re.IGNORECASE,
)
_CHEMKIN_LENGTH = 16


@dataclass(frozen=True)
class NameRules:
    legal: Callable[[str], str]
    key: Callable[[str], str]  # names with one key count as the same
    length: int | None = None


def _cantera_name(name: str) -> str:
    """Equations are split at blanks, and `M` is the third body."""
    name = _BLANKS.sub("_", name.strip())
    return f"S_{name}" if name in ("", "M", "+", "=", "=>", "<=>") else name


def _chemkin_name(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.strip())
    name = _NOT_CHEMKIN.sub("_", "".join(c for c in letters if not unicodedata.combining(c)))
    if not name or name[0] in "0123456789+-." or _CHEMKIN_KEYWORD.match(name):
        name = f"S_{name}"
    return name[:_CHEMKIN_LENGTH]


CANTERA = NameRules(_cantera_name, str)
CHEMKIN = NameRules(_chemkin_name, str.upper, _CHEMKIN_LENGTH)  # older Chemkin ignores case


def unique_names(names: Sequence[str], rules: NameRules, taken: Iterable[str] = ()) -> list[str]:
    """A legal name for each, no two alike. Names that are fine as they are have first claim."""
    result = [rules.legal(name) for name in names]
    used = set(map(rules.key, taken))
    waiting = []
    for index, name in enumerate(names):
        if result[index] != name or rules.key(name) in used:
            waiting.append(index)
        else:
            used.add(rules.key(name))
    last_number: dict[str, int] = {}
    for index in waiting:
        stem = result[index]
        family = stem[: rules.length and rules.length - 2]
        while rules.key(result[index]) in used:
            last_number[family] = last_number.get(family, 1) + 1
            suffix = f"_{last_number[family]}"
            result[index] = stem[: rules.length and rules.length - len(suffix)] + suffix
        used.add(rules.key(result[index]))
    return result
