"""Which files a result has, and where they go."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.geometry import LOCAL
from vrplite_batch.writing.columns import texts
from vrplite_batch.writing.coordinates import Coordinates
from vrplite_batch.writing.csv_text import column_types, csv_chunks
from vrplite_batch.writing.geojson import geojson_files
from vrplite_batch.writing.legacy import LEGACY_NAMES, legacy_files, path_log_file
from vrplite_batch.writing.report.page import report_page
from vrplite_batch.writing.result import TABLES, TRACK_TABLES, Result
from vrplite_batch.writing.staging import Files, check_writable, replace_files

MAPPED = ("vehicle.csv", "passenger.csv", "itinerary.csv")
SIDECARS = tuple(name.replace("csv", ending) for ending in ("csvt", "prj") for name in MAPPED)
PICTURES = ("routes.geojson", "stops.geojson", "report.html")
GIVEN = "given_plan.csv"  # a copy, since the plan's own file may be among those replaced
RESULT_NAMES: tuple[str, ...] = (*TABLES, *TRACK_TABLES, *SIDECARS, *PICTURES, GIVEN, *LEGACY_NAMES)


@dataclass(frozen=True)
class Written:
    folder: Path
    legacy_folder: Path | None = None  # where the original's files are, if elsewhere
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Destination:
    folder: Path
    legacy_folder: Path | None


def prepare_destination(case: Case, out: str | PathLike[str] | None) -> Destination:
    """Raises InputError where results could not be written, or would replace an input."""
    if out is not None:
        destination = Destination(Path(out), None)
    elif case.folder is not None:
        destination = Destination(case.folder / "output", case.folder if case.legacy else None)
    else:
        raise InputError("This case was not read from a folder. Name one for its results.")
    inputs = {file.resolve() for file in case.input_files}
    for folder in filter(None, (destination.folder, destination.legacy_folder)):
        check_writable(folder)
        clashes = [name for name in RESULT_NAMES if folder.resolve() / name in inputs]
        among_inputs = case.folder is not None and folder.samefile(case.folder)
        if among_inputs and out is not None and not (folder / "summary.csv").exists():
            clashes += [name for name in (*TABLES, *PICTURES, GIVEN) if (folder / name).exists()]
        if clashes:
            raise InputError(
                f"{folder / clashes[0]}: is one of the case's own files, and a result would "
                "replace it. Choose another folder with --out."
            )
    return destination


def write_results(result: Result, folder: str | PathLike[str] | None = None) -> Written:
    """Into `folder`, else the case's output/. Earlier results stay until the new set is whole."""
    destination, coordinates = prepare_destination(result.case, folder), Coordinates(result.case)
    files: dict[str, Iterable[str]] = {}
    for name in TABLES | TRACK_TABLES if result.case.settings.conflicts else TABLES:
        table = result.table(name)
        files[name] = csv_chunks(table)
        if name in MAPPED:
            files[f"{name}t"] = [column_types(table)]
            if not coordinates.obstacle and (system := coordinates.prj()):
                files[name.replace(".csv", ".prj")] = [system]
    if result.given:
        files[GIVEN] = csv_chunks({name: texts(c) for name, c in result.given.cells.items()})
    if result.solution.obstacle:
        return store_files(destination, files)
    if not coordinates.obstacle:
        files |= geojson_files(result, coordinates)
    if result.case.settings.report:
        files["report.html"] = report_page(result)
    files |= legacy_files(result.layout) if result.case.legacy else path_log_file(result.layout)
    written = store_files(destination, files)
    if coordinates.obstacle and result.case.settings.crs != LOCAL:
        return replace(
            written, warnings=(f"No GeoJSON is written: {coordinates.obstacle}", *written.warnings)
        )
    return written


def store_files(destination: Destination, files: Files) -> Written:
    sets = [(destination.folder, RESULT_NAMES, files)]
    if destination.legacy_folder is not None:
        legacy = {name: text for name, text in files.items() if name in LEGACY_NAMES}
        others = {name: text for name, text in files.items() if name not in legacy}
        sets = [
            (destination.folder, RESULT_NAMES, others),
            (destination.legacy_folder, LEGACY_NAMES, legacy),
        ]
    places = replace_files(sets)
    warnings = [
        f"A file in {wanted} could not be replaced; is it open in Excel? The earlier results are "
        f"unchanged, and the new ones are in {place}."
        for (wanted, _, _), place in zip(sets, places, strict=True)
        if place != wanted
    ]
    return Written(places[0], places[1] if len(places) > 1 else None, tuple(warnings))
