"""The file of `keta doctor --report`: a ZIP of all that is needed to replay what a board heard."""

import contextlib
import io
import json
import platform
import tempfile
import zipfile
import zlib
from base64 import b64encode
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

import numpy as np
import soundfile

from keta_host.errors import KetaError
from keta_host.link.protocol import DamagedLine, decode_line, encode_line
from keta_host.model import HOP, SAMPLE_RATE, Model, decode_model, encode_model

_LOG, _MODEL = "board.log", "model.keta"
_MOST_BYTES = 64 << 20  # of one file in it


def wav_of(samples: np.ndarray) -> bytes:
    soundfile.write(wav := io.BytesIO(), samples, SAMPLE_RATE, format="WAV")
    return wav.getvalue()


@dataclass
class Case:
    """Whatever has been learnt so far, so that a check that stops early still leaves a report."""

    findings: dict[str, str] = field(default_factory=dict)
    faults: list[tuple[str, str]] = field(default_factory=list)
    pins: bytes = b""
    model: Model | None = None
    samples: np.ndarray | None = None
    lines: list[str] = field(default_factory=list)  # that the board printed

    def to_zip(self) -> bytes:
        tools = {name: version(name) for name in ("keta", "mpremote", "mpy-cross")}
        tools |= {"python": platform.python_version(), "system": platform.system()}
        summary = {"tools": tools, "findings": self.findings, "faults": self.faults}
        files = {"report.json": json.dumps(summary, indent=2).encode(), "keta_board.py": self.pins}
        if self.model:
            files[_MODEL] = encode_model(self.model)
        if self.samples is not None:
            files |= {"heard.wav": wav_of(self.samples), _LOG: self._log(self.samples)}
        with zipfile.ZipFile(archive := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as written:
            for name, data in files.items():
                written.writestr(name, data)
        return archive.getvalue()

    def _log(self, samples: np.ndarray) -> bytes:
        """As `keta monitor --audio` would have saved it. The PC has the samples, so the board did not print them."""
        said: dict[str, list[bytes]] = {"start": [], "result": [], "end": []}
        for line in self.lines:
            with contextlib.suppress(DamagedLine):
                if (message := decode_line(line)) and message[0] in said:
                    said[message[0]].append(encode_line(*message))
        audio = [
            encode_line("audio", [first, b64encode(samples[first : first + HOP].astype("<i2").tobytes()).decode()])
            for first in range(0, len(samples), HOP)
        ]
        return b"".join(said["start"][:1] + audio + said["result"] + said["end"])


@contextlib.contextmanager
def open_case(path: Path) -> Iterator[tuple[Path, Model | None]]:
    """A report's log, as a file, and its model. Any other file is taken for a log, with no model."""
    if not path.is_file() or not zipfile.is_zipfile(path):
        yield path, None
        return
    try:
        with zipfile.ZipFile(path) as archive:
            names = [info.filename for info in archive.infolist() if info.file_size <= _MOST_BYTES]
            files = {name: archive.read(name) for name in (_LOG, _MODEL) if name in names}
        if _LOG not in files:
            raise KetaError("it holds no recording: keta doctor --report makes one once the microphone opens")
        model = decode_model(files[_MODEL]) if _MODEL in files else None
    except (KetaError, OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise KetaError(f"{path}: {error}") from error
    with tempfile.TemporaryDirectory(prefix="keta-") as folder:
        (log := Path(folder, path.name)).write_bytes(files[_LOG])
        yield log, model
