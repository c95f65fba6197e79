"""A sweep over demand_seed, as the mean and the range of its draws."""

from collections.abc import Iterator, Sequence

import pandas as pd

from vrplite_batch.writing.columns import Columns, from_rows
from vrplite_batch.writing.plan_tables import SUMMARY_COLUMNS
from vrplite_batch.writing.service import DECIMALS

DRAW = "demand_seed"
FIGURES = [name for name in SUMMARY_COLUMNS if name not in ("status", "stopped_by")]
MEASURES = ("mean", "min", "max")


def means_table(runs: Columns, swept: Sequence[str]) -> Columns:
    """A row for each case and combination of the other settings. A figure that any of its draws
    lacks is blank, since the mean of the others would flatter it."""
    keys, rows = ["case", *(key for key in swept if key != DRAW)], []
    for values, group in pd.DataFrame(runs).groupby(keys, sort=False):
        solved = group[group.upper_bound.notna()]
        row = dict(zip(keys, values, strict=True)) | {"draws": len(solved)}
        for name in FIGURES:
            if len(solved) and solved[name].notna().all():
                figures = solved[name].astype(float).agg(list(MEASURES)).round(DECIMALS)
                row |= {f"{name}_{measure}": float(figures[measure]) for measure in MEASURES}
        rows.append(row)
    return from_rows(rows, [*keys, "draws", *(f"{n}_{m}" for n in FIGURES for m in MEASURES)])


def means_in_words(means: Columns, swept: Sequence[str]) -> Iterator[str]:
    told = {
        "fleet_needed": "{:.1f} vehicles needed ({:.0f} to {:.0f})",
        "served_share": "{:.1%} served ({:.1%} to {:.1%})",
        "mean_wait": "a wait of {:.1f} minutes ({:.1f} to {:.1f})",
    }
    for row in pd.DataFrame(means).to_dict("records"):
        name = ", ".join([row["case"], *(f"{key}={row[key]}" for key in swept if key != DRAW)])
        figures = [
            text.format(*(row[f"{figure}_{measure}"] for measure in MEASURES))
            for figure, text in told.items()
            if pd.notna(row[f"{figure}_mean"])
        ]
        if figures:
            yield f"{name}, mean of {row['draws']:,} draws: {', '.join(figures)}."
