"""Ways in: from what a user gives as --port to a console, a REPL or a session with keta."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from keta_host.board.installed import MODEL_PATH, import_keta, lend_model
from keta_host.errors import KetaError
from keta_host.files import firmware_folder
from keta_host.link.console import Console
from keta_host.link.port import SerialPort, find_port
from keta_host.link.repl import Repl
from keta_host.link.session import Session
from keta_host.link.unix import UnixPort
from keta_host.model import Model, encode_model

EMULATOR = "emulator:"


def open_console(
    port: str | None, model: Model | None = None, *, blank: bool = False
) -> contextlib.AbstractContextManager[Console]:
    """With no port, the one board that is plugged in. An emulated board has keta and the model, unless `blank`."""
    if port is not None and port.startswith(EMULATOR):
        from keta_host.board.emulated import open_emulator

        return open_emulator(port.removeprefix(EMULATOR), model, blank)
    return SerialPort(find_port() if port in (None, "auto") else str(port))


@contextlib.contextmanager
def open_repl(port: str | None, model: Model | None = None, *, blank: bool = False) -> Iterator[Repl]:
    """The board's own program stops, and starts again afterwards."""
    with open_console(port, model, blank=blank) as console, Repl(console) as repl:
        yield repl


@contextlib.contextmanager
def serve(repl: Repl, model: Model | None = None) -> Iterator[Session]:
    """A session about this model, or with None the board's own. The REPL is free again afterwards."""
    import_keta(repl)
    with lend_model(repl, model) as path:
        repl.start("keta.remote.serve()")
        try:
            yield Session(repl.console, path)
        finally:
            if not repl.console.lost:
                with contextlib.suppress(KetaError):
                    repl.reset()


@contextlib.contextmanager
def open_board(port: str | None, model: Model | None = None) -> Iterator[Session]:
    """A model that the board lacks is there only for the session."""
    with open_repl(port, model) as repl, serve(repl, model) as session:
        yield session


@contextlib.contextmanager
def open_micropython(model: Model) -> Iterator[Session]:
    """The same server under MicroPython on this PC."""
    with tempfile.TemporaryDirectory(prefix="keta-") as name:
        folder = Path(name)
        # A copy, because the package's neighbours in site-packages would hide MicroPython's own modules.
        shutil.copytree(firmware_folder(), folder / "keta", ignore=shutil.ignore_patterns("__pycache__"))
        (folder / MODEL_PATH).write_bytes(encode_model(model))
        (folder / "main.py").write_text("import keta.remote\nketa.remote.serve()\n")
        with UnixPort(folder / "main.py") as console:
            yield Session(console, MODEL_PATH)
