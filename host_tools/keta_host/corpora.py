"""The test sets that are made from the corpora: spliced strings, and digit strings in noise."""

import hashlib
import subprocess
import sys
from pathlib import Path

from keta_host.cache import cached_folder
from keta_host.errors import KetaError


def corpus_file(data: Path, name: str) -> Path:
    """A path in the corpora folder, which must be there."""
    if not (data / name).exists():
        raise KetaError(f"{data} has no {name}: give the corpora folder as --data or KETA_DATA")
    return data / name


def derived_sets(data: Path) -> Path:
    """The folder that the corpora's derive.py fills, made on first use.

    It holds {fsdd,arabic,words}/<speaker>/{enroll,strings}.tsv and noise/snr{20,10,5}.tsv.
    """
    script = corpus_file(data, "derive.py")
    sources = [script, *sorted(data.glob("*/dev*.tsv"))]
    key = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]

    def derive(folder: Path) -> None:
        run = subprocess.run([sys.executable, script, folder, data], capture_output=True, text=True)
        if run.returncode:
            raise KetaError(f"{script} failed: {run.stderr.strip().rpartition(chr(10))[2]}")

    return cached_folder(f"derived-{key}", derive)
