"""plan.gpkg: the routes, stops, requests and link volumes as typed layers, through GDAL."""

import struct
import warnings
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.errors import InputError
from vrplite_batch.writing.columns import Columns, is_deferred
from vrplite_batch.writing.coordinates import Coordinates
from vrplite_batch.writing.result import LINK_VOLUME, Result

GEOPACKAGE = "plan.gpkg"
MARK = "Written by vrplite-batch"  # by which a later run knows that it may replace the file
LAYERS = {
    "routes": "vehicle.csv",
    "stops": "itinerary.csv",
    "requests": "passenger.csv",
    "link_volumes": LINK_VOLUME,
}
POINT, LINE = 1, 2  # as WKB numbers them


def check_installed() -> None:
    if not find_spec("pyogrio"):
        raise InputError("`geopackage: true` needs pyogrio. Install it with: pip install pyogrio")


def write_geopackage(result: Result, path: Path) -> None:
    """In the case's own system, or in none where that is not known."""
    from pyogrio.errors import DataLayerError, DataSourceError
    from pyogrio.raw import write

    crs = None if Coordinates(result.case).obstacle else result.case.settings.crs
    for layer, file in LAYERS.items():
        table = result.outline(file)
        kind, shapes = _shapes(table)
        fields = {n: own for n, own in table.items() if n != "geometry" and not is_deferred(own)}
        try:
            with warnings.catch_warnings(action="ignore"):  # that there is no system
                write(
                    str(path),
                    shapes,
                    list(fields.values()),
                    list(fields),
                    layer=layer,
                    driver="GPKG",
                    geometry_type=kind,
                    crs=crs,
                    dataset_options={"VERSION": "1.2"},  # which older GIS programs read too
                    # No column of the user's can have these names.
                    layer_options={"DESCRIPTION": MARK, "FID": "_fid", "GEOMETRY_NAME": "geometry"},
                )
        except (DataLayerError, DataSourceError) as error:
            raise OSError(f"{GEOPACKAGE} cannot be written: {error}") from None


def _shapes(table: Columns) -> tuple[str, NDArray[np.object_]]:
    """Their type, and each as WKB; None where coordinates are missing."""
    if "geometry" in table:
        column = table["geometry"]
        lines = (make() for make in column) if is_deferred(column) else column
        return "LineString", np.array([_line(text) if text else None for text in lines], object)
    places = zip(table["x_coord"].tolist(), table["y_coord"].tolist(), strict=True)
    points = [None if x + y != x + y else struct.pack("<BIdd", 1, POINT, x, y) for x, y in places]
    return "Point", np.array(points, object)


def _line(wkt: str) -> bytes:
    numbers = np.array(wkt[wkt.index("(") + 1 : -1].replace(",", "").split(), "<f8")
    return struct.pack("<BII", 1, LINE, len(numbers) // 2) + numbers.tobytes()
