"""The contents of a Pico's flash: a firmware image, and the file system behind it."""

import re
import struct
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from keta_host.emulator.fat import make_drive, read_drive
from keta_host.errors import KetaError, import_extra

_FLASH_START = 0x10000000
_PICO_FLASH, _LARGEST_FLASH = 2 << 20, 16 << 20
_UF2_BLOCK = struct.Struct("<8sIIIIII476s4s")
_UF2_MAGIC, _UF2_END = b"UF2\nWQ]\x9e", b"0o\xb1\n"
_UF2_HAS_FAMILY = 0x2000
_FAMILIES = {"rp2040": 0xE48BFF56, "rp2350": 0xE48BFF59}  # the RP2350's is that of its ARM cores
_ANY_CHIP = 0xE48BFF57  # the family of a block that works around erratum RP2350-E10, and is no part of the program
_DRIVE_RECORD = re.compile(rb"\x07\x00MP....(....)(....)", re.DOTALL)  # a block device in the SDK's binary info
_CIRCUITPY_DRIVE = (1 << 20, 1 << 20)  # offset and size
_PAGE, _SECTOR = 256, 4096


@dataclass(frozen=True)
class Image:
    flash: bytes
    chip: str = "rp2040"

    @classmethod
    def load(cls, path: Path | str) -> "Image":
        """Read a UF2 file for the RP2040, or for the RP2350's ARM cores."""
        try:
            with open(path, "rb") as file:
                data = file.read(2 * _LARGEST_FLASH)
        except OSError as error:
            raise KetaError(
                f"cannot read the firmware image {path}: {error.strerror}. micropython.org/download/RPI_PICO has one"
            ) from error
        if not data.startswith(_UF2_MAGIC):
            raise KetaError(f"{path} is not a UF2 firmware image")
        if len(data) % _UF2_BLOCK.size:
            raise KetaError(f"{path} is cut short: download it again")
        flash = bytearray(b"\xff" * _PICO_FLASH)
        chips, chip = {family: name for name, family in _FAMILIES.items()}, "rp2040"
        for _, flags, address, size, _, blocks, family, payload, _ in _UF2_BLOCK.iter_unpack(data):
            if flags & _UF2_HAS_FAMILY:
                if family == _ANY_CHIP:
                    continue
                chip = chips.get(family, "")
            offset = address - _FLASH_START
            if not chip or not 0 <= offset < _LARGEST_FLASH:
                raise KetaError(
                    f"{path} is not for the RP2040 or the RP2350's ARM cores, which are all that is emulated:"
                    " take the image of a Pico or a Pico 2"
                )
            if blocks * _UF2_BLOCK.size > len(data):
                raise KetaError(f"{path} is cut short: download it again")
            flash += b"\xff" * (offset - len(flash))
            flash[offset : offset + len(payload[:size])] = payload[:size]
        if chip == "rp2350":
            flash = flash.ljust(2 * _PICO_FLASH, b"\xff")
        return cls(bytes(flash), chip)

    def to_uf2(self) -> bytes:
        """A UF2 file of every page, so that it also replaces the files of a real Pico."""
        pages, family = len(self.flash) // _PAGE, _FAMILIES[self.chip]
        return b"".join(
            _UF2_BLOCK.pack(
                *(_UF2_MAGIC, _UF2_HAS_FAMILY, _FLASH_START + page * _PAGE, _PAGE, page, pages, family),
                self.flash[page * _PAGE : (page + 1) * _PAGE],
                _UF2_END,
            )
            for page in range(pages)
        )

    @property
    def has_files(self) -> bool:
        """Whether a board has run from this flash, or files were put on it."""
        return bool(self.flash[self._drive()[0] :].strip(b"\xff"))

    @property
    def is_circuitpython(self) -> bool:
        return b"Adafruit CircuitPython" in self.flash

    @property
    def version(self) -> tuple[int, int]:
        """The release of MicroPython or CircuitPython."""
        found = re.search(rb"(?:MicroPython v|Adafruit CircuitPython )(\d+)\.(\d+)", self.flash)
        if not found:
            raise KetaError("the firmware image holds neither MicroPython nor CircuitPython")
        return int(found[1]), int(found[2])

    def patched(self, offset: int, data: bytes) -> "Image":
        """The same with other bytes at this offset into the flash."""
        return Image(self.flash[:offset].ljust(offset, b"\xff") + data + self.flash[offset + len(data) :], self.chip)

    def with_files(self, files: Mapping[str, bytes]) -> "Image":
        """The same with a new file system that holds these files."""
        offset, size = self._drive()
        if self.is_circuitpython:
            return self.patched(offset, make_drive(files, size))
        littlefs = import_extra("littlefs", "emulator")
        drive = self._littlefs(bytearray(b"\xff" * size))
        drive.format()
        drive.mount()
        try:
            for name, data in files.items():
                if (folder := str(PurePosixPath(name).parent)) not in (".", "/"):
                    drive.makedirs(folder, exist_ok=True)
                with drive.open(name, "wb") as file:
                    file.write(data)
        except littlefs.LittleFSError as error:
            raise KetaError(f"the files do not fit the emulated board's {size // 1024} kB: {error}") from error
        return self.patched(offset, bytes(drive.context.buffer))

    def files(self) -> dict[str, bytes]:
        """What the file system holds."""
        offset, size = self._drive()
        if self.is_circuitpython:
            return read_drive(self.flash[offset : offset + size]) if self.has_files else {}
        drive = self._littlefs(bytearray(self.flash[offset : offset + size]))
        drive.mount()
        files = {}
        for folder, _, names in drive.walk("/"):
            for name in names:
                with drive.open(path := f"{folder}/{name}".lstrip("/"), "rb") as file:
                    files[path] = file.read()
        return files

    def _drive(self) -> tuple[int, int]:
        """The offset and size of the file system. MicroPython's ROM file system, if there is one, lies before it."""
        if self.is_circuitpython:
            return _CIRCUITPY_DRIVE
        drives = [struct.unpack("<II", b"".join(record)) for record in _DRIVE_RECORD.findall(self.flash)]
        drives = [(start - _FLASH_START, size) for start, size in drives]
        drives = [(offset, size) for offset, size in drives if 0 < offset < offset + size <= _LARGEST_FLASH]
        if not drives:
            raise KetaError("the firmware image has no MicroPython file system")
        return max(drives)

    @staticmethod
    def _littlefs(contents: bytearray) -> Any:
        littlefs = import_extra("littlefs", "emulator")
        return littlefs.LittleFS(
            littlefs.UserContext(buffer=contents),
            mount=False,
            block_size=_SECTOR,
            block_count=len(contents) // _SECTOR,
            prog_size=_PAGE,
        )
