"""Audio as people have it: each form gives the clean file's words, and each fault is named."""

import io
import shutil
import struct
import subprocess
import sys
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st

from keta_host.errors import KetaError
from keta_host.inputs.audio import read_audio, stream_audio
from keta_host.inputs.recording import Recording
from keta_host.model import load_model
from keta_host.reference import recognize
from support.demo import DEMO_WAV, DEMO_WORDS

SAMPLES = soundfile.read(DEMO_WAV, dtype="int16")[0]
CLEAN = SAMPLES / 32768
HISS = np.random.default_rng(0).normal(0, 1e-4, len(CLEAN))
needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")


def encoded(samples=CLEAN, rate=16000, format="WAV", subtype=None, **options):
    file = io.BytesIO()
    samples = samples if rate == 16000 else soxr.resample(samples, 16000, rate)
    soundfile.write(file, samples, rate, subtype, format=format, **options)
    return file.getvalue()


def chunk(name, body):
    return name + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)


def wav(data=None, before=b"", after=b"", length=None, riff=None, rate=16000):
    data = SAMPLES.tobytes() if data is None else data
    body = b"WAVE" + chunk(b"fmt ", struct.pack("<HHIIHH", 1, 1, rate, 2 * rate, 2, 16)) + before
    body += b"data" + struct.pack("<I", len(data) if length is None else length) + data + after
    return b"RIFF" + struct.pack("<I", len(body) if riff is None else riff) + body


def in_containers(values, bits=24, size=4, channels=1, valid=None):
    """Each integer in `size` bytes. With `valid`, the header is the extensible one."""
    data = np.repeat(values, channels).astype("<i8").view(np.uint8).reshape(-1, 8)[:, :size].tobytes()
    layout = struct.pack(
        "<HHIIHH", 0xFFFE if valid else 1, channels, 16000, 16000 * size * channels, size * channels, bits
    )
    layout += struct.pack("<HHIH14x", 22, valid, 0, 1) if valid else b""
    return chunk(b"RIFF", b"WAVE" + chunk(b"fmt ", layout) + chunk(b"data", data))


def id3(size=20):
    return b"ID3\3\0\0\0\0" + bytes([size >> 7, size & 127]) + b"TIT2".ljust(size, b"\xaa")


def ffmpeg(target, *options):
    subprocess.run(["ffmpeg", "-v", "error", "-i", DEMO_WAV, *options, target], check=True)
    return target


def words(samples, refused=False):
    results = recognize(load_model(), samples)
    return [word for result in results if result.accepted or refused for word in result.words]


@pytest.fixture(params=["file", "pipe"])
def source(request, tmp_path, monkeypatch):
    """Turns bytes into something to read: a file whose name tells nothing, or standard input."""

    def make(data):
        if request.param == "pipe":
            pipe = SimpleNamespace(read=io.BytesIO(data).read)
            monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=pipe, isatty=lambda: False))
            return "-"
        (tmp_path / "take").write_bytes(data)
        return tmp_path / "take"

    return make


