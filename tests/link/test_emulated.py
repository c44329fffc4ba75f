"""The commands against stock MicroPython on the emulated Pico."""

import json
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pytest
import soundfile

from keta_host import reference
from keta_host.board.connect import serve
from keta_host.board.disk import Disk
from keta_host.board.doctor import examine
from keta_host.board.emulated import flashed
from keta_host.board.firmware import compile_module, firmware_files
from keta_host.board.flash import Order, flash
from keta_host.board.program import board_file, main_program
from keta_host.emulator import Image, Pico
from keta_host.engines import prepare_model
from keta_host.errors import KetaError
from keta_host.files import firmware_folder
from keta_host.inputs.audio import read_audio
from keta_host.link.repl import Repl
from keta_host.model import encode_model, load_model
from support.demo import DEMO, DEMO_WAV, json_lines, keta
from support.serial_line import plugged_in

RELEASES = ["micropython-1.24", "micropython-1.28"]
SHORT = DEMO / "836.flac"


@pytest.fixture(autouse=True)
def emulator(monkeypatch):
    if not shutil.which("node"):
        pytest.skip("needs Node.js")
    pytest.importorskip("rp2040py")
    monkeypatch.setenv("KETA_TIMEOUT", "120")  # behind a port, the emulator is timed by this PC's clock


@pytest.fixture
def ready(image):
    return flashed(Image.load(image("micropython-1.28")), load_model())


def succeeds(*arguments):
    done = keta(*arguments)
    assert done.exit_code == 0, done.output
    return done.stdout


@pytest.mark.parametrize("release", ["micropython-1.28", "micropython-1.25-pico2"])
def test_flash_through_a_port_then_verify_then_speak(image, release):
    with Pico(Image.load(image(release))) as pico:
        with plugged_in(pico) as port:
            assert "run keta flash" in keta("verify", "--port", port).stderr
            flashing = succeeds("flash", "--port", port)
            assert "modules written, compiled" in flashing and "thumb kernels agree with the reference" in flashing
            assert succeeds("verify", "--port", port, SHORT).endswith(" frames: 836\n")
        pico.run(2)  # the board is back in its own program
        pico.play(read_audio(DEMO_WAV))
        assert pico.read_until(b"4027\r\n", 4)


@pytest.mark.parametrize("release", RELEASES)
def test_viper_agrees_too(image, release, kept):
    port, model = f"emulator:{image(release)}", kept / "version1.keta"
    assert "no difference" in succeeds("verify", "--port", port, "--kernels", "viper", "--model", model, SHORT)


def test_the_source_that_mip_installs_compiles_on_the_board(image):
    files = firmware_files(None) | {"lib/digits.keta": encode_model(load_model())}
    with Pico(Image.load(image("micropython-1.24")).with_files(files)) as pico:
        repl = Repl(pico)
        pico.play(np.concatenate([np.zeros(8000, np.int16), read_audio(DEMO_WAV)]))
        code = "import keta\nprint(next(keta.listen('lib/digits.keta', keta.microphone())).text)"
        assert repl.run(code, 60) == "4027\n"


def test_a_cut_while_flashing_leaves_a_board_that_listens(ready, model, monkeypatch):
    order = Order(encode_model(model), model_was_chosen=True)
    stale = ready.with_files(ready.files() | {"lib/keta/retired.py": b""})
    with Pico(stale) as pico:
        with monkeypatch.context() as patch, pytest.raises(KetaError, match="power was cut"):
            settle = Disk.settle_package  # where the old package is being replaced
            patch.setattr(Disk, "settle_package", lambda disk: (pico.cut_power_at(100), settle(disk)))
            flash(Repl(pico), order)
        assert "keta/__init__.mpy" in pico.image().files()
        pico.power_cycle()
        pico.play(np.concatenate([np.zeros(8000, np.int16), read_audio(DEMO_WAV)]))
        assert pico.read_until(b"4027\r\n", 8)
        flash(Repl(pico), order)
        files = pico.image().files()
    assert (files.keys(), files["digits.keta"]) == (ready.files().keys(), order.model)


