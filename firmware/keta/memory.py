"""Says how much heap a model needs, once loading it has failed. Imported only then."""

import gc
import os
import sys

from keta.container import read_sections, section
from keta.errors import KetaError
from keta.level1 import SLOT_HEAD
from keta.level2 import capacity
from keta.model import SLOPE, template_records
from keta.settings import Settings
from keta.storage import locate

_FIXED = 16000  # the front end's tables and buffers, the ring of vectors, the transform's activations, small objects


def bytes_needed(path: str) -> int:
    """For a model, beside keta's own code; for a grammar table alone, the table and its tokens."""
    sections = read_sections(path, (b"CONF", b"TMPL"))
    total = os.stat(locate(path))[6]
    if b"CONF" not in sections:
        return total + 22 * capacity(24)
    settings, grammar = Settings(sections[b"CONF"]), b"GRAM" in sections
    for record in template_records(section(sections, b"TMPL")):
        cells = record[1] * (2 if record[2] == SLOPE else 1)
        total += 4 * settings.starts * (SLOT_HEAD + cells + 3) + 4 * cells * (1 + grammar) + 2 * record[1] + 64
    total += 2 * settings.longest_utterance * (b"DOUB" in sections)
    return total + _FIXED + 22 * capacity(settings.width if grammar else 1, settings.history)


def shortage(path: str) -> KetaError:
    if sys.implementation.name == "circuitpython":  # where code and ulab's views take more than the model does
        return KetaError(
            "too little memory for %s: give keta.listen the path, or a function that makes the Recognizer, and a "
            "microphone that records first. It then runs the model in stages" % path
        )
    gc.collect()
    needed = bytes_needed(path)
    gc.collect()
    return KetaError(
        "too little memory for %s: it needs about %d kB, and %d kB are free. Load it before the heap is in pieces, "
        "or use fewer words or a smaller grammar" % (path, needed // 1000 + 1, gc.mem_free() // 1000)  # type: ignore[attr-defined]
    )
