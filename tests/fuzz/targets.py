"""For each parser, a function that must return or raise a KetaError whatever its bytes, and inputs to start from.

Each returns a count of what it read.
"""

import io
import struct
import zlib
from contextlib import suppress
from itertools import islice

import numpy as np

import keta.errors
import keta.model
import keta.protocol
from keta_host.board.log import read_log
from keta_host.errors import KetaError
from keta_host.grammar import with_grammar
from keta_host.grammar.arpa import estimate, format_arpa
from keta_host.grammar.number_words import NUMBER_WORDS
from keta_host.grammar.sample import sample_sentences
from keta_host.inputs import wav
from keta_host.inputs.conversion import convert
from keta_host.inputs.decoders import decode_wav
from keta_host.link.messages import read_message
from keta_host.link.protocol import encode_line
from keta_host.model import decode_model, encode_model, load_model
from keta_host.result import interpret
from support.grammars import model_of
from support.models import babble, random_model

WORDS = model_of(NUMBER_WORDS)
# Regular expressions and NumPy hide their comparisons from the fuzzer, so it is told what they look for.
TOKENS = [
    *[
        "<a>",
        "<b>",
        "<NULL>",
        "<VOID>",
        "<keta.number:1-9>",
        "<keta.digits>",
        "{t}",
        "{n=1}",
        "{out=x}",
        "/2/",
        "/*",
        "*/",
        "//",
        "public",
        "import",
        "one",
        "ten",
    ],
    *[
        "\\data\\",
        "\\end\\",
        "\\2-grams:",
        "<s>",
        "</s>",
        "<unk>",
        "iARPA",
        "-99",
        "1e999",
        "nan",
        "Total",
        "1E+9",
        "sep=;",
        "\xa0",
        "٣",
        "²",
        "\x1f",
    ],
    *[
        "RIFF",
        "ID3",
        "LIST",
        "INFO",
        "TAG",
        "data",
        "null",
        "true",
        "NaN",
        "Infinity",
        "1e400",
        "99999999999999999999",
        "\\ud800",
    ],
]


def read_wav(data, path):
    file = io.BytesIO(data)
    if header := wav.read_header(file, bytearray()):
        return sum(map(len, convert(decode_wav(file, header, 0.25))))
    return 0


def wav_seeds():
    tone = (8000 * np.sin(np.arange(1100) / 5)).astype("<i2").tobytes()
    extension = struct.pack("<HHIH14x", 22, 24, 0, 1)
    for tag, size, bits, more in ((1, 2, 16, b""), (1, 4, 24, b""), (3, 4, 32, b""), (0xFFFE, 4, 32, extension)):
        layout = struct.pack("<HHIIHH", tag, 1, 8000, 8000 * size, size, bits) + more
        start = b"RIFF\0\0\0\0WAVEfmt " + struct.pack("<I", len(layout)) + layout + b"note\1\0\0\0x\0data"
        yield start + struct.pack("<I", len(tone)) + tone
        yield b"ID3\3\0\0\0\0\0\2ab" + start + b"\xff" * 4 + tone[:64] + b"LIST\4\0\0\0INFO"


def grammar_reader(prefix):
    def read(data, path):
        path.write_bytes(data)
        model = with_grammar(WORDS, f"{prefix}{path}")
        assert decode_model(encode_model(model)).grammar == model.grammar
        for words, tags in islice(sample_sentences(model.grammar, marks=True), 2):
            interpret((model.words[word].symbol for word in words), tags)
        return len(model.grammar.arcs)

    return read


def jsgf_seeds():
    yield b'#JSGF V1.0 ISO8859-1 en;\ngrammar g;\nimport <digit.*>;\npublic <a> = /2/ 1+ {t} [<b>] | "two"; <b> = 3;'
    yield b"public <a> = (<b> | <NULL>)* 3 <a> | <VOID> | ten; // c\n<b> = one {1} | two {out.x='a'; y=2.5};"
    yield b"import <keta.*>; public <a> = <number:-1.5-12> {n} and <keta.spoken:2> | <keta.luhn:2> <keta.range:1-20>;"


def arpa_seeds():
    text = format_arpa(estimate([["one", "two"], ["two", "0"]])).encode()
    return text, b"iARPA\n" + text


def list_seeds():
    yield b'Parts\nname;number\n"a;\nb";="0042"\nnut;555-01\n# c\nTotal;2\n'
    yield b"Commands:\none two // c\n'07\na 1\n"
    yield "part\tname\r\n12\tx\r\n".encode("utf-16")


def read_model(data, path):
    """Few mutations would get past the length and the checksum, so both are made right."""
    data = data[:8] + struct.pack("<I", len(data)) + data[12:-4]
    path.write_bytes(data := data + struct.pack("<I", zlib.crc32(data)))
    fault = None
    try:
        keta.model.Model(str(path))
    except keta.errors.KetaError as error:
        fault = error
    size = len(encode_model(decode_model(data)))
    assert not fault, f"only the board refuses it: {fault}"
    return size


def model_seeds():
    rng = np.random.default_rng(0)
    yield from (encode_model(random_model(rng, babble(rng, 30))) for _ in range(4))
    yield encode_model(with_grammar(load_model(), "number:9-11"))


def read_serial(data, path):
    """As a log, and as the kind and value of a line whose checksum is right."""
    line = b"@keta1 " + data
    line += b" *%08x" % zlib.crc32(line)
    for text in (data, line):
        with suppress(ValueError):  # the board answers this with "again"
            keta.protocol.parse(text.decode("latin_1"))
    message = None
    with suppress(KetaError):
        if hasattr(message := read_message(line.decode("latin_1")), "to_json"):
            message.to_json()
    path.write_bytes(data)
    return len(list(read_log(path))) + (message is not None)


def serial_seeds():
    result = {"segments": [["one", 1, 9, 5]], "text": "1", "accepted": False, "percent": 9, "cost": 5, "tags": ["t"]}
    start = {"new": True, "model": "0", "front_end": [1, 31, 149, 3, 100, 200, 300], "grammar": None, "strictness": 50}
    step = {
        "frame": 1,
        "first": 0,
        "rows": "AAA=",
        "gaps": [1],
        "silent": True,
        "words": [[1, 2, 3]],
        "tokens": [[1, 0]],
    }
    values = {
        "result": result | {"slots": {"a": 1.5, "b": "c"}, "value": 2, "reason": "unsure", "wake": False},
        "start": start | {"kernels": "thumb", "pause": [35, 90]},
        "step": step,
        "frame": [1, 2, "AAAA", 3],
        "audio": [0, "AAAAAA=="],
        "error": {"message": "x"},
    }
    lines = [encode_line(kind, value) for kind, value in values.items()]
    return [b"".join(lines), *(line[7:-11] for line in lines)]


TARGETS = {
    "wav": (read_wav, wav_seeds),
    "jsgf": (grammar_reader(""), jsgf_seeds),
    "arpa": (grammar_reader("trigram:"), arpa_seeds),
    "list": (grammar_reader("list:"), list_seeds),
    "model": (read_model, model_seeds),
    "serial": (read_serial, serial_seeds),
}
