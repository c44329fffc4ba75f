"""Running the firmware on real ulab, in WebAssembly."""

import base64
import json
import shutil
import subprocess
from pathlib import Path

import pytest

from keta_host.board.circuitpy_package import circuitpython_files
from keta_host.emulator.node import EMULATORS, node_modules
from keta_host.errors import KetaError
from keta_host.link.console import Console
from keta_host.link.session import Session
from keta_host.model import encode_model

PACKAGE, VERSION = "@micropython/micropython-webassembly-pyscript", "1.28.0-6"


class WebAssembly(Console):
    """keta as `keta flash` strips it. This build has no standard input, so each line is handed to the server."""

    name = "ulab in WebAssembly"

    def __init__(self):
        super().__init__()
        if not shutil.which("node"):
            pytest.skip("needs Node.js, for ulab in WebAssembly")
        try:
            folder = node_modules(PACKAGE, VERSION) / PACKAGE
        except KetaError as error:
            pytest.skip(str(error))
        command = ["node", Path(__file__).with_suffix(".cjs"), folder]
        self._node = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8")
        self.run("import sys, ubinascii; sys.modules['binascii'] = ubinascii")  # this build hides it behind a wrapper
        self.run("import keta, keta.remote as remote; server = remote.Server()", circuitpython_files())

    def run(self, code, files=None):
        """What the code prints."""
        encoded = {name: base64.b64encode(data).decode() for name, data in (files or {}).items()}
        print(json.dumps({"code": code, "files": encoded}), file=self._node.stdin, flush=True)
        reply = json.loads(self._node.stdout.readline())
        assert reply["error"] is None, reply["error"]
        return reply["printed"]

    def session(self, model, *trace):
        self._received[:] = self.run("remote.send('ok', {})", {"model.keta": encode_model(model)}).encode() + b"\n"
        session = Session(self, "model.keta")
        session.open(*trace)
        assert session.kernels == "ulab"
        return session

    def write(self, data):
        self._received += self.run(f"server.answer(*remote.parse({data.decode()!r}))").encode() + b"\n"
        return len(data)

    def close(self):
        self._node.communicate()

    def _receive(self, seconds):
        raise AssertionError("the server has said all that it will")


if __name__ == "__main__":  # install every package of Node's that the tests use, before they race to
    for package in (*EMULATORS.items(), (PACKAGE, VERSION)):
        node_modules(*package)