def test_a_lent_model_leaves_no_trace_despite_a_chattering_boot(ready, model):
    boot = b"import machine\nprint('hello')\nmachine.Timer(period=50, callback=lambda _: print('tick'))"
    ready = ready.with_files(ready.files() | {"boot.py": boot})
    samples = read_audio(SHORT)
    with Pico(ready) as pico:
        with Repl(pico) as repl, serve(repl, model) as session:
            assert list(session.recognize([samples])) == list(reference.recognize(model, samples))
        assert pico.image().files() == ready.files()


def test_what_monitor_saves_replays(image, tmp_path):
    port, log = f"emulator:{image('micropython-1.24')},play={SHORT},play={DEMO_WAV}", tmp_path / "board.log"
    done = keta("monitor", "--port", port, "--log", log, "--audio", "--json")
    assert [line["text"] for line in json_lines(done.stdout)] == ["836", "4027"]
    assert "lost" not in done.stderr
    assert succeeds("replay", log).count("same") == 2


def test_monitor_attaches_to_a_reporting_program(ready, tmp_path):
    program = main_program(reporting=True).replace(b"print(", b"print('mine', ")
    (tmp_path / "board.uf2").write_bytes(ready.with_files(ready.files() | {"main.py": program}).to_uf2())
    done = keta("monitor", "--port", f"emulator:{tmp_path}/board.uf2,play={SHORT}", "--attach", "-o", tmp_path / "log")
    assert (done.stdout.split()[-1], "mine 836" in done.stderr) == ("836", True)
    assert json.loads(succeeds("replay", tmp_path / "log", "--json"))["outcome"] == "same"


def test_doctor_finds_no_fault_on_a_pico_2_and_its_report_replays(image, tmp_path):
    port, case = f"emulator:{image('micropython-1.25-pico2')},play={DEMO_WAV}", tmp_path / "case.zip"
    printed = succeeds("doctor", "--port", port, "--save", tmp_path / "heard.wav", "--report", case)
    findings = {line[:11].strip(): line[12:] for line in printed.splitlines()}
    assert findings.items() >= {"heard": "4027", "hum": "none", "clipping": "none"}.items()
    assert findings["self-test"] == "the thumb kernels agree with the reference" and "asked for" not in findings
    assert [r.text for r in reference.recognize(load_model(), read_audio(tmp_path / "heard.wav"))] == ["4027"]
    assert json.loads(succeeds("replay", case, "--json"))["outcome"] == "same"
    with zipfile.ZipFile(case) as archive:
        assert json.loads(archive.read("report.json"))["findings"]["board"].endswith("RP2350")
        assert (archive.read("keta_board.py"), archive.read("model.keta")) == (
            board_file("pico2"),
            encode_model(load_model()),
        )


def test_doctor_says_when_it_heard_something_else(image):
    port = f"emulator:{image('micropython-1.24')},play={SHORT}"
    done = keta("doctor", "--port", port, "--seconds", 2.4, "--say", "four two")
    assert (done.exit_code, "heard       836\n" in done.stdout) == (1, True)
    assert "FAULT       misheard: it did not hear four two" in done.stdout


def saved(folder, image, files):
    (folder / "board.uf2").write_bytes(image.with_files(image.files() | files).to_uf2())
    return f"emulator:{folder}/board.uf2"


def test_doctor_names_a_microphone_that_cannot_work(ready, tmp_path):
    done = keta("doctor", "--port", saved(tmp_path, ready, {"keta_board.py": board_file("nano_rp2040_connect")}))
    assert (done.exit_code, "cannot read a PDM microphone: wire an analogue" in done.stdout) == (1, True)


@pytest.mark.parametrize(
    ("command", "kernel", "fault", "named"),
    [
        ("flash", "distances", "    lsl(r3, r3, 1)\n", "differs from the reference at frame 0 (0.00 s), distances"),
        ("doctor", "microphone", "    add(r3, 99)\n", "wrong code: the board fails its self-test: the microphone's"),
        ("doctor", "microphone", "    add(r0, 1)\n", "stopped in its self-test"),
    ],
    ids=["wrong costs", "wrong samples", "a crash"],
)
def test_wrong_machine_code_is_caught_at_once(ready, tmp_path, monkeypatch, command, kernel, fault, named):
    source = (firmware_folder() / f"kernels/thumb/{kernel}.py").read_text()
    spoilt = source.replace("    label(summed)\n", "    label(summed)\n" + fault)
    assert spoilt != source
    files = {f"lib/keta/kernels/thumb/{kernel}.mpy": compile_module(kernel, spoilt.encode(), "armv6m")}
    monkeypatch.setattr("keta_host.board.flash.firmware_files", lambda *_: firmware_files() | files)
    done = keta(command, "--port", saved(tmp_path, ready, files))
    assert (done.exit_code, named in done.output, "upgrade mpy-cross" in done.output) == (1, True, True), done.output


