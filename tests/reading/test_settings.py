import re
from dataclasses import fields

import pytest
from support.cases import ROOT, errors_of, write_case

from vrplite_batch import Settings, read_case


def test_numbers_and_encodings_are_tolerated(folder):
    text = "unserved_penalty: 1e4\r\nvehicle_wait_cost: 0,25\r\nreport: No\r\nspeed_unit: km/h"
    settings = read_case(write_case(folder, settings=text.encode("utf-16"))).settings
    assert (settings.unserved_penalty, settings.vehicle_wait_cost) == (10_000, 0.25)
    assert (settings.report, settings.speed_unit) == (False, "kph")


def test_overrides_win(folder):
    assert read_case(write_case(folder, settings="seed: 1"), {"seed": 2}).settings.seed == 2


def test_another_tools_keys_give_one_warning(folder):
    case = read_case(write_case(folder, settings="agents:\n  - type: a\ndemand_files: []\n"))
    assert len(case.warnings) == 1 and "'agents', 'demand_files'" in case.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_limit: 5", "Did you mean time_limit_seconds?"),
        ("method: fast", "Use one of auto"),
        ("threads: 0", "from 1 to"),
        ("seed: 1\nseed: 2", "line 2: seed is set twice"),
        ("seed: [1, 2]", "Give one value"),
        ("seed:1", "with a space after the colon"),
        ("vehicle_wait_cost: 2", "circling the block"),
        ("#" * 1_000_001, "the limit is 1,000,000"),
        ("a: " + "[" * 60, "50 levels"),
        (
            "k0: &k0 [x, x]\n"
            + "".join(f"k{n + 1}: &k{n + 1} [*k{n}, *k{n}]\n" for n in range(40)),
            "aliases",
        ),
    ],
    ids=lambda text: text[:20],
)
def test_bad_settings_are_explained(folder, text, message):
    assert message in errors_of(write_case(folder, settings=text))


@pytest.mark.parametrize("page", ["input_templates/settings.yml", "docs/settings.md"])
def test_every_setting_is_explained(page):
    assert {field.name for field in fields(Settings)} <= set(
        re.findall(r"\w+", (ROOT / page).read_text("utf-8"))
    )


def test_the_template_shows_the_true_defaults(folder):
    template = (ROOT / "input_templates" / "settings.yml").read_text()
    shown = "\n".join(re.findall(r"^# (\w+: .*)", template, re.MULTILINE))
    defaults = read_case(folder).settings
    assert read_case(write_case(folder, settings=shown)).settings == defaults
