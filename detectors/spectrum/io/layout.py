"""Where each part of a Spectrum lies in the HDF5 file. docs/results.md describes it."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from detectors.core.bounds import Bound
from detectors.core.files.paths import shown, without_folders
from detectors.core.notices import Notice
from detectors.core.ranges import Floats, Ranges
from detectors.spectrum.details import TEXT_FIELDS, Details, Equipment, Picture
from detectors.spectrum.spectrum import Correction, Source, Spectrum
from detectors.spectrum.transducer import Transducer
from detectors.version import ENGINE_VERSION, __version__

FORMAT = "cispr-detectors"
FORMAT_VERSION = 2
"""Version 2 holds the limit and the ambient, without which a reader would misjudge it."""

AXIS = "frequency"
# xarray refuses a group whose axis has the name of its parent's but other values.
FINAL_AXIS = "exact_frequency"
AMBIENT_AXIS = "ambient_frequency"
CONDUCTOR_AXIS = "conductor_frequency"
TABLE_AXIS = "table_frequency"

Node = Any
"""An h5py group or dataset."""
Record = TypeVar("Record", Notice, Source, Equipment)


def write_header(file: Node) -> None:
    file.attrs["format"] = FORMAT
    file.attrs["format_version"] = np.int32(FORMAT_VERSION)
    file.attrs["complete"] = np.int8(0)
    file.attrs["software"] = FORMAT
    file.attrs["software_version"] = __version__
    file.attrs["engine_version"] = np.int32(ENGINE_VERSION)


def write_axis(group: Node, name: str, frequency: ArrayLike) -> Node:
    axis = group.create_dataset(name, data=np.asarray(frequency, np.float64))
    axis.make_scale(name)
    axis.attrs["units"] = "Hz"
    return axis


def write_readings(group: Node, axis: Node, spectrum: Spectrum) -> None:
    """Everything but the frequency axis, which the spectrogram needs earlier."""
    _write_column(group, "rbw", spectrum.rbw, axis, "Hz")
    _write_column(group, "step", spectrum.step, axis, "Hz")
    _write_columns(group, "levels", spectrum.levels, axis, spectrum.unit)
    group.attrs["unit"] = spectrum.unit
    described = {
        "detectors": spectrum.detectors,
        "coverage": spectrum.coverage,
        "requested": spectrum.requested,
        "settings": _without_folders(spectrum.settings),
        "corrections": spectrum.correction.description if spectrum.correction else (),
        "warnings": [asdict(notice) for notice in spectrum.warnings],
        "sources": [asdict(source) for source in spectrum.sources],
    }
    for name, value in described.items():
        group.attrs[name] = _json(value)
    if spectrum.origin is not None:
        _write_columns(group, "origin", spectrum.origin, axis, "1")
    if spectrum.correction is not None:
        _write_correction(group.create_group("correction"), axis, spectrum.correction)
    if spectrum.final is not None:
        _write_part(group, "final", FINAL_AXIS, replace(spectrum.final, final=None))
    for number, conductor in enumerate(spectrum.conductors):
        _write_part(group, f"conductor_{number}", CONDUCTOR_AXIS, conductor)
    _write_ambient(group, spectrum)
    write_details(group, spectrum.details)


def write_details(group: Node, details: Details) -> None:
    """In place of any that the group has."""
    group.pop("details", None)
    if not details:
        return
    stored = group.create_group("details")
    texts = {name: getattr(details, name) for name in (*TEXT_FIELDS, "channel_labels")}
    stored.attrs["text"] = _json({name: text for name, text in texts.items() if text})
    stored.attrs["equipment"] = _json([asdict(each) for each in details.equipment or ()])
    photos = {f"photo_{number}": photo for number, photo in enumerate(details.photos or ())}
    for name, picture in (*photos.items(), ("logo", details.logo)):
        if picture:
            dataset = stored.create_dataset(name, data=np.frombuffer(picture.data, np.uint8))
            dataset.dims[0].label = f"{name}_byte"
            dataset.attrs["caption"] = _json(picture.caption)


def read_details(group: Node) -> Details:
    if (stored := group.get("details")) is None:
        return Details()

    def picture(dataset: Node) -> Picture:
        return _shared(Picture(dataset[()].tobytes(), str(json.loads(dataset.attrs["caption"]))))

    texts = json.loads(stored.attrs["text"])
    return Details(
        **{name: str(texts[name]) for name in TEXT_FIELDS if name in texts},
        equipment=_records(Equipment, stored.attrs["equipment"]) or None,
        channel_labels=tuple(map(str, texts.get("channel_labels", ()))) or None,
        photos=tuple(map(picture, _numbered(stored, "photo"))) or None,
        logo=picture(stored["logo"]) if "logo" in stored else None,
    )


@lru_cache(maxsize=16)
def _shared(picture: Picture) -> Picture:
    """The hundreds of results of a sweep hold the same photographs. Keep one copy in memory."""
    return picture


def _numbered(group: Node, name: str) -> list[Node]:
    found: list[Node] = []
    while (node := group.get(f"{name}_{len(found)}")) is not None:
        found.append(node)
    return found


def _write_part(group: Node, name: str, axis: str, part: Spectrum) -> None:
    """A spectrum within a spectrum."""
    inner = group.create_group(name)
    bare = replace(part, ambient=None, conductors=(), details=Details(part.details.label))
    write_readings(inner, write_axis(inner, axis, part.frequency), bare)


def rewrite_judging(file: Node, spectrum: Spectrum) -> None:
    """Put another limit, other rules and another ambient in a whole result."""
    file.attrs["format_version"] = np.int32(FORMAT_VERSION)
    file.attrs["settings"] = _json(spectrum.settings)
    file.pop("ambient", None)
    _write_ambient(file, spectrum)


def _without_folders(settings: Mapping[str, Any]) -> Mapping[str, Any]:
    """Format version 1 named a limit file by its absolute path."""
    limit = settings.get("limit")
    return {**settings, "limit": shown(limit)} if isinstance(limit, str) else settings


def _write_ambient(group: Node, spectrum: Spectrum) -> None:
    if spectrum.ambient is not None:
        _write_part(group, "ambient", AMBIENT_AXIS, replace(spectrum.ambient, settings={}))


def read_readings(group: Node, axis: str = AXIS) -> Spectrum:
    frequency = np.asarray(group[axis][()], np.float64)
    detectors = json.loads(group.attrs["detectors"])
    requested = json.loads(group.attrs["requested"])

    def column(name: str) -> Any:
        if group[name].shape != frequency.shape:
            raise ValueError(f"{name} does not match the frequency axis")
        return group[name][()]

    def columns(name: str) -> Any:
        return {key: column(f"{name}/{key}") for key in detectors} if name in group else None

    correction = None
    if "correction" in group:
        stored = group["correction"]
        correction = _read_correction(
            stored, column("correction/db"), columns("correction/measured")
        )
    return Spectrum(
        frequency=frequency,
        levels={key: column(f"levels/{key}") for key in detectors},
        unit=str(group.attrs["unit"]),
        rbw=column("rbw"),
        step=column("step"),
        coverage=_ranges(json.loads(group.attrs["coverage"])),
        requested=None if requested is None else _ranges(requested),
        warnings=tuple(
            replace(notice, message=without_folders(notice.message))
            for notice in _records(Notice, group.attrs["warnings"])
        ),
        sources=tuple(map(_with_bounds, _records(Source, group.attrs["sources"]))),
        settings=json.loads(group.attrs["settings"]),
        final=read_readings(group["final"], FINAL_AXIS) if "final" in group else None,
        correction=correction,
        origin=columns("origin"),
        ambient=read_readings(group["ambient"], AMBIENT_AXIS) if "ambient" in group else None,
        details=read_details(group),
        conductors=tuple(
            read_readings(each, CONDUCTOR_AXIS) for each in _numbered(group, "conductor")
        ),
    )


def _write_correction(group: Node, axis: Node, correction: Correction) -> None:
    _write_column(group, "db", correction.db, axis, "dB")
    group.attrs["measured_unit"] = correction.measured_unit
    group.attrs["measured_coverage"] = _json(correction.measured_coverage)
    group.attrs["offset_db"] = float(correction.offset)
    if correction.measured is not None:
        _write_columns(group, "measured", correction.measured, axis, correction.measured_unit)
    for number, transducer in enumerate(correction.transducers):
        table = group.create_group(f"transducer_{number}")
        table.attrs["name"] = transducer.name.encode(errors="backslashreplace").decode()
        table.attrs["interpolation"] = transducer.interpolation
        for doubt in ("sign_assumed", "decibels_assumed"):
            if getattr(transducer, doubt):
                table.attrs[doubt] = 1
        for doubt in ("unread_db", "per_metres"):
            if size := getattr(transducer, doubt):
                table.attrs[doubt] = size
        table_axis = write_axis(table, TABLE_AXIS, transducer.frequency)
        _write_column(table, "factor", transducer.db, table_axis, transducer.unit)


def _read_correction(group: Node, db: Floats, measured: Mapping[str, Floats] | None) -> Correction:
    transducers: list[Transducer] = []
    for table in _numbered(group, "transducer"):
        transducers.append(
            Transducer(
                name=str(table.attrs["name"]),
                frequency=tuple(table[TABLE_AXIS][()].tolist()),
                db=tuple(table["factor"][()].tolist()),
                unit=str(table["factor"].attrs["units"]),
                interpolation=str(table.attrs["interpolation"]),
                sign_assumed=bool(table.attrs.get("sign_assumed")) or None,
                decibels_assumed=bool(table.attrs.get("decibels_assumed")) or None,
                unread_db=float(table.attrs.get("unread_db", 0)) or None,
                per_metres=float(table.attrs.get("per_metres", 0)) or None,
            )
        )
    return Correction(
        db=db,
        measured_unit=str(group.attrs["measured_unit"]),
        transducers=tuple(transducers),
        offset=float(group.attrs["offset_db"]),
        measured=measured,
        measured_coverage=_ranges(json.loads(group.attrs["measured_coverage"])),
    )


def _write_column(group: Node, name: str, values: ArrayLike, axis: Node, unit: str) -> None:
    dataset = group.create_dataset(name, data=np.asarray(values))
    dataset.attrs["units"] = unit
    dataset.dims[0].attach_scale(axis)


def _write_columns(
    group: Node, name: str, columns: Mapping[str, ArrayLike], axis: Node, unit: str
) -> None:
    inner = group.create_group(name)
    for detector, values in columns.items():
        _write_column(inner, detector, values, axis, unit)


def _json(value: Any) -> str:
    """Strict JSON, which any language reads: an infinity becomes null."""
    return json.dumps(_plain(value), allow_nan=False, default=str)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _ranges(pairs: list[list[Any]]) -> Ranges:
    return tuple((float(low), math.inf if high is None else float(high)) for low, high in pairs)


def _with_bounds(source: Source) -> Source:
    stored: Any = source.bounds
    return replace(source, bounds=tuple(map(Bound.from_json, stored)))


def _records(kind: type[Record], text: str) -> tuple[Record, ...]:
    """Keys that a later release adds within this format version are passed over."""
    known = {field.name for field in fields(kind)}
    return tuple(
        kind(**{key: value for key, value in record.items() if key in known})
        for record in json.loads(text)
    )
