"""Read the points, outlines and lines of a GeoJSON, KML or KMZ file."""

import io
import json
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.parsers import expat

import shapely
from shapely import Geometry, LineString, Point

from shalewater import files
from shalewater.errors import Place, Problem, error_at
from shalewater.readers.names import plain_name

_WGS84 = re.compile(r"CRS:?84|\b(4326|4269)\b")
"""EPSG:4269 is NAD83, which is within two metres of WGS 84."""
_KINDS = ("Point", "LineString", "Polygon")
_LEAST_RING = 4
"""A ring has at least three corners, and its first one again."""


class Feature(NamedTuple):
    """A feature or a placemark. Its shapes have longitudes as x, and latitudes as y."""

    properties: dict[str, str]
    """The keys are in lower case."""
    points: list[Point]
    outlines: list[Geometry]
    lines: list[LineString]
    place: Place

    def with_rings_as_outlines(self) -> Self:
        """Return the feature with each closed line taken as an outline."""
        rings = [_outline([list(each.coords)]) for each in self.lines if each.is_closed]
        lines = [each for each in self.lines if not each.is_closed]
        return self._replace(outlines=self.outlines + rings, lines=lines)


class _Part(NamedTuple):
    """A point, a line or a polygon, as the file has it."""

    kind: str
    rows: Sequence[Sequence[Any]]
    """Lists of positions. Only a polygon has several: its outer ring, and then its holes."""


def read_features(path: Path, notes: list[Problem]) -> list[Feature]:
    """Return the features of a map, which must have some. Warnings are added to `notes`."""
    suffix, file, earlier = path.suffix.lower(), str(path), len(notes)
    if suffix in (".geojson", ".json"):
        features = list(_geojson(files.read_text(path, notes), file))
    elif suffix == ".kml":
        root = _parse_xml(files.read_bytes(path), file)
        notes += (_link_warning(link, file) for link in root.iter("NetworkLink"))
        features = list(_placemarks(root, file))
    elif suffix == ".kmz":
        features = list(_kmz(files.read_bytes(path), file, notes))
    else:
        cause = "a map's name must end in .geojson, .json, .kml or .kmz; a GIS can export those"
        raise error_at(Place(file), cause)
    if not features:
        causes = ["has no places or lines", *(note.cause for note in notes[earlier:][:1])]
        raise error_at(Place(file), "; ".join(causes))
    return features


def _feature(fields: dict[str, Any], parts: Iterable[_Part], place: Place) -> Feature:
    """Return a feature with its parts as Shapely's shapes. Empty parts are left out."""
    texts = {key: str(value) for key, value in fields.items() if value is not None}
    properties = {plain_name(key).casefold(): plain_name(text) for key, text in texts.items()}
    feature = Feature(properties, [], [], [], place)
    for kind, given in parts:
        rows = [[_position(each, place) for each in row] for row in given]
        if not (rows and rows[0]):
            continue
        if kind == "Point":
            feature.points.append(Point(rows[0][0]))
        elif kind == "Polygon":
            feature.outlines.append(_outline(rows))
        elif len(set(rows[0])) > 1:
            feature.lines.append(LineString(rows[0]))
    return feature


def _outline(rings: Sequence[list[tuple[float, float]]]) -> Geometry:
    """Return a polygon, repaired if it crosses itself or has no area."""
    shell, *holes = (ring + ring[:1] * (_LEAST_RING - len(ring)) for ring in rings if ring)
    return shapely.make_valid(shapely.Polygon(shell, holes))


def _position(numbers: Any, place: Place) -> tuple[float, float]:
    try:
        longitude, latitude = map(float, numbers[:2] if isinstance(numbers, list) else ())
    except (TypeError, ValueError, OverflowError):
        raise error_at(place, f"{str(numbers)[:40]} is not a longitude and a latitude") from None
    if not (abs(longitude) <= 180 and abs(latitude) <= 90):
        swapped = abs(longitude) <= 90 and abs(latitude) <= 180
        hint = "the longitude comes first" if swapped else "export the map in WGS 84 (EPSG:4326)"
        raise error_at(place, f"{longitude:g}, {latitude:g} is not a place in degrees; {hint}")
    return longitude, latitude


def _geojson(text: str, file: str) -> Iterator[Feature]:
    try:
        root = json.loads(text)
    except (ValueError, RecursionError) as error:
        place = Place(file, getattr(error, "lineno", None))
        raise error_at(place, f"not valid JSON: {getattr(error, 'msg', error)}") from error
    kind = root.get("type") if isinstance(root, dict) else None
    features = [root] if kind == "Feature" else kind and root.get("features")
    if not isinstance(features, list):
        raise error_at(Place(file), "is not a GeoJSON Feature or FeatureCollection")
    if root.get("crs") and not _WGS84.search(json.dumps(root["crs"])):
        raise error_at(Place(file), "has its own `crs`; export it in WGS 84 (EPSG:4326)")
    for number, feature in enumerate(features, 1):
        place = Place(file, cell=f"feature {number}")
        fields = feature.get("properties") or {} if isinstance(feature, dict) else None
        if not isinstance(fields, dict):
            raise error_at(place, "is not a Feature, with a mapping of properties")
        yield _feature(fields, _parts(feature.get("geometry"), place), place)


