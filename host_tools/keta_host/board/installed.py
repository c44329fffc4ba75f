"""What a board has: keta, and a model that can be read back or stood in for by another."""

import contextlib
from collections.abc import Iterator

from tqdm import tqdm

from keta_host.board.circuitpy import needs_drive, open_disk
from keta_host.errors import KetaError
from keta_host.link.repl import BoardCodeError, Repl
from keta_host.model import Model, decode_model, encode_model, load_model

MODEL_PATH = "digits.keta"  # whatever its words are, so that every example finds it
_MIP_MODEL_PATH = f"lib/{MODEL_PATH}"
GUEST_PATH = "guest.keta.part"
REVISION = 2  # the firmware's
LOADING_SECONDS = 60  # a board that has keta as source compiles it first


def checksum(data: bytes) -> str:
    """What names a model in a log: the CRC that ends its file."""
    return data[:-5:-1].hex()


def _import(repl: Repl, module: str) -> None:
    try:
        repl.run(f"import {module}", LOADING_SECONDS)
    except BoardCodeError as error:
        if "no module named 'keta'" in error.last_line:
            raise KetaError(f"keta is not on {repl.console.name}: run keta flash") from error
        raise KetaError(f"{error}\nketa does not start there: run keta flash") from error


def require_keta(repl: Repl) -> None:
    """Firmware of another revision would give other answers than this PC's reference, and say nothing."""
    _import(repl, "keta")
    revision = repl.evaluate("getattr(keta, 'REVISION', 1)")
    if revision < REVISION:
        raise KetaError(
            f"{repl.console.name} has an older keta than this PC: run keta flash, which keeps your own files and words"
        )
    if revision > REVISION:
        raise KetaError(f"{repl.console.name} has a newer keta than this PC: update this one, or run keta flash")


def import_keta(repl: Repl) -> None:
    require_keta(repl)
    _import(repl, "keta.remote")


def _installed(repl: Repl) -> tuple[str, str | None]:
    """Where the board's model is, and its checksum if there is one."""
    require_keta(repl)
    repl.run("from keta import report as _report, storage as _storage", LOADING_SECONDS)
    for path in MODEL_PATH, _MIP_MODEL_PATH:
        if repl.evaluate(f"_storage.exists(_storage.locate({path!r}))"):
            return repl.evaluate(f"(_storage.locate({path!r}), _report.checksum({path!r}))")
    return MODEL_PATH, None


def read_model(repl: Repl) -> Model:
    """The board's own model. Copying is slow, so the built-in one is known by its checksum."""
    path, installed = _installed(repl)
    if installed is None:
        raise KetaError(f"{repl.console.name} has no {MODEL_PATH}: run keta flash, or give --model")
    with contextlib.suppress(KetaError):
        if checksum(encode_model(built_in := load_model())) == installed:
            return built_in
    data = repl.read_file(path)
    try:
        return decode_model(data)
    except KetaError as error:
        raise KetaError(f"{path} on {repl.console.name}: {error}") from error


@contextlib.contextmanager
def _lend_by_drive(repl: Repl, data: bytes) -> Iterator[None]:
    with open_disk(repl) as disk:
        try:
            disk.replace(GUEST_PATH, data)
            disk.sync()
            import_keta(repl)  # an emulated board has restarted
            yield
        finally:
            with contextlib.suppress(KetaError):
                disk.remove(GUEST_PATH)


@contextlib.contextmanager
def lend_model(repl: Repl, model: Model | None) -> Iterator[str]:
    """The path of this model on the board, where it is copied for a while unless it is the board's own."""
    data = None if model is None else encode_model(model)
    path, installed = _installed(repl)
    if data is None or checksum(data) == installed:
        yield path
        return
    if needs_drive(repl):
        with _lend_by_drive(repl, data):
            yield GUEST_PATH
        return
    try:
        with tqdm(
            desc="copying the model", total=len(data), unit="B", unit_scale=True, disable=None, leave=False
        ) as bar:
            try:
                repl.write_file(GUEST_PATH, data, bar.update)
            except KetaError as error:
                if repl.console.lost:
                    raise
                raise KetaError(f"{error}. The board has another model: put this one on it with keta flash") from error
        yield GUEST_PATH
    finally:
        if not repl.console.lost:
            with contextlib.suppress(KetaError):
                repl.run(f"import os\nos.remove({GUEST_PATH!r})")
