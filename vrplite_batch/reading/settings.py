"""Settings from the case's file and from overrides, checked key by key."""

import difflib
import zoneinfo
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, get_args, get_origin, get_type_hints

from vrplite_batch.model.names import tidy_name
from vrplite_batch.model.settings import Settings
from vrplite_batch.reading import limits, setting_maps
from vrplite_batch.reading.bookings.demand import parse_period
from vrplite_batch.reading.findings import Findings, quoted
from vrplite_batch.reading.roads.units import UNIT_SPELLINGS
from vrplite_batch.reading.settings_file import UNSET, Entry, Tree, entry_of, read_entries
from vrplite_batch.reading.tables.numbers import (
    TRUTH,
    UnreadableError,
    parse_as_setting,
    parse_number,
    unit_key,
)

LEGACY_DEFAULTS = Settings(time_step_seconds=60, flexible_departure=False)

_TYPES = get_type_hints(Settings)
_AUTOMATIC = ("auto", "automatic", "all", "none")
_RANGES: dict[str, tuple[float, float]] = {
    "time_limit_seconds": (0, 1e7),
    "lagrangian_iterations": (1, 1e6),
    "beam_width": (1, 1e9),
    "threads": (1, 1024),
    "fleet_size": (1, 1e9),
    "time_step_seconds": (1e-6, 86_400),
    "dummy_link_minutes": (0, 1440),
    "default_speed": (1e-3, 1e4),
    "max_ride_factor": (0, 1e4),
    "max_ride_extra": (0, 1e6),
    "pickup_window_minutes": (0, 1e6),
    "arrival_window_minutes": (0, 1e6),
    "detour_factor": (0.1, 100),
    "dispatch_interval_seconds": (1e-3, 86_400),
    "promise_minutes": (0, 1e6),
    "serve_share": (1e-3, 1),
}
# Other tools have keys such as `vehicles` and `distance`, which are no slips for these.
_WHOLE_ONLY = (
    "unused_vehicles",
    "distance_cost",
    "max_ride_factor",
    "max_ride_extra",
    "pickup_window_minutes",
    "headway_seconds",
)
# Keys that other tools have too. They are ours only where the value looks like one of ours.
_SHARED_KEYS = (
    *("network", "columns", "time_format", "conflicts", "depots"),
    *("defaults", "values", "time_zone", "movements", "centroids", "snap_to"),
    *("dispatch", "reposition", "demand_period", "geopackage"),
)
_DAY_KEYS = (
    "dispatch",
    "dispatch_interval_seconds",
    "reposition",
    "promise_minutes",
    "change_cost",
)
DEMAND_KEYS = "demand_period", "demand_share", "demand_seed"
# A slip is taken for one of these only where it is near no other key.
_LAST_KEYS = (*_DAY_KEYS, *DEMAND_KEYS, "geopackage", "serve_share")
# Stored cases may hold other tools' keys that are near these, so a slip is only a warning.
_LATER_KEYS = (
    *("keep_columns", "defaults", "values", "date_column", "arrival_window_minutes"),
    *("time_zone", "travel_time_unit", "bad_rows", "movements", "centroids", "snap_to"),
    *("balance_cost", "loaded_breaks", "alight_first"),
    *_LAST_KEYS,
)


def read_settings(
    path: Path | None, overrides: Mapping[str, object], legacy: bool, findings: Findings
) -> tuple[Settings, frozenset[str]]:
    """Also the keys that were stated."""
    entries: list[Entry] = []
    with findings.collecting():
        entries = read_entries(path) if path else []
    values: dict[str, Any] = {}
    foreign = []
    for entry in entries:
        if entry.key in values:
            findings.error(f"{entry.place}: {entry.key} is set twice. Remove one.")
        elif (key := _nearest_key(entry.key)) is None or _is_foreign_list(key, entry):
            foreign.append(entry.key)
        elif key in _LATER_KEYS and key != entry.key:
            findings.warn(f"{entry.place}: {quoted(entry.key)} is ignored. Did you mean {key}?")
        elif key not in _SHARED_KEYS or _looks_ours(key, entry):
            values |= _checked(entry, findings)
        else:
            findings.warn(
                f"{entry.place}: {entry.key} is ignored as another program's. The setting {key} "
                f"takes {_expected(key)}."
            )
    if path and foreign:
        names = ", ".join(map(quoted, foreign[:10]))
        findings.warn(f"{path.name}: ignored keys that are not settings of this program: {names}.")
    for key, value in overrides.items():
        new = _checked(entry_of("--set", key, value), findings)
        values = _merged(values, new) if "." in key else values | new
    settings = replace(LEGACY_DEFAULTS if legacy else Settings(), **values)
    if settings.vehicle_wait_cost > settings.travel_cost:
        findings.error(
            f"{path.name if path else 'settings'}: vehicle_wait_cost "
            f"{settings.vehicle_wait_cost:g} is above travel_cost {settings.travel_cost:g}, so "
            "circling the block would beat parking. Lower vehicle_wait_cost."
        )
    for key in ("dispatch_interval_seconds", "reposition"):
        if key in values and settings.dispatch != "live":
            findings.warn(f"The setting {key} has no effect without `dispatch: live`.")
    return settings, frozenset(values)


def check_overrides(overrides: Mapping[str, object], skip_values_of: Collection[str]) -> None:
    """Raises InputError at once for what would fail every run of a batch."""
    findings = Findings()
    for key, value in overrides.items():
        swept = key in skip_values_of
        _checked(entry_of("--sweep" if swept else "--set", key, "" if swept else value), findings)
    findings.raise_errors()