WIDE = SAMPLES.astype(np.int64)
JUNK = np.random.default_rng(0).integers(0, 256, len(WIDE))
INFO = chunk(b"LIST", b"INFO" + chunk(b"ISFT", b"a recorder\xff" * 30))
EXACT = {
    "24 bits low in 4 bytes": in_containers(WIDE << 8),
    "24 bits low in 4 bytes, stereo": in_containers(WIDE << 8, channels=2),
    "24 bits under zeros": in_containers(WIDE << 8 & 0xFFFFFF),
    "24 bits under junk": in_containers(WIDE << 8 & 0xFFFFFF | JUNK << 24),
    "24 bits high in 4 bytes": in_containers(WIDE << 16),
    "24 valid bits of 32": in_containers(WIDE << 16, 32, valid=24),
    "24 valid bits of 32, over junk": in_containers(WIDE << 16 | JUNK // 2, 32, valid=24),
    "24 valid bits of 32, under zeros": in_containers(WIDE << 8 & 0xFFFFFF, 32, valid=24),
    "16 bits low in 4 bytes": in_containers(WIDE, 16),
    "16 bits high in 4 bytes": in_containers(WIDE << 16, 16),
    "an alignment that is simply wrong": wav()[:32] + b"\4" + wav()[33:],
    **{f"length {size}": wav(length=size, riff=size + 36) for size in (2_000_000_000, 10**9, 0x3FFFFFFF, 1 << 28)},
    **{f"tag first {n}": tag + wav() for n, tag in enumerate([id3(), id3(5000), id3() + bytes(31), 2 * id3()])},
    "tag before flac": id3() + encoded(SAMPLES, format="FLAC"),
    "tag before big-endian": id3() + encoded(SAMPLES, endian="BIG"),
    **{
        f"no length, and tag after {n}": wav(length=0xFFFFFFFF, after=tag)
        for n, tag in enumerate([INFO, id3(300), chunk(b"id3 ", id3()), b"TAG" + b"x" * 125])
    },
    "an odd chunk with no padding": wav(before=chunk(b"note", b"odd")[:-1]),
    "wav": wav(),
    "extra chunks": wav(before=chunk(b"JUNK", b"odd") + chunk(b"bext", bytes(602)), after=chunk(b"cue ", b"x" * 3000)),
    "length 0": wav(length=0, riff=0),
    "length 0 in a header of 36": wav(length=0, riff=36),
    "length 0xFFFFFFFF": wav(length=0xFFFFFFFF, riff=0xFFFFFFFF),
    "sox's placeholder": wav(length=0x7FFFF000, riff=0x7FFFF024),
    "length of the first buffer": wav(length=4096, riff=4132),
    "length counts the header": wav(length=2 * len(SAMPLES) + 44),
    "tag appended": wav() + b"ID3" + b"x" * 3000,
    "zeros appended": wav() + bytes(3000),
    "big-endian": encoded(SAMPLES, endian="BIG"),
    **{name: encoded(SAMPLES, format=name) for name in ("WAVEX", "RF64", "W64", "FLAC", "AIFF", "NIST", "AU", "CAF")},
    **{name: encoded(subtype=name) for name in ("FLOAT", "DOUBLE")},
    **{name: encoded(SAMPLES, subtype=name) for name in ("PCM_24", "PCM_32")},
    "extensible float": encoded(format="WAVEX", subtype="FLOAT"),
    "stereo": encoded(np.column_stack([SAMPLES, SAMPLES])),
    "left dead": encoded(np.column_stack([0 * SAMPLES, SAMPLES])),
    "right stuck": encoded(np.column_stack([SAMPLES, 0 * SAMPLES + 9000])),
    "opposite phase": encoded(np.column_stack([SAMPLES, -SAMPLES])),
    "one live channel of six": encoded(np.column_stack([0 * SAMPLES] * 4 + [SAMPLES, 0 * SAMPLES]), format="WAVEX"),
}
ALTERED = {
    **{name: encoded(subtype=name) for name in ("PCM_U8", "ALAW", "ULAW", "IMA_ADPCM", "MS_ADPCM")},
    **{f"{rate} Hz": encoded(rate=rate) for rate in (8000, 11025, 22050, 44100, 48000, 96000)},
    "tag before adpcm": id3() + encoded(subtype="IMA_ADPCM"),
    "vorbis": encoded(rate=44100, format="OGG"),
    "opus": encoded(rate=48000, format="OGG", subtype="OPUS"),
    "mp3": encoded(np.column_stack([CLEAN, CLEAN]), 44100, "MP3"),
    "telephone sphere": encoded(rate=8000, format="NIST", subtype="ULAW"),
    "hiss on the left": encoded(np.column_stack([HISS, CLEAN])),
    "quiet 24-bit": encoded(CLEAN / 5000, subtype="PCM_24"),
    "quiet 24-bit flac": encoded(CLEAN / 5000, 48000, "FLAC", "PCM_24"),
    "quiet float": encoded(CLEAN * 1e-6, subtype="FLOAT"),
    "quiet float with an offset": encoded(CLEAN * 1e-4 + 0.25, subtype="FLOAT"),
    "float over full scale": encoded(CLEAN * 30, subtype="FLOAT"),
    "float on the scale of 16 bits": encoded(CLEAN * 32768, subtype="FLOAT"),
    "float with holes": encoded(np.concatenate([[np.nan, np.inf, -3e38], CLEAN]), subtype="FLOAT"),
}


@pytest.mark.parametrize("form", EXACT)
def test_lossless_forms_are_sample_exact(form, source):
    assert np.array_equal(read_audio(source(EXACT[form])), SAMPLES)


def test_every_16_bit_value_survives(source):
    ramp = np.arange(-32768, 32768).astype(np.int16)
    for format in ("WAV", "FLAC"):
        assert np.array_equal(read_audio(source(encoded(ramp, format=format))), ramp)


@pytest.mark.parametrize("form", ALTERED)
def test_other_forms_give_the_same_words(form, source):
    samples = read_audio(source(ALTERED[form]))
    assert len(samples) == pytest.approx(len(SAMPLES), abs=1100)
    assert words(samples) == DEMO_WORDS


def test_a_speaker_on_each_channel_is_heard(source):
    stereo = np.column_stack([np.pad(CLEAN, (0, 48000)), np.pad(CLEAN, (48000, 0))])
    assert words(read_audio(source(encoded(stereo)))) == 2 * DEMO_WORDS


def test_quiet_speech_after_a_long_quieter_room(source):
    room = np.tile(HISS, 3)
    assert (
        words(read_audio(source(encoded(np.concatenate([room, CLEAN + HISS]) / 3000, subtype="FLOAT")))) == DEMO_WORDS
    )


def test_mp3_is_not_garbled_where_blocks_meet(source):
    data = encoded(np.tile(CLEAN, 4), format="MP3")
    whole = soundfile.read(io.BytesIO(data))[0] * 32768
    assert abs(read_audio(source(data)) - whole).max() <= 1


@needs_ffmpeg
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("-voice: memo.m4a", ["-ar", "44100"]),
        ("browser.webm", []),
        ("untagged.mp3", ["-ar", "44100", "-ac", "2", "-q:a", "4", "-write_xing", "0"]),
        ("old.mp3", ["-ar", "44100", "-write_xing", "0", "-write_id3v1", "1", "-metadata", "title=x"]),
        ("streamed.flac", ["-seekable", "0"]),
    ],
)
def test_what_ffmpeg_writes(name, options, tmp_path, source):
    assert words(read_audio(source(ffmpeg(tmp_path / name, *options).read_bytes()))) == DEMO_WORDS
    assert words(read_audio(tmp_path / name)) == DEMO_WORDS


