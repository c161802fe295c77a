"""YAML typed by users, read as plain lists, dicts and strings."""

from collections.abc import Iterator
from typing import Any

from molthermo.files.text import PathLike, read_text
from thermocore.errors import InputError

MAX_DEPTH = 30
MAX_ALIASED_VALUES = 100_000


def load_yaml(path: PathLike) -> Any:
    """The one document in a file, or None if it is empty.

    Every scalar stays a string, so that `NO` and `1E2` remain names. Tags are never acted on.
    """
    from ruamel.yaml import YAML
    from ruamel.yaml.error import YAMLError

    text = read_text(path)
    try:
        return _Builder(YAML(typ="safe", pure=True).parse(text), path).document()
    except (YAMLError, AssertionError) as error:  # ruamel asserts on an unknown %YAML version
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
        where = f"{path}, line {mark.line + 1}" if mark else path
        raise InputError(f"{where}: not valid YAML: {problem}.") from None


class _Builder:
    """Builds from parser events, so that the limits apply before the work is done."""

    def __init__(self, events: Iterator[Any], path: PathLike) -> None:
        self.events = events
        self.path = path
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0
        self.aliased = 0

    def document(self) -> Any:
        documents = []
        for event in self.events:
            if _kind(event) == "DocumentStart":
                content = self.node(next(self.events), 0)
                documents += [] if content == "" else [content]
                if len(documents) > 1:
                    raise self.error(event, "a second YAML document begins. Use one list")
        return documents[0] if documents else None

    def node(self, event: Any, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise self.error(event, f"nested deeper than the limit of {MAX_DEPTH} levels")
        if _kind(event) == "Alias":
            return self.alias(event)
        before = self.values
        self.values += 1
        if _kind(event) == "Scalar":
            content: Any = str(event.value)
        elif _kind(event) == "SequenceStart":
            content = [self.node(item, depth + 1) for item in self.until("SequenceEnd")]
        else:
            content = self.mapping(depth)
        if event.anchor:
            self.anchors[event.anchor] = content, self.values - before
        return content

    def mapping(self, depth: int) -> dict[str, Any]:
        content: dict[str, Any] = {}
        for event in self.until("MappingEnd"):
            key = self.node(event, depth + 1)
            if not isinstance(key, str):
                raise self.error(event, "a key must be plain text")
            if key in content:
                raise self.error(event, f"the key '{key}' is given twice")
            content[key] = self.node(next(self.events), depth + 1)
        if isinstance(content.get("<<"), dict):
            return dict(content.pop("<<")) | content
        return content

    def alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            raise self.error(event, f"'*{event.anchor}' names no anchor. Put text in quotes")
        content, size = self.anchors[event.anchor]
        self.values += size
        self.aliased += size
        if self.aliased > MAX_ALIASED_VALUES:
            raise self.error(event, f"aliases repeat over the limit of {MAX_ALIASED_VALUES} values")
        return content

    def until(self, end: str) -> Iterator[Any]:
        while _kind(event := next(self.events)) != end:
            yield event

    def error(self, event: Any, cause: str) -> InputError:
        return InputError(f"{self.path}, line {event.start_mark.line + 1}: {cause}.")


def _kind(event: Any) -> str:
    return type(event).__name__.removesuffix("Event")
