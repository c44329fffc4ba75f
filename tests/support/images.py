"""The stock firmware images that the tests boot. `make images` puts them in a cache outside the checkout."""

import hashlib
import os
import sys
import urllib.request
from http.client import HTTPException
from pathlib import Path

from keta_host.errors import KetaError
from keta_host.files import write_whole

_MICROPYTHON = "https://micropython.org/resources/firmware/"
_CIRCUITPYTHON = "https://downloads.circuitpython.org/bin/raspberry_pi_pico/en_US/"
IMAGES = {  # the official download, and its SHA-256
    "micropython-1.24": (
        _MICROPYTHON + "RPI_PICO-20241129-v1.24.1.uf2",
        "a41b7dbadfe4f399a10bd344002b365427ad033de993cf372c29c884b33a4cdf",
    ),
    "micropython-1.28": (
        _MICROPYTHON + "SEEED_XIAO_RP2040-20260406-v1.28.0.uf2",
        "27b41295467267c923ff5014ed622962d693f415e8a1089dc87f5c6731c9e3ec",
    ),
    "micropython-1.25-pico2": (
        _MICROPYTHON + "RPI_PICO2_W-20250415-v1.25.0.uf2",
        "ef23b3c59341eb7407964ea7d2951c74eea1f53258f6962ad052397371455e5c",
    ),
    "circuitpython-9": (
        _CIRCUITPYTHON + "adafruit-circuitpython-raspberry_pi_pico-en_US-9.2.9.uf2",
        "f639e6823a7c90b3c9bfdf416aa26564d2fb59ffc7828756b1e28573765e471a",
    ),
}


def image_path(name):
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return Path(os.environ.get("KETA_IMAGES") or cache / "keta" / "images") / f"{name}.uf2"


def _digest(data):
    return hashlib.sha256(data).hexdigest()


def _download(url, digest):
    try:
        with urllib.request.urlopen(url, timeout=60) as response:
            data = response.read()
    except (OSError, HTTPException) as error:
        raise KetaError(f"cannot download {url}: {error}. With copies in a folder, run make images FROM=DIR") from error
    if _digest(data) != digest:
        raise KetaError(f"{url} did not give the image that the tests were written for: its SHA-256 is wrong")
    return data


def _copy(folder, url, digest):
    """A file is known by its contents, whatever its name."""
    for path in sorted(folder.rglob("*.[uU][fF]2")):
        if path.is_file() and _digest(data := path.read_bytes()) == digest:
            return data
    raise KetaError(f"{folder} has no copy of {url.rpartition('/')[2]}")


def fill(folder=None, images=IMAGES):
    """Get each image that is missing or damaged. Returns the faults; one does not stop the others."""
    faults = []
    for name, (url, digest) in images.items():
        path = image_path(name)
        try:
            if not path.is_file() or _digest(path.read_bytes()) != digest:
                write_whole(path, _copy(folder, url, digest) if folder else _download(url, digest))
            print(path)
        except (KetaError, OSError) as error:
            faults.append(str(error))
    return faults


if __name__ == "__main__":
    sys.exit("\n".join(fill(*(Path(given).expanduser() for given in sys.argv[1:2] if given))) or None)
