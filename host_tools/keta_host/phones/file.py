"""A phone model to and from its file, in the container of the board's models. docs/formats.md has the layout."""

import zlib
from pathlib import Path

import numpy as np

from keta_host.errors import KetaError
from keta_host.files import bundled
from keta_host.model import TOP
from keta_host.model.container import Reader, halves, pack, strings, unpack
from keta_host.model.file import PHONE_SECTION, analysis_sections, decode_analysis, load_file, read_section
from keta_host.model.limits import check_analysis
from keta_host.model.output import write_output
from keta_host.phones.features import Projection
from keta_host.phones.hmm import PAUSE, STATES, Hmms
from keta_host.phones.mixtures import Mixtures
from keta_host.phones.model import MAX_GAUSSIANS, MAX_PHONES, MAX_TIED_STATES, PhoneModel
from keta_host.typed.dictionary import SILENCE, Dictionary, Pronunciation

VERSION = 1
MAX_FILE_BYTES = 64 << 20
_MAX_SECTION_BYTES = 256 << 20  # once inflated
_SIZES = {  # the most of each, in the order of the header
    **{"tied states": MAX_TIED_STATES, "Gaussians in a state": MAX_GAUSSIANS, "features": 128},
    **{"spliced frames": 17, "examples of a state": 256},
}


def encode_phones(model: PhoneModel) -> bytes:
    hmms, mixtures, projection = model.hmms, model.hmms.mixtures, model.hmms.projection
    gaussians, states, features = mixtures.means.shape
    sizes = [states, gaussians, features, 2 * projection.reach + 1, model.examples.shape[1]]
    deflated = {
        b"PROJ": _joined("<f4", projection.matrix, projection.offset),
        b"TIES": _joined("<u2", hmms.tying),
        b"GAUS": _joined("<f2", hmms.moves, mixtures.weights, mixtures.means, mixtures.variances),
        b"EXMP": _joined("u1", model.examples),
        b"DICT": "".join(_dictionary_line(*entry) for entry in model.dictionary.items()).encode(),
        b"NGRM": model.ngram.encode(),
    }
    sections = {
        PHONE_SECTION: halves([VERSION, *sizes]) + strings(list(model.phones)) + _joined("<u4", model.heard),
        **analysis_sections(model.front_end, model.transform),
        **{name: zlib.compress(data) for name, data in deflated.items()},
    }
    return pack(sections, MAX_FILE_BYTES)


def _dictionary_line(word: str, pronunciations: tuple[Pronunciation, ...]) -> str:
    return "\t".join([word, *map(" ".join, pronunciations)]) + "\n"


def _dictionary(text: str) -> Dictionary:
    rows = (line.split("\t") for line in text.split("\n")[:-1])
    dictionary = {word: tuple(tuple(way.split()) for way in ways) for word, *ways in rows}
    _require(all(word and ways and all(ways) for word, ways in dictionary.items()), "a word has no phones")
    return dictionary


def _joined(kind: str, *arrays: np.ndarray) -> bytes:
    return b"".join(array.astype(kind).tobytes() for array in arrays)


def decode_phones(data: bytes) -> PhoneModel:
    sections = unpack(data, MAX_FILE_BYTES)
    if PHONE_SECTION not in sections:
        raise KetaError("this is not a phone model: keta train --dictionary makes one")
    header = read_section(sections, PHONE_SECTION)
    (version,) = header.halves(1)
    if version > VERSION:
        raise KetaError(f"the phone model has format {version}, newer than this keta's {VERSION}: update keta")
    states, gaussians, features, span, examples = sizes = header.halves(len(_SIZES))
    for (what, most), size in zip(_SIZES.items(), sizes, strict=True):
        _require(1 <= size <= most, f"it has {size} {what}, and may have 1 to {most}")
    phones = tuple(header.strings())
    _require(version > 0 and span % 2 == 1, "its header is impossible")
    _require(2 <= len(phones) <= MAX_PHONES and phones[PAUSE] == SILENCE, "its list of phones is impossible")
    heard = header.array("<u4", len(phones)).astype(np.int64)
    front_end, transform = decode_analysis(sections)
    check_analysis(front_end, transform)
    size = front_end.size + (transform.size if transform else 0)

    tying = Reader(_inflated(sections, b"TIES")).array("<u2", *[len(phones)] * 3, STATES).copy()
    _require(tying.max() < states, "a phone uses a state that it does not have")
    matrix, offset = _reals(_inflated(sections, b"PROJ"), "<f4", (span * size, features), (features,))
    each = (gaussians, states, features)
    moves, weights, means, variances = _reals(
        _inflated(sections, b"GAUS"), "<f2", (states, STATES), each[:2], each, each
    )
    _require(moves.min() >= 0 and variances.min() > 0, "a transition or a variance is impossible")
    _require(weights.min() >= 0 and weights.max(axis=0).min() > 0, "a mixture's weights are impossible")
    frames = Reader(_inflated(sections, b"EXMP")).array("u1", states, examples, size)
    _require(frames.max() <= TOP, "an example is out of range")
    try:
        dictionary, ngram = (_inflated(sections, name).decode() for name in (b"DICT", b"NGRM"))
    except UnicodeDecodeError as error:
        raise KetaError("the model is corrupt: its words are not UTF-8") from error
    hmms = Hmms(Projection(span // 2, matrix, offset), tying, Mixtures(weights, means, variances), moves)
    return PhoneModel(front_end, transform, phones, heard, hmms, frames, _dictionary(dictionary), ngram)


def _require(condition: bool | np.bool_, fault: str) -> None:
    if not condition:
        raise KetaError(f"the model is corrupt: {fault}")


def _inflated(sections: dict[bytes, bytes], name: bytes) -> bytes:
    section, inflater = read_section(sections, name), zlib.decompressobj()
    try:
        data = inflater.decompress(section.take(section.left), _MAX_SECTION_BYTES)
    except zlib.error as error:
        raise KetaError(f"the model is corrupt: its {name.decode()} section cannot be inflated") from error
    _require(inflater.eof, f"its {name.decode()} section does not end")
    return data


def _reals(data: bytes, kind: str, *shapes: tuple[int, ...]) -> list[np.ndarray]:
    section = Reader(data)
    arrays = [section.array(kind, *shape).astype(np.float32) for shape in shapes]
    # The bound keeps the square of a feature, over a variance, within single precision.
    _require(all((abs(array) < 1e5).all() for array in arrays), "a number is out of range")
    return arrays


def load_phones(path: Path | str | None = None) -> PhoneModel:
    """Read a phone model; without a path, the built-in one for English."""
    path = bundled("templates/phones.keta") if path is None else Path(path)
    return load_file(path, "phone model", decode_phones, MAX_FILE_BYTES)


def save_phones(model: PhoneModel, path: Path | str) -> None:
    write_output(Path(path), encode_phones(model))
