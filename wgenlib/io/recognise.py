"""Choose a file's reader by its content, never by its name."""

import re
from collections.abc import Callable
from pathlib import Path

from wgenlib.errors import InputError
from wgenlib.io.files import NotWeatherError, decode, read_bytes, stem
from wgenlib.io.formats import (
    aquacrop,
    cells,
    cf,
    crop_models,
    dssat,
    ghcn,
    layout,
    services,
    stations,
    table,
    xlsx,
)
from wgenlib.io.formats.stations import StationList
from wgenlib.io.netcdf import is_netcdf
from wgenlib.io.options import ReadOptions, remedy
from wgenlib.io.reading import Reading
from wgenlib.remember import remembered

# The first pattern found in a file's first lines wins. Anything else is tried as a table.
_TEXT_FORMATS: dict[str, Callable[[str, str, str, ReadOptions], Reading]] = {
    ghcn.DLY: ghcn.read_dly,
    ghcn.BY_STATION: ghcn.read_by_station,
    dssat.PATTERN: dssat.read,
    crop_models.APSIM: crop_models.read_apsim,
    crop_models.CABO: crop_models.read_cabo,
    aquacrop.PATTERN: aquacrop.read,
    services.ECAD: services.read_ecad,
    services.DAYMET: services.read_daymet,
    services.POWER: services.read_power,
}
_OLD_EXCEL, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"


def read_file(
    path: Path, options: ReadOptions, cell: cf.Cell | None = None
) -> list[Reading | StationList]:
    """What a file holds: usually one reading, or one list of stations."""
    if is_netcdf(path):
        return [cf.read(path, options, cell)]
    content = read_bytes(path)
    if content.startswith(_OLD_EXCEL):
        raise InputError(f"{path.name} is an old or locked Excel file: save it as xlsx or CSV.")
    if content.startswith(_ZIP):
        return _read_workbook(path, content, options)
    text, notes = decode(content, path.name, options.encoding)
    del content
    if not text or text.isspace():
        raise NotWeatherError(f"{path.name} is empty.")
    head = "\n".join(cells.head_lines(text)) + "\n"
    if re.search(dssat.OTHER_FILES, head) and not re.search(dssat.PATTERN, head):
        raise NotWeatherError(f"{path.name} is a DSSAT file, but not a weather file.")
    if re.search(crop_models.LARS, head):
        return [*crop_models.read_lars(path, text, options)]
    reader = next((r for pattern, r in _TEXT_FORMATS.items() if re.search(pattern, head)), _table)
    found = reader(path.name, text, stem(path), options)
    found.notes += notes
    return [found]


@remembered
def _table(name: str, text: str, station: str, options: ReadOptions) -> Reading | StationList:
    # Only a list's own header counts here: a banner above daily rows may name a position too.
    dated = cells.find_header(cells.head_lines(text), lambda found: "date" in found, options.named)
    if not dated and not _has_weather(text, options):
        listed = stations.read(name, text, options)
        if listed is not None:
            return listed
    rows = table.parse(layout.weather_table(name, text, options), options)
    if ghcn.is_online_export(rows):
        ghcn.apply_attributes(rows)
    online = rows.flagged or (rows.either_system and "STATION" in rows.table.header)
    return table.finish(rows, "Climate Data Online" if online else "table", station, options)


def _has_weather(text: str, options: ReadOptions) -> bool:
    lines = cells.head_lines(text)
    return cells.find_header(lines, layout.is_weather_header, options.named) is not None


def _read_workbook(path: Path, content: bytes, options: ReadOptions) -> list[Reading | StationList]:
    sheets = xlsx.sheets_as_text(path.name, content)
    daily = [title for title, text in sheets.items() if _has_weather(text, options)]
    lists = [
        listed
        for title, text in sheets.items()
        if title not in daily and (listed := stations.read(f"{path.name} [{title}]", text, options))
    ]
    if options.sheet in sheets:
        daily = [options.sheet]
    elif options.sheet not in (None, "all") and (daily or not lists):
        raise InputError(f"{path.name} has no sheet {options.sheet!r}, only {', '.join(sheets)}.")
    elif len(daily) > 1 and options.sheet is None:
        raise InputError(
            f"{path.name} has weather on several sheets: {', '.join(daily[:8])}.\n"
            f"Name one, or take each as a station: {remedy(sheet='NAME or all')}."
        )
    elif not daily and not lists:
        daily = sorted(sheets, key=lambda title: len(sheets[title]))[-1:]
    return [
        *lists,
        *(
            _table(f"{path.name} [{t}]", sheets[t], t if len(daily) > 1 else stem(path), options)
            for t in daily
        ),
    ]
