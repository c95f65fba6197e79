"""What a case with `conflicts: true` cannot have, and the settings that only it uses."""

from collections.abc import Collection
from dataclasses import replace

from vrplite_batch.model.case import Case
from vrplite_batch.model.rules import CONFLICTS, outside, rules_of
from vrplite_batch.model.settings import Settings
from vrplite_batch.model.ticks import LAST_TICK, Clock
from vrplite_batch.reading.findings import Findings

ADVICE = "cannot be used with `conflicts: true`. Remove one of them."
OWN_SETTINGS = ("headway_seconds", "depots")


def settle_conflicts(settings: Settings, stated: Collection[str], findings: Findings) -> Settings:
    """With conflicts, dummy links take no time."""
    if not settings.conflicts:
        for key in (key for key in OWN_SETTINGS if key in stated):
            findings.warn(f"The setting {key} has no effect without `conflicts: true`.")
        return settings
    refused = {
        "`method: arc_milp`": settings.method == "arc_milp",
        "`network: straight_lines`": settings.network == "straight_lines",
        "`dispatch: live`": settings.dispatch == "live",
    }
    for name in filter(refused.get, refused):
        findings.error(f"The setting {name} {ADVICE}")
    if settings.dummy_link_minutes and "dummy_link_minutes" in stated:
        findings.warn("dummy_link_minutes is ignored: with conflicts, dummy links take no time.")
    if settings.path_log:
        findings.warn("path_log is ignored: with conflicts, PathLog.csv has no states to list.")
    _check_headway(settings, findings)
    return replace(settings, dummy_link_minutes=0.0, path_log=False)


def _check_headway(settings: Settings, findings: Findings) -> None:
    seconds, step = settings.headway_seconds or 0, settings.time_step_seconds
    if (ticks := Clock(step).ticks(seconds / 60)) > LAST_TICK / 10:
        findings.error(f"headway_seconds {seconds:g} is too many ticks. Raise time_step_seconds.")
    elif ticks * step < 0.99 * seconds:
        findings.warn(
            f"headway_seconds {seconds:g} is rounded down to {ticks * step:g}, a whole number of "
            "ticks. Choose a time_step_seconds that divides it."
        )


def refuse_other_rules(case: Case, findings: Findings) -> None:
    for rule in outside(CONFLICTS, rules_of(case)):
        findings.error(f"{rule} {ADVICE}")
