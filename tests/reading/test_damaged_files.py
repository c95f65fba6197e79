import tempfile
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st
from support.cases import FILES, LEGACY_FILES, solved, write_case

from vrplite_batch import InputError, write_results

EXTRAS = {
    "settings.yml": "time_step_seconds: 1\ntravel_cost: 2\nunserved_penalty: 500\ncrs: 32619\n",
    "config.csv": "long_length,speed\nmile,mph\n",
    "link_tod.csv": "link_id,time_day,free_speed\na,01111100_0700_0900,15\n",
}
JUNK = [
    b"",
    b",",
    b";",
    b'"',
    b"\n",
    b"\0",
    b"\xff",
    b"-",
    b"0",
    b"9999999",
    b"1e308",
    b"nan",
    b":",
    b"[",
    b"&a",
    b".",
]
EDITS = st.tuples(
    st.integers(0, 99),
    st.integers(0, 999),
    st.integers(0, 6),
    st.sampled_from(JUNK) | st.binary(max_size=3),
)


@settings(max_examples=500, deadline=None, derandomize=True, database=None)
@given(st.sampled_from([FILES | EXTRAS, LEGACY_FILES]), st.lists(EDITS, min_size=1, max_size=2))
def test_damage_ends_in_a_result_or_a_clear_error(base, edits):
    files = {name: text.encode() for name, text in base.items()}
    for which, at, length, junk in edits:
        name = list(files)[which % len(files)]
        at %= len(files[name]) + 1
        files[name] = files[name][:at] + junk + files[name][at + length :]
    with tempfile.TemporaryDirectory() as scratch:
        try:
            result = solved(write_case(Path(scratch), files), time_limit_seconds=2)
        except InputError as error:
            assert all(message.endswith((".", "?")) for message in error.messages)
        else:
            assert 0 <= result.solution.lower_bound <= result.solution.upper_bound
            assert (write_results(result).folder / "report.html").exists()
