"""Results as lines for a terminal or a script. No label or file name can break a line in two."""

import json
import sys
import unicodedata
from typing import Any

from tqdm import tqdm

from keta_host.model import FRAMES_PER_SECOND
from keta_host.result import Result

_UNPRINTABLE = ("Cc", "Cs", "Zl", "Zp")  # controls, bytes of a file name that did not decode, line breaks


def printable(text: str) -> str:
    """With control characters written as escapes."""
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in _UNPRINTABLE else c for c in text)


def print_line(line: str, *, error: bool = False) -> None:
    """Print at once, clear of any progress bar, and with escapes for what the stream's encoding lacks."""
    stream = sys.stderr if error else sys.stdout
    encoding = stream.encoding or "utf-8"
    tqdm.write(line.encode(encoding, "backslashreplace").decode(encoding), stream)
    stream.flush()


def describe(result: Result, *, times: bool = False) -> str:
    """An accepted utterance is its text and tags. Anything else is in brackets."""
    if not result.segments:
        return "(nothing heard)"
    line = result.text + "".join(f" {{{tag}}}" for tag in result.tags)
    if result.slots:
        line += "  " + json.dumps(result.slots, ensure_ascii=False)
    if not result.accepted:
        line = f"(refused: {line}, confidence {result.confidence:.2f}{f', {result.reason}' * bool(result.reason)})"
    elif result.wake:
        line = f"(wake: {line})"
    if times:
        start, end = result.segments[0].start / FRAMES_PER_SECOND, result.segments[-1].end / FRAMES_PER_SECOND
        line = f"{start:.2f}-{end:.2f}  {line}"
    return printable(line)


def print_result(result: Result, as_json: bool, prefix: str = "", times: bool = False, **fields: Any) -> None:
    """`fields` lead a JSON line, and `prefix` a plain one."""
    if result.clipped:
        print_line(f"{printable(prefix)}Warning: the sound clips. Lower the gain, or speak further off.", error=True)
    if as_json:
        print_line(json.dumps(fields | result.to_json()))
        return
    print_line(printable(prefix) + describe(result, times=times))
    for rank, alternative in enumerate(result.alternatives or (), 1):
        print_line(f"  {rank}. {printable(alternative.text)}  (cost {alternative.cost})")
