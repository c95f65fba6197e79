"""batch_summary.csv, and the chart and the means of a sweep."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from vrplite_batch.batch.means import DRAW, means_in_words, means_table
from vrplite_batch.batch.runs import SUMMARY_NAMES, Outcome, Run
from vrplite_batch.writing.columns import from_rows
from vrplite_batch.writing.csv_text import csv_chunks
from vrplite_batch.writing.plan_tables import SUMMARY_COLUMNS
from vrplite_batch.writing.report.sweep_chart import sweep_chart
from vrplite_batch.writing.staging import replace_files


def write_summary(folder: Path, runs: Sequence[Run], outcomes: Mapping[int, Outcome]) -> list[str]:
    """A row for every run, in order. Returns the closing words."""
    swept, rows = list(runs[0].swept), []
    for index, run in enumerate(runs):
        outcome = outcomes.get(index)
        row: dict[str, object] = {"run": run.name, "case": str(run.folder), **run.swept}
        if outcome is None:
            rows.append(
                row | {"status": "not_run", "message": "The batch ended before this run did."}
            )
        else:
            results = {"results": str(outcome.folder or ""), "message": outcome.message}
            rows.append({**row, "status": "failed", **outcome.summary, **results})
    table = from_rows(rows, ["run", "case", *swept, *SUMMARY_COLUMNS, "results", "message"])
    files, words = {SUMMARY_NAMES[0]: list(csv_chunks(table))}, list[str]()
    if swept and any(not outcome.message for outcome in outcomes.values()):
        files[SUMMARY_NAMES[1]] = [sweep_chart(table, swept, DRAW)]
        if DRAW in swept:
            files[SUMMARY_NAMES[2]] = list(csv_chunks(means := means_table(table, swept)))
            words += means_in_words(means, swept)
    place = replace_files([(folder, SUMMARY_NAMES, files)])[0]
    beside = f", with {' and '.join([*files][1:])} beside it" * (len(files) > 1)
    return [*words, f"The summary is {place / SUMMARY_NAMES[0]}{beside}"]
