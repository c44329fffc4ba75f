"""Flashing through mpremote, onto littlefs under MicroPython's unix port."""

import contextlib
import shutil
import struct
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import support
from keta_host.board import flash as flashing
from keta_host.board.connect import serve
from keta_host.board.firmware import firmware_files
from keta_host.board.flash import Order, flash, put_model
from keta_host.board.installed import lend_model, read_model
from keta_host.board.package import package_json
from keta_host.board.program import board_file, usual_board
from keta_host.board.runtime import Runtime
from keta_host.emulator import Image
from keta_host.errors import KetaError
from keta_host.files import bundled
from keta_host.link.repl import Repl
from keta_host.link.unix import UnixPort
from keta_host.model import encode_model, load_model
from support.serial_line import pseudo_port

START = 4096


def blank(size=1408 << 10):
    """An image that holds nothing but the record of where its file system lies."""
    return Image((b"\x07\x00MP" + struct.pack("<III", 0, 0x10000000 + START, size)).ljust(START, b"\0"))


class Board:
    def __init__(self, folder):
        self.folder = folder
        self.image = blank().with_files({})
        shutil.copy(Path(support.__file__).with_name("raw_repl.py"), folder)

    @contextlib.contextmanager
    def repl(self):
        self.before = self.image
        (self.folder / "disk").write_bytes(self.image.flash[START:])
        try:
            with UnixPort(self.folder / "raw_repl.py") as console:
                yield Repl(console)
        finally:
            flash = bytearray(self.before.flash)
            for offset, data in self.writes():
                flash[offset : offset + len(data)] = data
            self.image = Image(bytes(flash))

    def flash(self, order):
        with self.repl() as repl:
            return flash(repl, order).outcomes

    def writes(self):
        with (self.folder / "journal").open("rb") as journal:
            while header := journal.read(8):
                offset, size = struct.unpack("<II", header)
                yield START + offset, journal.read(size)

    def cuts(self):
        """The flash as a cut in the middle of each write of the latest session would have left it."""
        flash = bytearray(self.before.flash)
        for offset, data in list(self.writes()):
            flash[offset : offset + len(data) // 8] = data[: len(data) // 8]
            yield Image(bytes(flash))
            flash[offset : offset + len(data)] = data

    def add(self, files):
        self.image = self.image.with_files(self.image.files() | files)


@pytest.fixture
def board(micropython, tmp_path):
    pytest.importorskip("littlefs")
    return Board(tmp_path)


@pytest.fixture
def order(model):
    return Order(encode_model(model), "pico")


@pytest.fixture
def other(model):
    return encode_model(replace(model, grammar=None))


def release(monkeypatch, mark):
    """A small package in place of keta's, every module of which but one says which release it is from."""
    files = {
        "lib/keta/__init__.py": f"# {mark}\nREVISION = 2\ndef Recognizer(path): pass\n",
        "lib/keta/same.py": "# same\n",
        f"lib/keta/kernels/{mark}.py": f"# {mark}\n" * 200,
    }
    files = {path: text.encode() for path, text in files.items()}
    monkeypatch.setattr(flashing, "firmware_files", lambda *_: files)
    monkeypatch.setattr(flashing, "display_library", dict)
    return {path.removeprefix("lib/"): data for path, data in files.items()}


def package_of(files):
    """The one that `import keta` finds."""
    for prefix in "", "lib/":
        if found := {
            path.removeprefix(prefix): data for path, data in files.items() if path.startswith(prefix + "keta/")
        }:
            return found


def test_everything_arrives_and_a_second_time_nothing_is_written(board, order, model, other):
    assert board.flash(order)["digits.keta"] == "written"
    files = board.image.files()
    assert files.items() >= firmware_files(None).items()
    assert (files["digits.keta"], files["keta_board.py"]) == (order.model, board_file("pico"))
    assert set(board.flash(order).values()) == {"unchanged"}
    assert not list(board.writes())

    with board.repl() as repl:
        assert encode_model(read_model(repl)) == order.model
        with lend_model(repl, model) as path:
            assert path == "digits.keta"
        with lend_model(repl, replace(model, grammar=None)) as path:
            assert repl.read_file(path) == other
        with pytest.raises(KetaError, match=r"cannot load the model, so any that it had was kept: .*cut short"):
            put_model(repl, other[:-8])
    assert board.image.files() == files


def test_a_board_with_the_first_release_is_told_to_flash(board, model):
    """That has no REVISION, and would recognise otherwise than the reference."""
    board.add({"lib/keta/__init__.py": b"__version__ = '0.1.0'", "lib/keta/remote.py": b""})
    with board.repl() as repl:
        for use in (
            read_model,
            lambda r: put_model(r, b""),
            lambda r: serve(r).__enter__(),
            lambda r: lend_model(r, model).__enter__(),
        ):
            with pytest.raises(KetaError, match="has an older keta than this PC: run keta flash"):
                use(repl)


def test_the_users_own_files_are_kept_unless_asked(board, order, other, monkeypatch):
    release(monkeypatch, "old")
    board.flash(order)
    board.add({"main.py": b"mine", "keta_board.py": b"my pins", "notes.txt": b"mine too"})
    with board.repl() as repl:
        put_model(repl, other)
    own = board.image.files()

    outcomes = board.flash(replace(order, board=None))
    assert outcomes["main.py"].startswith("kept") and outcomes["digits.keta"].startswith("kept")
    release(monkeypatch, "new")
    for refused, named in (
        (order, "keta_board.py"),
        (replace(order, board=None, model_was_chosen=True), "enrolled words"),
    ):
        with pytest.raises(KetaError, match=f"{named}.*nothing was changed"):
            board.flash(refused)
    assert board.image.files() == own

    board.flash(replace(order, board=None, may_overwrite=lambda path: path == "digits.keta"))
    files = board.image.files()
    assert (files["digits.keta"], files["main.py"], files["notes.txt"]) == (order.model, b"mine", b"mine too")


def test_a_copy_that_would_hide_the_package_is_named(board, order, monkeypatch):
    package = release(monkeypatch, "new")
    board.add({"keta/__init__.py": b"# mine"})
    with pytest.raises(KetaError, match="would hide lib/keta"):
        board.flash(order)
    board.flash(replace(order, may_overwrite=lambda _: True))
    assert package_of(board.image.files()) == package


def test_too_little_room_is_found_before_any_change(board, order):
    board.image = blank(128 << 10).with_files({"main.py": b"mine"})
    with pytest.raises(KetaError, match=r"has \d+ kB free, and this needs \d+ kB"):
        board.flash(order)
    assert board.image.files() == {"main.py": b"mine"}


def test_a_file_that_arrives_damaged_replaces_nothing(board, order, other, monkeypatch):
    release(monkeypatch, "old")
    board.flash(order)
    write = Repl.write_file
    monkeypatch.setattr(
        Repl, "write_file", lambda repl, path, data, _: write(repl, path, data.replace(b"KETA", b"KETO"))
    )
    with pytest.raises(KetaError, match="arrived damaged"):
        board.flash(replace(order, model=other))
    assert board.image.files()["digits.keta"] == order.model


def test_a_cut_at_any_write_leaves_one_whole_release_and_a_model(board, order, other, monkeypatch):
    board.image = blank(256 << 10).with_files({})
    old = release(monkeypatch, "old")
    board.flash(order)
    new, update = release(monkeypatch, "new"), replace(order, model=other, model_was_chosen=True, reporting=True)
    board.flash(update)
    finished, states = board.image.files(), {}
    for image in board.cuts():
        files = image.files()
        assert package_of(files) in (old, new)
        assert files["digits.keta"] in (order.model, other)
        assert b"keta.listen" in files["main.py"]
        states[tuple(sorted(files))] = image
    assert len(states) > 10

    for board.image in list(states.values())[::2]:
        board.flash(update)
        files = board.image.files()
        assert files | {flashing.RECORD_PATH: b""} == finished | {flashing.RECORD_PATH: b""}


@pytest.mark.parametrize(
    ("runtime", "reason"),
    [
        (Runtime("micropython", (1, 19, 1), 0x1006, "Pico"), "1.19.1 on Pico, and keta needs 1.22"),
        (Runtime("micropython", (1, 25, 0), 0x0306, ""), "without the native code emitter"),
        (Runtime("pycopy", (3, 0, 0), 0, ""), "runs pycopy"),
    ],
)
def test_an_unfit_runtime_is_refused(runtime, reason):
    with pytest.raises(KetaError, match=reason):
        runtime.check()


@pytest.mark.parametrize("architecture", ["armv6m", "xtensawin", "rv32imc"])
def test_the_package_compiles_for_each_kind_of_chip(architecture):
    files = firmware_files(architecture)
    assert all(data.startswith(b"M\x06") for data in files.values())
    assert any("thumb" in path for path in files) == (architecture == "armv6m")


@pytest.mark.parametrize(
    ("machine", "name"),
    [
        ("Raspberry Pi Pico W with RP2040", "pico"),
        ("Raspberry Pi Pico2 with RP2350", "pico2"),
        ("Generic ESP32 module with ESP32", "esp32"),
        ("Generic ESP32S3 module with Octal-SPIRAM with ESP32S3", "ESP32-S3"),
    ],
)
def test_pins_are_chosen_by_the_chip(machine, name):
    assert board_file(usual_board(machine)) == board_file(name)


def test_a_board_file_of_ones_own_is_checked_and_made_plain(tmp_path):
    path = tmp_path / "pins.PY"
    path.write_text("MICROPHONE = {}\r\n", encoding="utf-16")
    assert board_file(str(path)) == b"MICROPHONE = {}\n"
    path.write_text("\nMICROPHONE = {")
    with pytest.raises(KetaError, match=r"pins\.PY:2"):
        board_file(str(path))
    with pytest.raises(KetaError, match=r"choose from .*pico"):
        board_file("uno")


def test_the_list_for_mip_is_in_step_with_the_firmware():
    listed = bundled("package.json").read_text()
    assert listed.strip() == package_json(), "run python -m keta_host.board.package > package.json"


def test_mpremote_installs_the_list(board, monkeypatch):
    monkeypatch.setenv("NO_TICKS", "1")
    with board.repl() as repl:

        def relay(received):
            repl.console.write(received)
            return repl.console.read_waiting()

        with pseudo_port(relay) as port:
            command = [sys.executable, "-m", "mpremote", "connect", port, "mip", "install", bundled("package.json")]
            subprocess.run(command, check=True, capture_output=True, timeout=600)
    assert board.image.files() == firmware_files(None) | {"lib/digits.keta": encode_model(load_model())}