def test_bench_runs_on_a_pico_2(image, tmp_path):
    soundfile.write(tmp_path / "word.wav", read_audio(SHORT)[:12000], 16000)
    printed = succeeds("bench", "--image", image("micropython-1.25-pico2"), "--audio", tmp_path / "word.wav")
    assert "(the emulated Pico 2), 150 MHz, thumb kernels" in printed and "equal the reference's: yes" in printed


SLOWEST_CLOCK = b"import machine\nmachine.freq(18_000_000)"
HASTEN_ADC = b"""
import machine
def hasten(_):
    machine.mem32[0x4004C010] = 48_000_000 // 33000 << 8
machine.Timer(period=100, callback=hasten)
"""


@pytest.mark.parametrize(
    ("fault", "gain", "files"),
    [
        ("no signal", 0, {}),
        ("clipping", 8, {}),
        ("too quiet", 0.004, {}),
        ("wrong channel", 1, {"keta_board.py": board_file("pico_i2s")}),
        ("wrong sample rate", 1, {"boot.py": HASTEN_ADC}),
        ("overruns", 1, {"boot.py": SLOWEST_CLOCK, "digits.keta": encode_model(load_model("large"))}),
    ],
)
def test_doctor_names_the_fault(ready, fault, gain, files):
    with Pico(ready.with_files(ready.files() | files)) as pico, serve(Repl(pico)) as session:
        if fault == "wrong channel":
            pico.wire_i2s(16, 17, 18, right=True)
        pico.play((np.tile(read_audio(SHORT), 3) * float(gain)).clip(-32768, 32767))
        assert [found.name for found in examine(session, 1.6).faults] == [fault]


@pytest.mark.parametrize(
    ("contents", "reason"),
    [(None, "cannot read"), (b"<html>", "not a UF2"), (Image(bytes(1024)).to_uf2()[:1024], "cut short")],
)
def test_a_bad_image_is_named(tmp_path, contents, reason):
    if contents:
        (tmp_path / "image.uf2").write_bytes(contents)
    assert reason in keta("doctor", "--port", f"emulator:{tmp_path}/image.uf2").stderr


def test_the_emulator_needs_node(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(KetaError, match=r"needs Node\.js"):
        Pico(Image(b""))


def test_the_emulator_ends_with_its_parent(image):
    """It holds the parent's standard error, which so closes only once both have gone."""
    code = (
        "import os; from keta_host.emulator import *;"
        f"pico = Pico(Image.load({str(image('micropython-1.28'))!r})); print('booted', flush=True); os._exit(0)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, timeout=300).stdout == b"booted\n"


def test_a_stopped_converter_asks_for_no_transfer(image):
    code = """
import rp2, time
from machine import ADC, mem32
ADC(26)
CS, FCS, FIFO, TO_DMA = 0x4004C000, 0x4004C008, 0x4004C00C, 1 << 24 | 9
mem32[FCS], mem32[CS] = TO_DMA, 9
time.sleep_us(50)
mem32[CS], mem32[FCS] = 1, 0
for _ in range(8): mem32[FIFO]
mem32[FCS], dma = TO_DMA, rp2.DMA()
dma.config(read=FIFO, write=bytearray(400), count=100, ctrl=dma.pack_ctrl(inc_read=False, treq_sel=36), trigger=True)
time.sleep_us(50)
print(dma.count)
"""
    with Pico(Image.load(image("micropython-1.28")).with_files({})) as pico:
        assert Repl(pico).run(code) == "100\n"


@pytest.mark.parametrize("release", RELEASES)
def test_the_large_model_and_a_grammar_of_sixty_words_run_beside_the_microphone(image, data, release):
    board = flashed(Image.load(image(release)), prepare_model("large", str(data / "orders/orders.gram")))
    with Pico(board.with_files(board.files() | {"main.py": main_program()})) as pico:
        pico.play(read_audio(data / "orders/audio/d05dadab.opus"))
        assert b"double shot medium roast house coffee" in pico.read_until(b"\n", 15)
