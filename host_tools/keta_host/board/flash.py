"""Puts keta, a model, the board's pins and a program on a board."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from tqdm import tqdm

from keta_host.board.circuitpy import open_disk, open_drive
from keta_host.board.circuitpy_mounts import Mount
from keta_host.board.circuitpy_package import SETTINGS, SETTINGS_PATH, circuitpython_files
from keta_host.board.disk import SHADOW, STAGE, Disk, digest
from keta_host.board.firmware import LIBRARY, check_emitter, compiler_version, firmware_files
from keta_host.board.installed import GUEST_PATH, LOADING_SECONDS, MODEL_PATH, require_keta
from keta_host.board.program import (
    CODE_PATH,
    MAIN_PATH,
    PINS_PATH,
    board_file,
    display_library,
    main_program,
    microphone_of,
    usual_board,
)
from keta_host.board.runtime import Runtime
from keta_host.board.support import caution, obstacle
from keta_host.errors import KetaError
from keta_host.link.repl import BoardCodeError, Repl

# The digests of files that keta flash wrote, which tell them from those that the user wrote, edited or enrolled.
RECORD_PATH = "lib/keta.flashed"
PROTECTED = (MODEL_PATH, MAIN_PATH, CODE_PATH, PINS_PATH, SHADOW)
_SMALL_PACKAGE = "__import__('machine').mem32[0x40000004] & 1"  # an RP2350's PACKAGE_SEL
_GREETING = b'print("Hello World!")\n'  # the code.py of a new CIRCUITPY drive


@dataclass(frozen=True)
class Order:
    """What to flash."""

    model: bytes
    board: str | None = None  # None keeps the pins that the board has, or else goes by its chip
    model_was_chosen: bool = False  # so keeping the board's own would be a failure
    reporting: bool = False
    compiled: bool = True
    may_overwrite: Callable[[str], bool] = lambda _: False  # asked about each of PROTECTED that is the user's own


@dataclass
class Report:
    runtime: Runtime
    outcomes: dict[str, str] = field(default_factory=dict)  # what became of each file, in words
    warnings: list[str] = field(default_factory=list)


def record_of(digests: set[str]) -> bytes:
    return "".join(f"{known}\n" for known in sorted(digests)).encode()


def flash(repl: Repl, order: Order, drive: Path | None = None) -> Report:
    """A CircuitPython board's drive is looked for, unless it is given."""
    runtime = Runtime.of(repl)
    runtime.check()
    if runtime.is_circuitpython:
        _require_ulab(repl, runtime)
    large_package = runtime.chip == "RP2350" and not runtime.is_circuitpython and not repl.evaluate(_SMALL_PACKAGE)
    with open_disk(repl, drive) as disk:
        return _deploy(disk, runtime, order, lambda draft: _try_model(repl, draft), large_package)


def flash_drive(mount: Mount, order: Order) -> Report:
    """With no console, the board cannot be asked whether the model fits."""
    mount.runtime.check()
    with open_drive(mount.folder) as disk:
        return _deploy(disk, mount.runtime, order, None)


def _require_ulab(repl: Repl, runtime: Runtime) -> None:
    try:
        repl.run("import ulab")
    except BoardCodeError as error:
        raise KetaError(f"{runtime} was built without ulab, which keta computes with: take a larger board") from error


def _deploy(
    disk: Disk, runtime: Runtime, order: Order, try_model: Callable[[str], None] | None, large_package: bool = False
) -> Report:
    """Every refusal comes before the first change. The package goes first, since it reads older models too."""
    report, program = Report(runtime), MAIN_PATH
    compiled = order.compiled and runtime.architecture is not None and runtime.mpy_version == compiler_version()
    recorded = set(disk.read(RECORD_PATH).decode(errors="replace").split())
    if runtime.is_circuitpython:
        package, libraries, compiled = circuitpython_files(strip=order.compiled), {}, False
        recorded.add(digest(_GREETING))
        if disk.digest(CODE_PATH) or not disk.digest(MAIN_PATH):  # a new code.py would hide the user's main.py
            program = CODE_PATH
    else:
        check_emitter(runtime.architecture, compiled, runtime.version)
        package, libraries = firmware_files(runtime.architecture, compiled), display_library()
    present = {path: disk.digest(path) for path in (PINS_PATH, MODEL_PATH, program)}
    wanted = _wanted(order, runtime, present, report, large_package) | {program: main_program(order.reporting)}
    _check_microphone(wanted.get(PINS_PATH), disk, report)
    changed = _changes(order, wanted, present, recorded, report)
    _clear_shadow(disk, order, recorded)
    if runtime.is_circuitpython:
        changed |= _heap_setting(disk, report)
    for path, data in libraries.items():  # one that is already there, in any form, is the user's choice
        if not (disk.digest(path) or disk.digest(path.removesuffix("py") + "mpy")):
            changed[path] = data

    installed = disk.digests(LIBRARY)
    sent = [data for path, data in package.items() if installed.get(path) != digest(data)]
    stale = bool(sent) or installed.keys() != package.keys()
    form = "compiled" if compiled else "as source"
    summary = f"{len(sent)} of {len(package)} modules written, {form}" if stale else "unchanged"
    report.outcomes = {LIBRARY: summary} | report.outcomes
    disk.remove(GUEST_PATH, STAGE)
    if stale or changed:  # the package is written twice, and its second copy takes the old one's room
        added = [data for path, data in package.items() if path not in installed]
        disk.require_room([*(package.values() if stale else ()), *added, *changed.values()])

    entry = next(data for path, data in package.items() if path.startswith(f"{LIBRARY}/__init__."))
    record = recorded.intersection(present.values()) | {digest(data) for data in (entry, *changed.values())}
    if not record <= recorded:
        disk.replace(RECORD_PATH, record_of(record))
    size = sum(map(len, [*sent, *changed.values()]))
    with tqdm(desc="flashing", total=size, unit="B", unit_scale=True, disable=None, leave=False) as bar:
        disk.on_written = bar.update
        if stale:
            disk.replace_package(package, installed)
        for path, data in changed.items():
            disk.replace(path, data, try_model if path == MODEL_PATH else None)
    return report


