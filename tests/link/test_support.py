"""What keta says of a board before it changes anything. The boards are their drives, or the names that they give."""

import re
import sys

import pytest
import serial
from packaging.requirements import Requirement
from serial.tools.list_ports_common import ListPortInfo
from serial.urlhandler import protocol_loop

import keta as firmware
from keta_host.board import firmware as compiling
from keta_host.board.installed import REVISION
from keta_host.board.program import board_file, microphone_of, usual_board
from keta_host.board.runtime import Runtime
from keta_host.board.support import obstacle
from keta_host.errors import KetaError
from keta_host.files import bundled
from keta_host.link import port
from support.demo import keta


@pytest.mark.parametrize(
    ("machine", "large", "name"),
    [
        ("Raspberry Pi Pico2 with RP2350-RISCV", False, "pico2"),
        ("Pimoroni Pico Plus 2 with RP2350", True, "rp2350b"),
        ("WeAct Studio RP2350B Core with RP2350", False, "rp2350b"),
        ("ESP32C3 module with ESP32C3", False, "esp32_c3"),
        ("LOLIN_C3_MINI with ESP32-C3FH4", False, "esp32_c3"),
        ("TinyPICO with ESP32-PICO-D4", False, "esp32"),
        ("TinyS3 with ESP32-S3-FN8", False, "esp32_s3"),
        ("Arduino Nano RP2040 Connect with RP2040", False, "nano_rp2040_analog"),
    ],
)
def test_a_micropython_board_gets_pins_that_it_can_use(machine, large, name):
    assert usual_board(machine, circuitpython=False, large_package=large) == name
    assert obstacle(Runtime("micropython", (1, 26, 0), 0, machine), microphone_of(board_file(name))) is None


@pytest.mark.parametrize(
    ("version", "machine", "board", "cure"),
    [
        ((1, 28, 0), "Nano with RP2040", "nano_rp2040_connect", "analogue or an I2S.*latest CircuitPython"),
        ((1, 24, 1), "ESP32C3 module with ESP32C3", "esp32_c3", "release 1.25 or later"),
        ((1, 26, 1), "ESP32C6 module with ESP32C6", "esp32_c3", "release 1.27 or later"),
        ((1, 28, 0), "Generic with ESP32", "pico", "wire an I2S microphone"),
    ],
)
def test_micropython_names_what_it_cannot_read(version, machine, board, cure):
    assert re.search(cure, obstacle(Runtime("micropython", version, 0, machine), microphone_of(board_file(board))))


def flash_drive(folder, version, machine, *options):
    (folder / "boot_out.txt").write_text(f"Adafruit CircuitPython {version} on 2025-01-01; {machine}\n")
    return keta("flash", "--drive", folder, *options)


@pytest.mark.parametrize(
    ("version", "machine", "options", "cure"),
    [
        ("9.1.4", "Raspberry Pi Pico with rp2040", [], "release 9.2 or later"),
        ("10.2.1", "ESP32-S3-DevKitC-1 with ESP32S3", [], "release 10.3 or later; or wire an analogue or a PDM"),
        ("10.2.1", "Feather with ESP32C6", ["--board", "pico"], "cannot read an analogue microphone"),
        ("10.3.0", "Tab5 with ESP32P4", ["--board", "pico"], "wire an I2S or a PDM"),
        ("9.2.1", "Seeed Xiao ESP32-S3 Sense with ESP32S3", [], "release 9.2.2 or later"),
    ],
)
def test_flash_refuses_a_microphone_that_cannot_work(tmp_path, version, machine, options, cure):
    done = flash_drive(tmp_path, version, machine, *options)
    assert (done.exit_code, cure in done.stderr) == (1, True), done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["boot_out.txt"]


@pytest.mark.parametrize(
    ("version", "machine", "board", "warning"),
    [
        ("10.3.0", "ESP32-S3-DevKitC-1 with ESP32S3", "esp32_s3", ""),
        ("9.2.9", "Metro RP2350 with rp2350b", "rp2350b", ""),
        ("9.2.9", "Arduino Nano RP2040 Connect with rp2040", "nano_rp2040_connect", "drowns speech at a distance"),
    ],
)
def test_flash_takes_one_that_can(tmp_path, version, machine, board, warning):
    done = flash_drive(tmp_path, version, machine)
    assert (tmp_path / "keta_board.py").read_bytes() == board_file(board)
    assert warning in done.stderr and ("drowns" in done.stderr) == bool(warning)


@pytest.mark.parametrize(("pins", "warned"), [(board_file("pico_i2s"), True), (b"MICROPHONE = mine()", False)])
def test_pins_that_the_board_keeps_get_a_warning_at_most(tmp_path, pins, warned):
    (tmp_path / "keta_board.py").write_bytes(pins)
    done = flash_drive(tmp_path, "9.2.9", "Raspberry Pi Pico with rp2040")
    assert (done.exit_code, "cannot read an I2S" in done.stderr) == (0, warned)


@pytest.mark.parametrize(
    ("compiler", "architecture", "compiled", "board", "refusal"),
    [
        ("1.25.0", "rv32imc", True, (1, 28, 0), "upgrade mpy-cross"),
        ("1.25.0", "xtensawin", True, (1, 28, 0), "upgrade mpy-cross"),
        ("1.26.0", "xtensawin", False, (1, 25, 0), "leave out --source"),
    ],
)
def test_a_compiler_that_makes_wrong_code_is_refused(monkeypatch, compiler, architecture, compiled, board, refusal):
    monkeypatch.setattr(compiling, "_compiler_says", lambda: f"MicroPython v{compiler} on 2025; emitting mpy v6.3")
    with pytest.raises(KetaError, match=refusal):
        compiling.check_emitter(architecture, compiled, board)
    compiling.check_emitter("armv6m", compiled, board)


def test_the_tools_that_keta_leans_on_are_bounded():
    listed = re.findall(r'^    "(mp.*?)",', bundled("pyproject.toml").read_text(), re.MULTILINE)
    wanted = {found.name: found.specifier for found in map(Requirement, listed)}
    assert "1.25.0" not in wanted["mpy-cross"] and "1.99" not in wanted["mpremote"]


def test_the_firmware_and_the_tools_are_of_one_revision():
    assert firmware.REVISION == REVISION


@pytest.mark.parametrize(("vendor", "at_first"), [(0x10C4, (False, False)), (0x2E8A, (True, True))])
def test_opening_a_cp210x_on_windows_never_sets_rts_without_dtr(monkeypatch, vendor, at_first):
    states = []

    class Line(protocol_loop.Serial):
        def _update_rts_state(self):
            states.append((self.dtr, self.rts))

        _update_dtr_state = _update_rts_state

    info = ListPortInfo("COM7", skip_link_detection=True)
    info.vid = vendor
    monkeypatch.setattr(port.list_ports, "comports", lambda: [info])
    monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: setattr(line := Line(), "port", "loop://") or line)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        port.SerialPort("com7")
    assert (states[0], states[-1]) == (at_first, (True, True)) and (False, True) not in states
