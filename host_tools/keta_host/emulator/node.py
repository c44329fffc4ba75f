"""Starts a chip's emulator under Node.js, and installs it on first use."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from keta_host.cache import cached_folder
from keta_host.errors import KetaError

EMULATORS = {"rp2040js": "1.4.3", "rp2350js": "2.0.1"}  # the scripts reach into them, so the versions are fixed
_INSTALL_SECONDS = 300


def _program(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise KetaError(f"the emulated Pico needs Node.js 18 or later, and {name} is not on the PATH: see nodejs.org")
    return path


def _install(package: str, version: str, folder: Path) -> None:
    print(f"installing {package} {version} with npm", file=sys.stderr)
    options = ["--prefix", str(folder), "--ignore-scripts", "--no-audit", "--no-fund"]
    command = [_program("npm"), "install", *options, f"{package}@{version}"]
    try:
        npm = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=_INSTALL_SECONDS)
    except subprocess.TimeoutExpired as error:
        raise KetaError(f"npm took too long to install {package}: is the network up?") from error
    if npm.returncode:
        raise KetaError(f"npm could not install {package}: is the network up?\n{npm.stderr.strip()}")


def node_modules(package: str, version: str) -> Path:
    """A node_modules folder that holds this package."""
    name = f"{package.rpartition('/')[2]}-{version}"
    return cached_folder(name, lambda folder: _install(package, version, folder)) / "node_modules"


def start_node(package: str = "rp2040js") -> subprocess.Popen[bytes]:
    """pico.cjs, which ends when its standard input closes."""
    return subprocess.Popen(
        [_program("node"), str(Path(__file__).with_name("pico.cjs"))],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"NODE_PATH": str(node_modules(package, EMULATORS[package]))},
    )
