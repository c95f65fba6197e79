"""settings.yml as text keys and values. Nothing is constructed, so no alias is ever expanded."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import yaml

from vrplite_batch.model.errors import InputError
from vrplite_batch.reading import limits
from vrplite_batch.reading.tables.text import read_text

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_ADVICE = "Write one `key: value` a line, with a space after the colon."


@dataclass(frozen=True)
class Pairs:
    """A mapping in which a key may repeat."""

    items: list[tuple[str, "Tree"]]


Tree: TypeAlias = "str | list[Tree] | Pairs"
UNSET = ("", "~", "null")
NESTED_KEYS = ("columns", "keep_columns", "defaults", "values")


@dataclass(frozen=True)
class Entry:
    place: str
    key: str
    value: Tree


def read_entries(path: Path) -> list[Entry]:
    content = read_text(path, limits.SETTINGS_BYTES).content
    content = content.replace("\t", "  ").replace("\u00a0", " ")
    try:
        _refuse_bombs(path.name, content)
        documents = list(yaml.compose_all(content, _LOADER))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path.name}, line {mark.line + 1}" if mark else path.name
        problem = getattr(error, "problem", None) or "a character that YAML does not allow"
        raise InputError(f"{place}: is not valid YAML ({problem}). {_ADVICE}") from None
    entries = []
    for document in documents:
        if isinstance(document, yaml.MappingNode):
            for key, value in document.value:
                place = f"{path.name}, line {key.start_mark.line + 1}"
                entries.append(Entry(place, _key(key), _tree(value)))
        elif document.value:
            line = document.start_mark.line + 1
            raise InputError(f"{path.name}, line {line}: is not a setting. {_ADVICE}")
    return entries


def entry_of(place: str, key: str, value: object) -> Entry:
    """An override. A nested setting takes YAML too, and `defaults.vehicles.capacity` a part."""
    head, *parts = key.split(".")
    if head not in NESTED_KEYS:
        return Entry(place, key, _as_tree(value))
    tree = _as_tree(value)
    if not parts and isinstance(value, str) and len(value) < limits.SETTINGS_BYTES:
        with suppress(yaml.YAMLError):
            _refuse_bombs(place, value)
            tree = _tree(yaml.compose(value, _LOADER))
    for part in reversed(parts):
        tree = Pairs([(part, tree)])
    return Entry(place, head, tree)


def _as_tree(value: object) -> Tree:
    if isinstance(value, Mapping):
        return Pairs([(str(key), _as_tree(own)) for key, own in value.items()])
    if isinstance(value, list | tuple):
        return [*map(_as_tree, value)]
    return "" if value is None else str(value)


def _tree(node: yaml.Node | None) -> Tree:
    if isinstance(node, yaml.ScalarNode) or node is None:
        return _key(node)
    if isinstance(node, yaml.MappingNode):
        return Pairs([(_key(key), _tree(value)) for key, value in node.value])
    return [_tree(item) for item in node.value]


def _key(node: yaml.Node | None) -> str:
    return node.value.strip() if isinstance(node, yaml.ScalarNode) else ""


def _refuse_bombs(file: str, content: str) -> None:
    values = 0
    sizes: dict[str | None, int] = {}
    unclosed: list[tuple[str | None, int]] = []
    for event in yaml.parse(content, _LOADER):
        if isinstance(event, yaml.CollectionStartEvent):
            unclosed.append((event.anchor, values))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, values_before = unclosed.pop()
            sizes[anchor] = values - values_before
        if isinstance(event, yaml.AliasEvent) and event.anchor in dict(unclosed):
            raise InputError(f"{file}: the alias {event.anchor} holds itself. {_ADVICE}")
        values += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if values > limits.SETTINGS_VALUES or len(unclosed) > limits.SETTINGS_DEPTH:
            raise InputError(
                f"{file}: with its aliases expanded it passes the limit of "
                f"{limits.SETTINGS_VALUES:,} values or {limits.SETTINGS_DEPTH} levels. {_ADVICE}"
            )
