"""The points, outlines and lines of a GeoJSON, KML or KMZ file."""

from __future__ import annotations

import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.parsers import expat

from shalewater import files
from shalewater.errors import InputError, Place, Problem

Position = tuple[float, float]
"""Longitude and latitude, in that order, as both formats have them."""

_WGS84 = re.compile(r"CRS:?84|\b(4326|4269)\b")
"""The last is NAD83, which is within two metres of WGS 84."""
_NESTING = {"Point": 0, "LineString": 1, "Polygon": 2}
"""How many lists deep each geometry has its positions."""


class Shape(NamedTuple):
    kind: str
    """One of `_NESTING`. Of a polygon there is only its outer ring."""
    positions: list[Position]


class Feature(NamedTuple):
    properties: dict[str, str]
    """By their names in lower case."""
    shapes: list[Shape]
    place: Place


def read_features(path: Path, notes: list[Problem]) -> list[Feature]:
    suffix = path.suffix.lower()
    if suffix in (".geojson", ".json"):
        return list(_geojson(files.read_text(path, notes), str(path)))
    if suffix in (".kml", ".kmz"):
        content = files.read_bytes(path)
        content = _unzipped(content, str(path)) if suffix == ".kmz" else content
        return list(_kml(content, str(path), notes))
    cause = "a map's name must end in .geojson, .json, .kml or .kmz; a GIS can export those"
    raise _refused(cause, Place(str(path)))


def _refused(cause: str, place: Place) -> InputError:
    return InputError(Problem(cause, place=place))


def _position(numbers: Any, place: Place) -> Position:
    try:
        longitude, latitude = map(float, numbers[:2] if isinstance(numbers, list) else ())
    except (TypeError, ValueError, OverflowError):
        raise _refused(f"{str(numbers)[:40]} is not a longitude and a latitude", place) from None
    if not (abs(longitude) <= 180 and abs(latitude) <= 90):
        swapped = abs(longitude) <= 90 and abs(latitude) <= 180
        hint = "the longitude comes first" if swapped else "export the map in WGS 84 (EPSG:4326)"
        raise _refused(f"{longitude:g}, {latitude:g} is not a place in degrees; {hint}", place)
    return longitude, latitude


def _geojson(text: str, file: str) -> Iterator[Feature]:
    try:
        root = json.loads(text)
    except (ValueError, RecursionError) as error:
        place = Place(file, getattr(error, "lineno", None))
        raise _refused(f"not valid JSON: {getattr(error, 'msg', error)}", place) from error
    kind = root.get("type") if isinstance(root, dict) else None
    features = [root] if kind == "Feature" else kind and root.get("features")
    if not isinstance(features, list):
        raise _refused("is not a GeoJSON Feature or FeatureCollection", Place(file))
    if root.get("crs") and not _WGS84.search(json.dumps(root["crs"])):
        raise _refused("has its own `crs`; export it in WGS 84 (EPSG:4326)", Place(file))
    for number, feature in enumerate(features, 1):
        place = Place(file, cell=f"feature {number}")
        stated = feature.get("properties") or {} if isinstance(feature, dict) else None
        if not isinstance(stated, dict):
            raise _refused("is not a Feature, with a mapping of properties", place)
        properties = {k.casefold(): str(v).strip() for k, v in stated.items() if v is not None}
        yield Feature(properties, list(_shapes(feature.get("geometry"), place)), place)


def _shapes(geometry: Any, place: Place) -> Iterator[Shape]:
    kind = str(geometry.get("type")) if isinstance(geometry, dict) else ""
    if kind == "GeometryCollection":
        for each in _filled(geometry.get("geometries"), place):
            yield from _shapes(each, place)
    elif (single := kind.removeprefix("Multi")) in _NESTING:
        whole = geometry.get("coordinates")
        for part in [whole] if single == kind else _filled(whole, place):
            rows = [part] if single == "Point" else _filled(part, place)
            rows = _filled(rows[0], place) if single == "Polygon" else rows
            yield Shape(single, [_position(each, place) for each in rows])
    elif geometry is not None:
        raise _refused("its geometry is not one of GeoJSON's", place)


def _filled(value: Any, place: Place) -> list[Any]:
    if not (isinstance(value, list) and value):
        raise _refused("its geometry lacks a list of coordinates", place)
    return value


def _unzipped(content: bytes, file: str) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
            if not names:
                raise _refused("holds no .kml file", Place(file))
            with archive.open("doc.kml" if "doc.kml" in names else names[0]) as member:
                content = member.read(files.MOST_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, OSError, EOFError, ValueError) as error:
        raise _refused(f"is not a KMZ file that can be read: {error}", Place(file)) from error
    if len(content) > files.MOST_BYTES:
        raise _refused(f"unpacks to more than {files.MOST_BYTES // 10**6} MB", Place(file))
    return content


def _tree(content: bytes, file: str) -> ElementTree.Element:
    """Tags lose their prefixes, which Google Earth may leave undeclared, and gain a `line`."""
    parser, builder = expat.ParserCreate(), ElementTree.TreeBuilder()

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = str(parser.CurrentLineNumber)
        builder.start(tag.rpartition(":")[2], {**attributes, "line": line})

    def refuse_entities(*_: object) -> None:
        raise _refused("declares entities, which a map may not", Place(file))

    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entities
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(content, True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        place = Place(file, getattr(error, "lineno", None))
        raise _refused(f"not valid KML: {str(error).partition(': line')[0]}", place) from error
    return builder.close()


def _kml(content: bytes, file: str, notes: list[Problem]) -> Iterator[Feature]:
    root = _tree(content, file)
    for link in root.iter("NetworkLink"):
        cause = "a NetworkLink is not followed; save what it shows in this file"
        notes.append(Problem(cause, place=Place(file, int(link.attrib["line"]))))
    for mark in root.iter("Placemark"):
        place = Place(file, int(mark.attrib["line"]))
        stated = {each.get("name", ""): each.text for each in mark.iter("SimpleData")}
        stated |= {each.get("name", ""): each.findtext("value") for each in mark.iter("Data")}
        pairs = [*stated.items(), ("name", mark.findtext("name"))]
        shapes = [
            Shape(kind, _coordinates(each.findtext(".//coordinates") or "", place))
            for kind in _NESTING
            for each in mark.iter(kind)
        ]
        yield Feature({key.casefold(): text.strip() for key, text in pairs if text}, shapes, place)


def _coordinates(text: str, place: Place) -> list[Position]:
    tuples = _filled(re.sub(r"\s*,\s*", ",", text).split(), place)
    return [_position(each.split(","), place) for each in tuples]
