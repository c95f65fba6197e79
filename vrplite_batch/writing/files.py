"""Which files a result has, and where they go."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path

from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.geometry import LOCAL
from vrplite_batch.writing.columns import texts
from vrplite_batch.writing.coordinates import Coordinates
from vrplite_batch.writing.csv_text import column_types, csv_chunks
from vrplite_batch.writing.geojson import geojson_files
from vrplite_batch.writing.geopackage import GEOPACKAGE, MARK, check_installed, write_geopackage
from vrplite_batch.writing.legacy import LEGACY_NAMES, legacy_files, path_log_file
from vrplite_batch.writing.report.page import report_page
from vrplite_batch.writing.result import (
    BY_HOUR,
    BY_ZONE,
    CHANGES,
    DISPATCH_LOG,
    DRAWN,
    LINK_VOLUME,
    STUDY_TABLES,
    TABLES,
    TRACK_TABLES,
    Result,
)
from vrplite_batch.writing.staging import Content, Files, check_writable, replace_files
from vrplite_batch.writing.trajectory import trajectory_blocks

MAPPED = ("vehicle.csv", "passenger.csv", "itinerary.csv", LINK_VOLUME)
SIDECARS = tuple(name.replace("csv", ending) for ending in ("csvt", "prj") for name in MAPPED)
PICTURES = ("routes.geojson", "stops.geojson", "report.html")
GIVEN = "given_plan.csv"  # a copy, since the plan's own file may be among those replaced
REPLAN_NAMES = (CHANGES, "earlier_itinerary.csv", "earlier_trajectory.csv")
DAY_NAMES = (*REPLAN_NAMES, DISPATCH_LOG)
RESULT_NAMES: tuple[str, ...] = (
    *(*TABLES, *TRACK_TABLES, *DAY_NAMES, *STUDY_TABLES, GEOPACKAGE),
    *(*SIDECARS, *PICTURES, GIVEN, *LEGACY_NAMES),
)
# A user's own file may well have such a name. Ours have this near their beginning.
MARKS = {
    CHANGES: b"passenger_id,change,old_vehicle_id",
    DISPATCH_LOG: b"time,booked,accepted",
    BY_HOUR: b"hour,requests,served,mean_wait,mean_ride\n",
    BY_ZONE: b"zone_id,requests,served,mean_wait,mean_ride\n",
    LINK_VOLUME: b"link_id,from_node_id,to_node_id,vehicles,empty_vehicles,load,geometry\n",
    DRAWN: b"request_id,from_node_id,to_node_id,departure_time_start,booking_time\n",
    GEOPACKAGE: MARK.encode(),
}
MARKED_BYTES = 300_000
YIELDING = (*STUDY_TABLES, GEOPACKAGE)  # to a user's file, in any folder


@dataclass(frozen=True)
class Written:
    folder: Path
    legacy_folder: Path | None = None  # where the original's files are, if elsewhere
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Destination:
    folder: Path
    legacy_folder: Path | None
    names: tuple[str, ...] = RESULT_NAMES  # those that may be replaced in `folder`


def prepare_destination(
    case: Case, out: str | PathLike[str] | None, replans: bool = False
) -> Destination:
    """Raises InputError where results could not be written, or would replace an input."""
    if out is not None:
        destination = Destination(Path(out), None)
    elif case.folder is not None:
        destination = Destination(case.folder / "output", case.folder if case.legacy else None)
    else:
        raise InputError("This case was not read from a folder. Name one for its results.")
    if case.settings.geopackage:
        check_installed()
    inputs = {file.resolve() for file in case.input_files}
    due = REPLAN_NAMES * replans + (DISPATCH_LOG,) * (case.settings.dispatch == "live")
    for folder in filter(None, (destination.folder, destination.legacy_folder)):
        check_writable(folder)
        own = [name for name in RESULT_NAMES if folder.resolve() / name in inputs]
        if among_inputs := case.folder is not None and folder.samefile(case.folder):
            own += [name for name in (CHANGES, DISPATCH_LOG) if _is_unmarked(folder / name)]
        if folder is destination.folder:
            destination = replace(destination, names=tuple(n for n in RESULT_NAMES if n not in own))
        clashes = [
            n for n in own if n not in DAY_NAMES or (n in due and folder is destination.folder)
        ]
        if among_inputs and out is not None and not (folder / "summary.csv").exists():
            clashes += [name for name in (*TABLES, *PICTURES, GIVEN) if (folder / name).exists()]
        if clashes:
            raise InputError(
                f"{folder / clashes[0]}: is one of the case's own files, and a result would "
                "replace it. Choose another folder with --out."
            )
    unmarked = [name for name in YIELDING if _is_unmarked(destination.folder / name)]
    spared = {Path(name).stem for name in unmarked}  # with their sidecars
    names = tuple(name for name in destination.names if Path(name).stem not in spared)
    return replace(destination, names=names)


def _is_unmarked(file: Path) -> bool:
    if not file.is_file():
        return file.exists()
    try:
        with file.open("rb") as content:
            return MARKS[file.name] not in content.read(MARKED_BYTES)
    except OSError:  # locked, so it will not be replaced either
        return False


def write_results(result: Result, folder: str | PathLike[str] | None = None) -> Written:
    """Into `folder`, else the case's output/. Earlier results stay until the new set is whole."""
    replans, coordinates = result.solution.replanning is not None, Coordinates(result.case)
    destination = prepare_destination(result.case, folder, replans)
    files: dict[str, Content] = {}
    names = [*TABLES, *(TRACK_TABLES if result.case.settings.conflicts else ())]
    names += [BY_HOUR, LINK_VOLUME] + [BY_ZONE] * bool(result.case.zones)
    names += [DRAWN] * bool(result.case.drawn)
    for name in names + [CHANGES] * replans + [DISPATCH_LOG] * bool(result.solution.live):
        files[name] = _csv_file(result, name)
        if name in MAPPED:
            files[f"{name}t"] = [column_types(result.outline(name))]
            if not coordinates.obstacle and (system := coordinates.prj()):
                files[name.replace(".csv", ".prj")] = [system]
    copies = {**result.earlier, **({GIVEN: result.given.cells} if result.given else {})}
    for name, cells in copies.items():
        files[name] = csv_chunks({header: texts(column) for header, column in cells.items()})
    if result.solution.obstacle:
        return store_files(destination, files)
    if not coordinates.obstacle:
        files |= geojson_files(result, coordinates)
    if result.case.settings.geopackage:
        files[GEOPACKAGE] = partial(write_geopackage, result)
    if result.case.settings.report:
        files["report.html"] = report_page(result)
    files |= legacy_files(result.layout) if result.case.legacy else path_log_file(result.layout)
    written = store_files(destination, files)
    if coordinates.obstacle and result.case.settings.crs != LOCAL:
        return replace(
            written, warnings=(f"No GeoJSON is written: {coordinates.obstacle}", *written.warnings)
        )
    return written


def _csv_file(result: Result, name: str) -> Iterator[str]:
    """Nothing is made before it is written."""
    if name == "trajectory.csv":
        yield from csv_chunks(next(blocks := trajectory_blocks(result.layout)), blocks)
    else:
        yield from csv_chunks(result.outline(name))


def store_files(destination: Destination, files: Files) -> Written:
    sets = [(destination.folder, destination.names, files)]
    if destination.legacy_folder is not None:
        legacy = {name: text for name, text in files.items() if name in LEGACY_NAMES}
        others = {name: text for name, text in files.items() if name not in legacy}
        sets = [
            (destination.folder, destination.names, others),
            (destination.legacy_folder, LEGACY_NAMES, legacy),
        ]
    places = replace_files(sets)
    warnings = [
        f"A file in {wanted} could not be replaced; is it open in Excel? The earlier results are "
        f"unchanged, and the new ones are in {place}."
        for (wanted, _, _), place in zip(sets, places, strict=True)
        if place != wanted
    ]
    warnings += [
        f"{destination.folder / name}: is your own, so the result of that name is left out."
        for name in YIELDING
        if name in files and name not in destination.names
    ]
    return Written(places[0], places[1] if len(places) > 1 else None, tuple(warnings))