@needs_ffmpeg
@pytest.mark.parametrize("options", [[], ["-movflags", "faststart"]])
def test_a_cut_m4a_is_named(options, tmp_path, source):
    data = ffmpeg(tmp_path / "memo.m4a", *options).read_bytes()
    with pytest.raises(KetaError, match="cut short"):
        read_audio(source(data[: len(data) * 2 // 3]))


def test_m4a_without_ffmpeg_gets_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    (tmp_path / "my memo.m4a").write_bytes(b"\0\0\0\x1cftypM4A " + bytes(100))
    with pytest.raises(KetaError, match=r"ffmpeg -i 'my memo\.m4a' 'my memo-converted\.wav'"):
        read_audio("my memo.m4a")


@pytest.mark.parametrize("format", ["WAV", "RF64", "FLAC", "AIFF", "NIST", "AU", "OGG", "MP3"])
def test_a_cut_file_gives_what_it_holds_and_then_its_fault(format, source):
    data = encoded(np.tile(CLEAN, 4), format=format)
    recording = Recording(source(data[: len(data) * 2 // 3]))
    assert words(np.concatenate(list(recording)), refused=True)[:4] == DEMO_WORDS
    assert "cut short" in recording.fault


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (wav(b""), "no samples"),
        (wav()[:30], "inside its header"),
        (EXACT["FLAC"][:30], "inside its header"),
        (b"path\ttext\n" * 50, "not audio"),
        (wav(rate=0), "sample rate is 0"),
        (wav(rate=2_000_000), "must be from 4000 to 384000"),
        (id3(5000)[:400], "cut short, inside the tag"),
        (wav(SAMPLES.byteswap().tobytes()), "its samples, which are big-endian"),
        (wav(b"\0" + SAMPLES.tobytes() + b"\0"), "its samples, which are 1 byte"),
        (in_containers(CLEAN.astype("<f4").view("<i4"), 32), "floats, not integers"),
        (in_containers(WIDE << 8, 32).replace(b"\0\1\0\1\0", b"\0\3\0\1\0", 1), "integers, not floats"),
        (in_containers(WIDE >> 8, 8, 1), "its samples, which are signed"),
        (2 * wav(), "another recording is joined on"),
        (2 * ALTERED["mp3"], "another recording is joined on"),
        (ALTERED["vorbis"] + ALTERED["opus"], "another recording is joined on"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_named_with_its_cause(data, cause, source):
    with pytest.raises(KetaError, match=f"(take|standard input): .*{cause}"):
        read_audio(source(data))


def test_samples_that_are_only_noise_get_a_warning_and_loud_sound_does_not(source, caplog):
    square = np.where(np.arange(32000) % 16 < 8, 32767, -32768)
    for loud in (square, np.clip(WIDE * 200, -32768, 32767), 30000 * np.sin(np.arange(32000) / 3)):
        assert np.array_equal(read_audio(source(wav(loud.astype("<i2").tobytes()))), loud.astype("<i2"))
    assert not caplog.text
    read_audio(source(wav(np.random.default_rng(0).bytes(64000))))
    assert "all noise at full scale" in caplog.text


@pytest.mark.filterwarnings("error")  # pytest reports an exception in a C library's callback as a warning
def test_a_header_that_points_before_the_file(source):
    data = EXACT["RF64"][:28] + struct.pack("<q", -(1 << 40)) + EXACT["RF64"][36:]
    assert np.array_equal(read_audio(source(data)), SAMPLES)


def test_what_is_no_audio_file(tmp_path):
    (tmp_path / "take.raw").write_bytes(SAMPLES.tobytes())
    for name, cause in (("absent.wav", "No such file"), (".", "folder"), ("take.raw", "ffmpeg -f s16le")):
        with pytest.raises(KetaError, match=cause):
            read_audio(tmp_path / name)


@settings(max_examples=25)
@given(
    st.sampled_from(["wav", "extensible float", "FLAC", "AIFF", "NIST"]),
    st.lists(st.tuples(st.integers(4, 90), st.integers(0, 255)), min_size=1, max_size=4),
)
def test_a_damaged_header_never_crashes(tmp_path_factory, form, damage):
    data = bytearray(EXACT[form])
    for place, value in damage:
        data[place] = value
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(data)
    recording = Recording(path)
    assert all(block.dtype == np.int16 for block in recording)
    assert recording.fault or recording.seconds


@pytest.mark.parametrize("format", ["WAV", "FLAC"])
def test_length_takes_no_memory(format, source):
    def peak(repeats):
        path = source(encoded(np.tile(CLEAN, (2, repeats)).T, 22050, format, "PCM_24"))
        tracemalloc.start()
        try:
            assert sum(map(len, stream_audio(path))) == pytest.approx(repeats * len(CLEAN), abs=2)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(40) < 1.2 * peak(4)
