"""Chooses how `keta flash` reaches a board: by its console, its CIRCUITPY drive or both."""

import logging
from contextlib import ExitStack
from pathlib import Path

from keta_host.board.circuitpy_mounts import find_mount, mounts
from keta_host.board.connect import open_repl
from keta_host.board.flash import Order, Report, flash, flash_drive
from keta_host.board.installed import MODEL_PATH, read_model
from keta_host.board.selftest import SelfTestFailed, self_test
from keta_host.errors import KetaError
from keta_host.link.port import SeveralBoards
from keta_host.link.repl import Repl
from keta_host.model import decode_model

_log = logging.getLogger(__name__)


def _tested(repl: Repl, report: Report, order: Order) -> Report:
    """CircuitPython runs no machine code of keta's."""
    if not report.runtime.is_circuitpython:
        kept = report.outcomes[MODEL_PATH].startswith("kept")
        repl.reset()  # the package in memory may be the one that was replaced
        try:
            report.outcomes["self-test"] = self_test(repl, read_model(repl) if kept else decode_model(order.model))
        except KetaError as error:
            if not kept or isinstance(error, SelfTestFailed) or repl.console.lost:
                raise
            report.warnings.append(f"the self-test could not run with the board's own model: {error}")
    return report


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
                return repl.console.name, _tested(repl, flash(repl, order, drive), order)
    mount = find_mount(drive)
    return str(mount.folder), flash_drive(mount, order)