def put_model(repl: Repl, data: bytes) -> None:
    """Replace the model with one that holds the user's own words, which `flash` then leaves alone."""
    require_keta(repl)
    with open_disk(repl) as disk:
        disk.require_room([data])
        disk.replace(MODEL_PATH, data, lambda draft: _try_model(repl, draft))


def _wanted(
    order: Order, runtime: Runtime, present: dict[str, str | None], report: Report, large_package: bool
) -> dict[str, bytes]:
    wanted = {MODEL_PATH: order.model}
    if order.board is None and present[PINS_PATH]:
        report.outcomes[PINS_PATH] = "unchanged"
        return wanted
    board = order.board or usual_board(runtime.machine, runtime.is_circuitpython, large_package)
    if board is None:
        raise KetaError(f"keta has no pins for {runtime}: copy a file of boards/, edit it, and give it with --board")
    return {PINS_PATH: board_file(board)} | wanted


def _check_microphone(pins: bytes | None, disk: Disk, report: Report) -> None:
    """New pins that cannot work are refused. Those that the board keeps are the user's affair, and get a warning."""
    microphone = microphone_of(disk.read(PINS_PATH) if pins is None else pins)
    fault = obstacle(report.runtime, microphone)
    if fault and pins is not None:
        raise KetaError(f"{fault}. Nothing was changed")
    report.warnings += filter(None, [fault, caution(report.runtime, microphone)])


def _changes(
    order: Order, wanted: dict[str, bytes], present: dict[str, str | None], recorded: set[str], report: Report
) -> dict[str, bytes]:
    chosen = {
        MODEL_PATH: order.model_was_chosen,
        PINS_PATH: True,
        MAIN_PATH: order.reporting,
        CODE_PATH: order.reporting,
    }
    changed = {}
    for path, data in wanted.items():
        if present[path] == digest(data):
            report.outcomes[path] = "unchanged"
        elif present[path] is None or present[path] in recorded or order.may_overwrite(path):
            report.outcomes[path] = "written"
            changed[path] = data
        elif chosen[path]:
            raise KetaError(_not_ours(path))
        else:
            report.outcomes[path] = f"kept, since it is your own; --overwrite {path} replaces it"
    return changed


def _heap_setting(disk: Disk, report: Report) -> dict[str, bytes]:
    """The user's settings may hold passwords, and are never rewritten."""
    line, settings = SETTINGS.decode().splitlines()[-1], disk.read(SETTINGS_PATH)
    if not settings.strip():
        report.outcomes[SETTINGS_PATH] = "written"
        return {SETTINGS_PATH: SETTINGS}
    has_it = line.split()[0].encode() in settings
    report.outcomes[SETTINGS_PATH] = "unchanged" if has_it else f"kept, since it is your own; for speed, add {line}"
    return {}


def _not_ours(path: str) -> str:
    holds = ", and may hold enrolled words" if path == MODEL_PATH else ""
    return (
        f"{path} on the board is your own{holds}, so nothing was changed."
        f" Save it with mpremote cp -r :{path} . (or from the CIRCUITPY drive) and add --overwrite {path}"
    )


def _clear_shadow(disk: Disk, order: Order, recorded: set[str]) -> None:
    """A package at the top of the file system is one that a cut left on its way, or the user's own copy."""
    if shadow := disk.digests(SHADOW):
        if recorded.isdisjoint(shadow.values()) and not order.may_overwrite(SHADOW):
            raise KetaError(f"a folder named {SHADOW} would hide {LIBRARY}. {_not_ours(SHADOW)}")
        disk.settle_package()


def _try_model(repl: Repl, path: str) -> None:
    try:
        load = f"keta.Recognizer({path!r})"
        if Runtime.of(repl).is_circuitpython:
            load = f"from keta.microphones.circuit.overlay import load_within\nload_within(lambda: {load}, 0)"
        repl.run(f"import keta\n{load}", LOADING_SECONDS)
    except BoardCodeError as error:
        reason = error.last_line.removeprefix("KetaError: ").replace(path, "the model")
        raise KetaError(f"the board cannot load the model, so any that it had was kept: {reason}") from error
