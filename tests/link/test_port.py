"""Faults of a port, through real pyserial on pseudo-terminals."""

import errno
import os

import pytest
import serial
from serial.tools.list_ports_common import ListPortInfo

from keta_host.board.connect import open_repl
from keta_host.errors import KetaError
from keta_host.link import port as ports
from keta_host.link.port import SerialPort, find_port
from support.serial_line import pseudo_port

BANNER = b"raw REPL; CTRL-B to exit\r\n>"


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setenv("KETA_TIMEOUT", "0.4")


def plug(monkeypatch, **vendors):
    def info(name, vendor):
        port = ListPortInfo(name, skip_link_detection=True)
        port.vid, port.interface = vendor, "CircuitPython CDC2 data" if name == "data" else None
        return port

    monkeypatch.setattr(ports.list_ports, "comports", lambda: [info(*item) for item in vendors.items()])


def test_the_board_is_found_among_other_ports(monkeypatch):
    plug(monkeypatch, built_in=None, modem=0x12D1, adapter=0x0403, pico=0x239A, data=0x239A)
    assert find_port() == "pico"
    plug(monkeypatch, modem=0x12D1, esp32=0x10C4)
    assert find_port() == "esp32"


@pytest.mark.parametrize(
    ("vendors", "advice"),
    [({}, "cable that carries data"), ({"a": 0x2E8A, "b": 0x303A}, "among a .* b"), ({"modem": 1}, "--port: modem")],
)
def test_no_port_is_guessed(monkeypatch, vendors, advice):
    plug(monkeypatch, **vendors)
    with pytest.raises(KetaError, match=advice):
        find_port()


def test_a_missing_port_is_named_beside_those_that_exist(monkeypatch, tmp_path):
    plug(monkeypatch, pico=0x2E8A)
    with pytest.raises(KetaError, match=r"there is no port .*ttyACM9. These are plugged in: pico"):
        SerialPort(str(tmp_path / "ttyACM9"))


@pytest.mark.parametrize(("name", "advice"), [("a.txt", "not a serial port"), ("a.uf2", "--port emulator:")])
def test_a_file_is_no_port(tmp_path, name, advice):
    (tmp_path / name).write_text("kept")
    with pytest.raises(KetaError, match=advice):
        SerialPort(str(tmp_path / name))
    assert (tmp_path / name).read_text() == "kept"


def test_a_busy_port():
    with pseudo_port(lambda _: b"") as name, serial.Serial(name, exclusive=True):  # noqa: SIM117
        with pytest.raises(KetaError, match=r"is busy: close .* Thonny"):
            SerialPort(name)


def test_a_forbidden_port(monkeypatch):
    def refuse(*_):
        raise OSError(errno.EACCES, "Permission denied")

    with pseudo_port(lambda _: b"") as name, monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)  # permissions would not stop root
        with pytest.raises(KetaError, match=r"usermod -aG \w+"):
            SerialPort(name)


def prompts_then(last):
    """A board that reaches its raw REPL, and then does this with the first command."""

    def step(received):
        if b"\x05" in received:
            return last
        return b"soft reboot\r\n" * (b"\x04" in received) + BANNER * (b"\x01" in received or b"\x04" in received)

    return step


@pytest.mark.parametrize(
    ("board", "advice"),
    [
        (lambda _: b"", "does not answer. Unplug"),
        (lambda _: b"Arduino says 42\r\n", "prints '.*Arduino says 42' and gives no Python prompt.* other firmware"),
        (lambda received: None if received else b"", "unplugged"),
        (prompts_then(None), "unplugged"),
        (prompts_then(b""), "stopped answering"),
        (prompts_then(b"R\x01"), "stopped answering"),
    ],
    ids=["silent", "other firmware", "unplugged at once", "unplugged later", "hangs", "hangs in raw paste"],
)
def test_a_faulty_board_gets_advice(board, advice):
    with pseudo_port(board) as name, pytest.raises(KetaError, match=advice), open_repl(name) as repl:
        repl.run("pass")


def test_a_bad_timeout_is_refused(monkeypatch):
    monkeypatch.setenv("KETA_TIMEOUT", "soon")
    with pytest.raises(KetaError, match="KETA_TIMEOUT"):
        SerialPort("loop://")
