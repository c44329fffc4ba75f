"""python -m fuzz.run PARSER FOLDER [libFuzzer's options]. A file among the options is run once, to repeat a finding."""

import logging
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["keta", "keta_host"], enable_loader_override=False):
    from fuzz.targets import TARGETS, TOKENS

    from keta_host.errors import KetaError
    from keta_host.grammar import automaton


def main(name, folder, *options):
    read, make_seeds = TARGETS[name]
    corpus = Path(folder, "corpus")
    corpus.mkdir(parents=True, exist_ok=True)
    for index, seed in enumerate(make_seeds()):
        (corpus / f"seed-{index}").write_bytes(seed)
    tokens = Path(folder, "tokens")
    tokens.write_text("".join('"' + "".join(f"\\x{byte:02x}" for byte in token.encode()) + '"\n' for token in TOKENS))
    logging.disable()
    automaton.Effort.__init__.__defaults__ = (automaton.MAX_STEPS // 50,)  # traced code is that much slower
    with tempfile.TemporaryDirectory(dir=folder) as scratch:

        def test(data):
            with suppress(KetaError):
                read(data, Path(scratch, "input"))

        inputs = [] if any(not option.startswith("-") for option in options) else [str(corpus)]
        atheris.Setup(
            [sys.argv[0], f"-artifact_prefix={folder}/", "-timeout=20", f"-dict={tokens}", *options, *inputs], test
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
