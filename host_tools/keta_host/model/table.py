"""The file that holds a transform's table of units. It stays on the PC: a model gets only the rows that it uses."""

import zlib
from functools import cache
from typing import NamedTuple

import numpy as np

from keta_host.errors import KetaError
from keta_host.files import bundled
from keta_host.model.container import pack, unpack
from keta_host.model.file import analysis_sections, decode_rows, encode_rows, load_file, read_section
from keta_host.model.limits import MAX_FILE_BYTES
from keta_host.model.parts import Model, Rows
from keta_host.model.units import UNITS


class UnitTable(NamedTuple):
    key: int  # of the models that it fits
    rows: Rows  # one for each unit


def table_key(model: Model) -> int:
    """The rows' costs mean something only with this analysis, this distance and this garbage to compare with."""
    parts = [*analysis_sections(model.front_end, model.transform).values(), encode_rows(model.garbage)]
    size = model.templates[0].rows.vectors.shape[1]
    return zlib.crc32(b"".join(parts) + bytes([model.settings.metric, model.settings.distance_shift, size]))


def encode_table(table: UnitTable) -> bytes:
    return pack({b"TABL": np.array(table.key, "<u4").tobytes(), b"UNIT": encode_rows(table.rows)}, version=2)


def decode_table(data: bytes) -> UnitTable:
    sections = unpack(data)
    table = UnitTable(
        int(read_section(sections, b"TABL").array("<u4", 1)[0]), decode_rows(read_section(sections, b"UNIT"))
    )
    if len(table.rows) != UNITS:
        raise KetaError(f"the table has {len(table.rows)} units, and needs {UNITS}")
    return table


@cache
def _built_in() -> dict[int, UnitTable]:
    paths = sorted(bundled("templates").glob("*.units"))
    return {table.key: table for table in (load_file(path, "table", decode_table, MAX_FILE_BYTES) for path in paths)}


def table_for(model: Model) -> UnitTable | None:
    """The table of the built-in model that this one was made from, by adding words or a grammar."""
    return _built_in().get(table_key(model))