def _nearest_key(key: str) -> str | None:
    name = tidy_name(key)
    earlier = [known for known in _TYPES if known not in _LAST_KEYS]
    return name if name in _TYPES else _near(name, earlier) or _near(name, _LAST_KEYS)


def _near(name: str, keys: Collection[str]) -> str | None:
    close = difflib.get_close_matches(name, keys, 1, 0.8)
    close += [
        known
        for known in keys
        if f"_{name}_" in f"_{known}_" and len(name) >= 7 and known not in _WHOLE_ONLY
    ]
    return close[0] if close else None


def _merged(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    return old | {
        key: _merged(old.get(key, {}), value) if isinstance(value, dict) else value
        for key, value in new.items()
    }


def _is_unset(value: Tree) -> bool:
    return isinstance(value, str) and value.lower() in UNSET


def _is_foreign_list(key: str, entry: Entry) -> bool:
    """Such as the demand_periods of an assignment program."""
    return key in DEMAND_KEYS and not isinstance(entry.value, str)


def _looks_ours(key: str, entry: Entry) -> bool:
    if _is_unset(entry.value):
        return entry.key == key
    if key in setting_maps.READERS:
        return setting_maps.looks_ours(key, entry.value)
    value = tidy_name(entry.value) if isinstance(entry.value, str) else ""
    if key == "demand_period":
        return any(map(str.isdigit, value))
    if key == "time_zone":
        return "/" in value or value in (*_AUTOMATIC, "utc", "gmt")
    if _TYPES[key] is bool and value in TRUTH:
        return True
    likeness = 0.75 if key in _DAY_KEYS else 0.6  # `dispatch: driver` is no slip for live
    return bool(difflib.get_close_matches(value, _choices(key), 1, likeness))


def _choices(key: str) -> tuple[str, ...]:
    return get_args(_TYPES[key]) or ("true", "false")


def _expected(key: str) -> str:
    if key in setting_maps.EXAMPLES:
        return f"a mapping such as {setting_maps.EXAMPLES[key]}"
    examples = {
        "time_zone": "a name such as Europe/Berlin",
        "demand_period": "times as in 0700_0900",
    }
    return examples.get(key) or ", ".join(_choices(key))


def _checked(entry: Entry, findings: Findings) -> dict[str, Any]:
    if entry.key not in _TYPES:
        nearest = _nearest_key(entry.key)
        advice = f"Did you mean {nearest}?" if nearest else "See docs/settings.md for the keys."
        findings.error(f"{entry.place}: {quoted(entry.key)} is not a setting. {advice}")
    elif _is_unset(entry.value):
        pass
    elif read := setting_maps.READERS.get(entry.key):
        reading = setting_maps.Reading(f"{entry.place}, {entry.key}", findings)
        return {entry.key: read(entry.value, reading)}
    elif not isinstance(entry.value, str):
        findings.error(f"{entry.place}: {entry.key} holds a list or mapping. Give one value.")
    else:
        try:
            return {entry.key: _parse(entry.key, entry.value.strip())}
        except UnreadableError as error:
            findings.error(f"{entry.place}, {entry.key}: {quoted(entry.value)} {error}.")
    return {}


def _parse(key: str, text: str) -> object:
    kind = _TYPES[key]
    if type(None) in get_args(kind):
        if text.lower() in _AUTOMATIC:
            return None
        kind = get_args(kind)[0]
    if kind is bool:
        return TRUTH[_one_of(text.lower(), ("true", "false"), also=TRUTH)]
    if key == "allowed_uses" and tidy_name(text) not in get_args(kind):
        raise UnreadableError("is not by_type or all. For the vehicles' use, set `allowed_use`")
    if get_origin(kind) is Literal:
        return _one_of(UNIT_SPELLINGS.get(unit_key(text), tidy_name(text)), get_args(kind))
    if key == "demand_period":
        parse_period(text)
    if kind is str:
        return {"encoding": _encoding, "time_zone": _time_zone}.get(key, str)(text)
    is_percent = key.endswith("_share") and text.endswith("%")
    number = parse_as_setting(parse_number, text.replace("_", "").removesuffix("%" * is_percent))
    number /= 100 if is_percent else 1
    least, most = _RANGES.get(key, (0, limits.COST))
    if not least <= number <= most:
        raise UnreadableError(f"is out of range. Give a number from {least:g} to {most:g}")
    if kind is int and not number.is_integer():
        raise UnreadableError("has a fraction. Give a whole number")
    return kind(number)


def _one_of(text: str, allowed: tuple[str, ...], also: Mapping[str, object] | None = None) -> str:
    if text not in allowed and text not in (also or ()):
        raise UnreadableError(f"is not allowed. Use one of {', '.join(allowed)}")
    return text


def _encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise UnreadableError("is not a known encoding. Use a name such as cp1250 or gbk") from None
    return name


def _time_zone(name: str) -> str:
    known = {zone.lower(): zone for zone in zoneinfo.available_timezones()}
    if zone := known.get(name.lower().replace(" ", "_")):
        return zone
    close = [known[near] for near in difflib.get_close_matches(name.lower(), known, 1)]
    raise UnreadableError(f"is no time zone. Use a name such as {[*close, 'Europe/Berlin'][0]}")
