"""Folders of things that are slow to make and safe to delete: test sets, synthetic speech and alignments."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from keta_host.errors import KetaError


def cached_folder(name: str, fill: Callable[[Path], None]) -> Path:
    """A folder under ~/.cache/keta. It appears only once `fill` has finished, so an interrupted run leaves nothing."""
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "keta" / name
    if folder.is_dir():
        return folder
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            draft = Path(scratch) / folder.name
            draft.mkdir()
            fill(draft)
            if not folder.is_dir():  # another process may have been quicker
                draft.rename(folder)
    except OSError as error:
        raise KetaError(f"cannot fill {folder}: {error.strerror}") from error
    return folder
