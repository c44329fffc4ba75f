"""Chooses how `keta flash` reaches a board: by its console, its CIRCUITPY drive or both."""

import logging
from contextlib import ExitStack
from pathlib import Path

from keta_host.board.circuitpy_mounts import find_mount, mounts
from keta_host.board.connect import open_repl
from keta_host.board.flash import Order, Report, flash, flash_drive
from keta_host.errors import KetaError
from keta_host.link.port import SeveralBoards

_log = logging.getLogger(__name__)


def flash_target(port: str | None, drive: Path | None, order: Order) -> tuple[str, Report]:
    """What was flashed, by name. A drive alone will do, since an editor often holds a CircuitPython board's console."""
    with ExitStack() as stack:
        if port is not None or drive is None:
            try:
                repl = stack.enter_context(open_repl(port, blank=True))
            except KetaError as error:
                if port is not None or isinstance(error, SeveralBoards) or not mounts():
                    raise
                _log.warning("using the CIRCUITPY drive alone, so the model is not tried on the board: %s", error)
            else:
                return repl.console.name, flash(repl, order, drive)
    mount = find_mount(drive)
    return str(mount.folder), flash_drive(mount, order)
