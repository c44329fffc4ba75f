"""The drivers on real MicroPython, on the emulated RP2040."""

import zlib

import numpy as np
import pytest
import soxr

from keta_host.board.capture import decimated, narrowed
from keta_host.errors import KetaError
from keta_host.link.repl import BoardCodeError, Repl
from keta_host.model import load_model
from keta_host.reference import Recognizer
from support.microphones import demo, emulated, quiet, readings

PICO2 = "micropython-1.25-pico2"
every_image = pytest.mark.parametrize("version", ["micropython-1.24", "micropython-1.28", PICO2])
READ = """
import gc, time, keta
from array import array
block = array("h", range(320))
def read(microphone, blocks=1):
    while blocks:
        if microphone.readinto(block):
            blocks -= 1
        else:
            time.sleep_ms(10)
"""
# Checksums every sample on its way to the recogniser.
HEAR = """
import keta
from binascii import crc32
class Checked(keta.Recognizer):
    count, crc = 0, 0
    def feed(self, samples, count):
        super().feed(samples, count)
        self.count, self.crc = self.count + count, crc32(memoryview(samples)[:count], self.crc)
microphone, recognizer = keta.microphone(), Checked("digits.keta")
result = next(keta.listen(recognizer, microphone))
"""


@every_image
@pytest.mark.parametrize("board", ["pico", "pico_i2s"])
def test_live_speech_equals_the_reference_with_no_sample_lost(image, version, board):
    """The ADC also hears a tone of 10 kHz. How much an I2S microphone drops as it starts is found by trying."""
    sound = np.concatenate([quiet(0.4), demo("836") // 8, quiet(2)])  # within the I2S gain of 8
    with emulated(image(version), board) as pico:
        if board == "pico_i2s":
            pico.wire_i2s(16, 17, 18)
            pico.play(sound)
            samples = narrowed(sound.astype(int) << 16, 3)[0]
            candidates = (samples[skipped:] for skipped in range(4800, 5200))
        else:
            sound = soxr.resample(sound * 4, 16000, 24000).astype(int)
            sound[9000:-24000] += (3000 * np.sin(np.arange(len(sound) - 33000) * 2 * np.pi * 10 / 24)).astype(int)
            pico.play(sound, 24000)
            steps = 1 if version == PICO2 else 9
            candidates = [decimated(readings(np.append(np.zeros(24), sound), steps), steps)[16:]]
        repl = Repl(pico)
        assert repl.run(HEAR, 10) == ""
        count, crc, overruns = repl.evaluate("(recognizer.count, recognizer.crc, microphone.overruns)")
        heard = repl.evaluate("(result.text, result.cost, result.percent)")
    samples = next(c for c in (np.array(c[:count], "<i2") for c in candidates) if zlib.crc32(c) == crc)
    expected = [(r.text, r.cost, round(100 * r.confidence)) for r in Recognizer(load_model()).push(samples)]
    assert ([heard], heard[0], overruns) == (expected, "836", 0)


def test_a_pico_2s_dma_stays_in_its_ring_whichever_channels_are_free(image):
    """Wifi holds the first two."""
    with emulated(image(PICO2)) as pico:
        repl = Repl(pico)
        repl.run(READ + "import rp2\nheld = []")
        for _ in range(4):
            repl.run("held.append(rp2.DMA())\nmicrophone = keta.microphone(buffer_ms=100)\nread(microphone, 12)")
            assert repl.evaluate("(microphone.overruns, set(block))") == (0, {1551 * 16 - 32768})
            repl.run("microphone.close()")


def test_i2s_gives_dma_a_plain_address(image):
    """That is all that v1.22 takes."""
    with emulated(image("micropython-1.24"), "pico_i2s") as pico:
        said = Repl(pico).run(f"""{READ}
import rp2
class Watched(rp2.DMA):
    def config(self, read, **others):
        print(type(read).__name__)
        super().config(read=read, **others)
rp2.DMA = Watched
read(keta.microphone())""")
    assert said.split() == ["memoryview", "int"]


@pytest.mark.parametrize("access", ["ptr32(data + 2)[0] = 1", "return ptr16(data + 1)[0]"])
def test_unaligned_access_faults_as_on_a_cortex_m0(image, access):
    code = f"@micropython.viper\ndef f(b) -> int:\n    data = int(ptr8(b))\n    {access}\nf(bytearray(8))"
    with emulated(image("micropython-1.28")) as pico, pytest.raises(KetaError, match=r"crashed.*an unaligned access"):
        Repl(pico).run(code)


def test_the_flash_cache_is_charged_unless_turned_off(image, monkeypatch):
    """Reading 64 kB of flash misses once in 8 bytes, at 56 cycles."""
    code = "import time, uctypes, binascii\nflash = uctypes.bytearray_at(0x10010000, 65536)\nstart = time.ticks_us()\n"
    times = []
    for setting in ("", "0"):
        monkeypatch.setenv("KETA_FLASH_CACHE", setting)
        with emulated(image("micropython-1.28")) as pico:
            times.append(int(Repl(pico).run(code + "binascii.crc32(flash)\nprint(time.ticks_us() - start)")))
    assert times[0] - times[1] == pytest.approx(8192 * 56 / 125, rel=0.2)


@pytest.mark.parametrize(
    ("opening", "wiring"),
    [
        ("keta.microphone('i2s', sck=9, ws=3, sd=20, channel='right')", (9, 3, 20, True)),
        ("keta.microphone('i2s', sck=16, ws=17, sd=18)", (16, 17, 18, False, True)),
        ("MachineMicrophone(16, 17, 18, 'right')", (16, 17, 18, True)),
    ],
    ids=["right channel on any pins", "SPH0645", "machine.I2S"],
)
def test_i2s_reads_every_bit_and_counts_a_loss(image, opening, wiring):
    noise = np.random.default_rng(1).integers(-3000, 3000, 1200)
    with emulated(image("micropython-1.28")) as pico:
        pico.wire_i2s(*wiring)
        pico.play(np.append(quiet(0.33), noise))
        repl = Repl(pico)
        repl.run(f"""{READ}
from keta.microphones.i2s_machine import MachineMicrophone
microphone, heard = {opening}, array("h")
while len(heard) < 2000:
    heard.extend(block[: microphone.readinto(block)])
    time.sleep_ms(5)
before = microphone.overruns
time.sleep_ms(310)
read(microphone, 3)""")
        heard = np.trim_zeros(repl.evaluate("list(heard)"), "f")
        assert heard[:1200] == narrowed(noise << 16, 3)[0].tolist()
        assert repl.evaluate("(before, microphone.overruns)") == (0, 1)


NOISE = np.convolve(np.random.default_rng(2).normal(0, 900, 160000), np.hanning(9)).clip(-20000, 20000).astype(int)


@pytest.fixture
def listening(image):
    """A board whose microphone hears a noise in which any stretch can be found again."""
    with emulated(image("micropython-1.28")) as pico:
        pico.play(NOISE)
        repl = Repl(pico)
        repl.run(READ + "microphone = keta.microphone()")
        yield repl


def test_overruns(listening):
    listening.run("""
def whole():
    count = 0
    while count < 320:
        count += microphone.readinto(memoryview(block)[count:])
    return bytes(block)
def around(job):
    microphone.flush()
    whole()
    before, overruns = whole(), microphone.overruns
    job()
    return before, whole(), microphone.overruns - overruns
def save():
    with open("file", "w") as file:
        file.write("x" * 1000)
time.sleep(1)""")

    def after(job):
        """The overruns that a job causes, and the samples that it loses."""
        *blocks, overruns = listening.evaluate(f"around({job})")
        tails = [np.frombuffer(block, "<i2")[20:].astype(float) for block in blocks]
        first, second = (np.correlate(NOISE, tail - tail.mean()).argmax() for tail in tails)
        return overruns, second - first - 320

    assert listening.evaluate("(read(microphone), microphone.overruns)") == (None, 0), (
        "capture starts at the first read"
    )
    assert [after(job) for job in ("lambda: time.sleep_ms(198)", "save", "gc.collect")] == [(0, 0)] * 3
    for pause in (205, 408, 612):  # whole laps of the ring look like no time at all
        assert after(f"lambda: time.sleep_ms({pause})") == (1, pytest.approx(16 * pause, abs=40))
    assert after("lambda: (time.sleep(1), microphone.flush())")[0] == 0
    listening.run("from machine import ADC")
    assert (after("lambda: ADC(28).read_u16()")[0], after("lambda: None")) == (1, (0, 0))


def test_reading_allocates_nothing(listening):
    listening.run("""
def allocated(microphone):
    read(microphone, 2)
    before = gc.mem_alloc()
    read(microphone, 20)
    return gc.mem_alloc() - before""")
    assert listening.evaluate("(allocated(microphone), allocated(keta.microphone('i2s', sck=1, ws=2, sd=3)))") == (0, 0)


def test_faults_are_named_and_hardware_is_given_back(listening):
    for code, message in [
        ("microphone.readinto(bytearray(640))", 'array("h")'),
        ("keta.microphone(pin=5)", "doesn't have ADC capabilities"),
        ("keta.microphone(pin=99)", "no pin 99"),
        ("keta.microphone('i2s', sck=1, ws=2, sd=3, channel='both')", "not 'both'"),
        ("keta.microphone('i2s', sck=1, ws=2, sd=3, buffer_ms=5000)", "too little memory"),
        ("import rp2; held = [rp2.DMA() for _ in range(11)]; keta.microphone()", "two free DMA channels"),
    ]:
        with pytest.raises(BoardCodeError, match="KetaError") as error:
            listening.run(code)
        assert message in error.value.last_line
    listening.run(
        "held.pop().close()\nfor _ in range(10): keta.microphone('i2s', sck=1, ws=2, sd=3).readinto(block)", 10
    )
    assert listening.evaluate("(microphone.readinto(block), read(keta.microphone()))") == (None, None)


@every_image
@pytest.mark.parametrize("board", ["pico", "pico_i2s"])
def test_a_soft_reset_stops_the_dma(image, version, board):
    bit = 26 if version == PICO2 else 24
    busy = f"[mem32[0x50000010 + 64 * channel] >> {bit} & 1 for channel in range(12)].count(1)"
    with emulated(image(version), board) as pico:
        repl = Repl(pico)
        repl.run(f"{READ}from machine import mem32\nketa.microphone().readinto(block)")
        assert repl.evaluate(busy) == 1
        repl.start("while True: pass")
        repl.reset()
        repl.run("import time\nfrom machine import mem32\nheap = [bytearray(4000) for _ in range(45)]\ntime.sleep(0.1)")
        assert repl.evaluate(f"({busy}, all(page == bytes(4000) for page in heap))") == (0, True)
        repl.run(f"del heap{READ}read(keta.microphone())")