def _parts(geometry: Any, place: Place) -> Iterator[_Part]:
    kind = str(geometry.get("type")) if isinstance(geometry, dict) else ""
    if kind == "GeometryCollection":
        for each in _list(geometry.get("geometries"), place):
            yield from _parts(each, place)
    elif (single := kind.removeprefix("Multi")) in _KINDS:
        whole = geometry.get("coordinates")
        for part in [whole] if single == kind else _list(whole, place):
            if single != "Point":
                rows = _list(part, place) if single == "Polygon" else [part]
                yield _Part(single, [_list(row, place) for row in rows])
            elif part not in (None, [], [None, None]):
                yield _Part(single, [[part]])
    elif geometry not in (None, {}):
        raise error_at(place, "its geometry is not one of GeoJSON's")


def _list(value: Any, place: Place) -> list[Any]:
    if not isinstance(value, list | None):
        raise error_at(place, "its geometry lacks a list of coordinates")
    return value or []


def _kmz(content: bytes, file: str, notes: list[Problem]) -> Iterator[Feature]:
    """Yield the features of the main document, and of those in the archive that it links to."""
    documents = _unzip(content, file)
    by_key = {_key(name): name for name in documents}
    queue = [by_key.get("doc.kml") or min(documents, key=lambda name: _key(name).count("/"))]
    for name in queue:  # it grows as links are found
        shown = file if name == queue[0] else f"{file}/{name}"
        root = _parse_xml(documents[name], shown)
        yield from _placemarks(root, shown)
        for link in root.iter("NetworkLink"):
            href = (link.findtext(".//href") or "").strip()
            folder = posixpath.dirname(_key(name))
            paths = (posixpath.join(a, b) for a in (folder, "") for b in (href, unquote(href)))
            linked = next((by_key[key] for key in map(_key, paths) if key in by_key), None)
            if linked is None:
                notes.append(_link_warning(link, shown))
            elif linked not in queue:
                queue.append(linked)
    for name in (name for name in documents if name not in queue):
        notes.append(Problem(f"'{name}' is not read, as nothing links to it", place=Place(file)))


def _key(path: str) -> str:
    return posixpath.normpath(path.replace("\\", "/")).casefold()


def _link_warning(link: ElementTree.Element, file: str) -> Problem:
    cause = (
        "a NetworkLink is not followed, unless it is to a .kml file in the same KMZ; "
        "save what it shows in this file"
    )
    return Problem(cause, place=Place(file, int(link.attrib["line"])))


def _unzip(content: bytes, file: str) -> dict[str, bytes]:
    """Return the .kml files of an archive, by name."""
    documents, room = {}, files.MOST_BYTES
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for name in archive.namelist():
                if name.lower().endswith(".kml") and not name.startswith("__MACOSX/") and room >= 0:
                    with archive.open(name) as member:
                        documents[name] = member.read(room + 1)
                    room -= len(documents[name])
    except (zipfile.BadZipFile, zlib.error, RuntimeError, OSError, EOFError, ValueError) as error:
        raise error_at(Place(file), f"is not a KMZ file that can be read: {error}") from error
    if room < 0:
        raise error_at(Place(file), f"unpacks to more than {files.MOST_BYTES // 10**6} MB")
    if not documents:
        raise error_at(Place(file), "holds no .kml file")
    return documents


def _parse_xml(content: bytes, file: str) -> ElementTree.Element:
    """Parse KML. Tags lose their prefixes, which Google Earth may not declare, and gain `line`."""
    parser, builder = expat.ParserCreate(), ElementTree.TreeBuilder()

    def start(tag: str, fields: dict[str, str]) -> None:
        line = str(parser.CurrentLineNumber)
        builder.start(tag.rpartition(":")[2], {**fields, "line": line})

    def refuse_entities(*_: object) -> None:
        raise error_at(Place(file), "declares entities, which a map may not")

    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entities
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(content, True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        place = Place(file, getattr(error, "lineno", None))
        raise error_at(place, f"not valid KML: {str(error).partition(': line')[0]}") from error
    return builder.close()


def _placemarks(root: ElementTree.Element, file: str) -> Iterator[Feature]:
    for mark in root.iter("Placemark"):
        place = Place(file, int(mark.attrib["line"]))
        fields = {each.get("name", ""): each.text for each in mark.iter("SimpleData")}
        fields |= {each.get("name", ""): each.findtext("value") for each in mark.iter("Data")}
        if name := mark.findtext("name"):
            fields = {key: text for key, text in fields.items() if key.casefold() != "name"}
            fields["name"] = name
        parts = [_Part(kind, _rows(each)) for kind in _KINDS for each in mark.iter(kind)]
        bare = [*mark.findall("LinearRing"), *mark.findall(".//MultiGeometry/LinearRing")]
        parts += (_Part("Polygon", _rows(each)) for each in bare)
        yield _feature(fields, parts, place)


def _rows(shape: ElementTree.Element) -> list[list[list[str]]]:
    texts = (re.sub(r"\s*,\s*", ",", each.text or "") for each in shape.iter("coordinates"))
    return [[position.split(",") for position in text.split()] for text in texts]
