"""What makes the tests really run: the cache of firmware images, and the count of skips."""

import functools
import hashlib
import os
import subprocess
import sys
import threading
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest

from support.images import fill, image_path

DIGEST = hashlib.sha256(b"firmware").hexdigest()


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A folder, and its address on this machine."""
    monkeypatch.setenv("KETA_IMAGES", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "*")
    (folder := tmp_path / "site").mkdir()
    (folder / "good.uf2").write_bytes(b"firmware")
    (folder / "bad.uf2").write_bytes(b"<html>")
    with HTTPServer(("127.0.0.1", 0), functools.partial(SimpleHTTPRequestHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield folder, f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def test_only_the_right_download_is_kept(site):
    wrong, absent = fill(images={name: (f"{site[1]}{name}.uf2", DIGEST) for name in ("bad", "absent", "good")})
    assert "SHA-256 is wrong" in wrong and "404" in absent and "FROM=" in absent
    assert {path.name: path.read_bytes() for path in image_path("good").parent.iterdir()} == {"good.uf2": b"firmware"}


def test_a_folder_mends_a_damaged_image_and_names_what_it_lacks(site):
    image_path("one").parent.mkdir()
    image_path("one").write_bytes(b"firm")
    faults = fill(site[0], {"one": (site[1] + "1.uf2", DIGEST), "two": (site[1] + "2.uf2", "0")})
    assert (image_path("one").read_bytes(), faults) == (b"firmware", [f"{site[0]} has no copy of 2.uf2"])


@pytest.mark.parametrize(
    ("options", "status", "lines"),
    [
        ([], 0, ["2 skipped =", "1  needs a board", "1  needs an extra"]),
        (["--quick"], 0, ["1  slow: make test-all"]),
        (["--no-skips", "-n", "1"], 1, ["2 skipped, which fails"]),
        (["--no-skips", "test_one.py::test_boots"], 0, ["0 skipped"]),
    ],
)
def test_skips_are_counted_and_can_fail_the_run(tmp_path, options, status, lines):
    (tmp_path / "test_one.py").write_text(
        "import pytest\n@pytest.fixture\ndef image(): return 1\ndef test_boots(image): assert image\n"
        "def test_skips(): pytest.skip('needs a board')"
    )
    (tmp_path / "test_two.py").write_text("import pytest\npytest.importorskip('absent', reason='needs an extra')")
    command = [sys.executable, "-m", "pytest", "-p", "support.skips", *options]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parent)}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == status and all(line in done.stdout for line in lines), done.stdout
