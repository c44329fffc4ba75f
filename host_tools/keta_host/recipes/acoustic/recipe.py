"""From the corpora to trained transforms. Every stage is kept in the cache, so an interrupted run resumes."""

import pickle
from collections.abc import Collection, Iterator
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch

from keta_host.cache import cached_folder
from keta_host.errors import KetaError
from keta_host.model.units import UNITS
from keta_host.recipes.acoustic import corpus
from keta_host.recipes.acoustic.align import Spoken
from keta_host.recipes.acoustic.batches import Batch, batches
from keta_host.recipes.acoustic.corpus import Recording
from keta_host.recipes.acoustic.fit import SIZES, Learner, fit
from keta_host.recipes.acoustic.network import LOOK_AHEAD
from keta_host.recipes.acoustic.realign import realign
from keta_host.recipes.acoustic.scenes import Studio, Surroundings
from keta_host.recipes.acoustic.targets import DIGITS, label

_REALIGNED = ("voices", "ocean", "librispeech")
_WARM_UP = 100  # steps
_VARIETY = 400


class Plan(NamedTuple):
    """The steps of each stage."""

    seeding: int = 1500  # on the speech that PocketSphinx aligned
    learning: int = 9000  # on all of it, at the full rate
    settling: int = 26000  # aligned again, at a falling rate, and at the end in integers


def _falling(steps: int) -> list[float]:
    return [min((step + 1) / _WARM_UP, 1 - step / steps) for step in range(steps)]


class Run:
    """One training of both sizes. `folder` holds its checkpoints and alignments."""

    def __init__(self, data: Path, plan: Plan, seed: int, leave_out: Collection[str] = ()) -> None:
        self._data, self._plan, self._seed = data, plan, seed
        self.folder = cached_folder(
            "-".join(["training", corpus.corpus_key(data), str(seed), *sorted(leave_out)]), lambda _: None
        )
        self._unaligned = cache(partial(corpus.load_unaligned, data))
        seeds = corpus.load_seed(data)
        arabic = {one.words[0].name for one in seeds if one.source == "arabic"}
        if unknown := {word for word in leave_out if word.removeprefix("ar_") not in DIGITS} - arabic:
            raise KetaError(f"cannot leave out {', '.join(sorted(unknown))}: arabic/train.tsv has no such word")
        self._first = [one for one in seeds if one.source != "arabic" or one.words[0].name not in leave_out]
        self.recordings = self._first
        torch.set_num_threads(1)  # the layers are too small to share out, and one thread adds in one order
        torch.set_flush_denormal(True)

    def train(self) -> dict[str, Learner]:
        seeding, learning, settling = self._plan
        [aligner] = self._learners(["large"])
        self._fit([aligner], f"seeding-{seeding}", _falling(seeding))
        self._realign(aligner, f"aligned-{seeding}")
        learners, name = self._learners(list(SIZES)), f"{seeding}-{learning}"
        self._fit(learners, f"learning-{name}", [min((step + 1) / _WARM_UP, 1) for step in range(learning)])
        self._realign(learners[0], f"aligned-{name}")
        self._fit(learners, f"settling-{name}-{settling}", _falling(settling), -(-settling // 15))
        return dict(zip(SIZES, learners, strict=True))

    def held_out(self) -> list[Recording]:
        """The speakers whom the transform never heard, as last aligned."""
        return [recording for recording in self.recordings if recording.held_out]

    def _learners(self, names: list[str]) -> list[Learner]:
        units = np.concatenate([clip.units for clip in label(self.recordings) if not clip.recording.held_out])
        self.counts = np.bincount(units[units >= 0], minlength=UNITS + 1)
        torch.manual_seed(self._seed)
        return [Learner(*SIZES[name], self.counts) for name in names]

    def _fit(self, learners: list[Learner], stage: str, rates: list[float], quantised: int = 0) -> None:
        def stream(first_step: int) -> Iterator[Batch]:
            rng = np.random.default_rng([self._seed, first_step, *stage.encode()])
            clips = label([recording for recording in self.recordings if not recording.held_out])
            sounds = corpus.load_noises(self._data), corpus.load_sounds(self._data, held_out=False)
            return batches(Studio(clips, Surroundings(clips, *sounds, rng, _VARIETY), LOOK_AHEAD, rng), rng)

        fit(learners, stream, rates, quantised, self.folder / f"{stage}.pt")

    def _realign(self, learner: Learner, stage: str) -> None:
        def fill(folder: Path) -> None:
            found = {source: realign(learner, self._unaligned(source)) for source in _REALIGNED}
            (folder / "words.pickle").write_bytes(pickle.dumps(found))

        file = cached_folder(f"{self.folder.name}/{stage}", fill) / "words.pickle"
        found: dict[str, list[list[Spoken] | None]] = pickle.loads(file.read_bytes())
        recordings: list[Recording] = [one for one in self._first if one.source not in _REALIGNED]
        for source in _REALIGNED:
            pairs = zip(self._unaligned(source), found[source], strict=True)
            recordings += [recording._replace(words=words) for recording, words in pairs if words]
        self.recordings, self.alignment = recordings, stage
