"""From trained transforms to the shipped files."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from tqdm import tqdm

from keta_host.cache import cached_folder
from keta_host.files import write_whole
from keta_host.model import Doubt, Model, Scope, save_model
from keta_host.model.table import UnitTable, encode_table
from keta_host.recipes.acoustic import corpus
from keta_host.recipes.acoustic.assemble import assemble
from keta_host.recipes.acoustic.calibration import fit_doubts, outcomes
from keta_host.recipes.acoustic.recipe import Run
from keta_host.recipes.acoustic.scenes import Surroundings
from keta_host.recipes.acoustic.settings import ENROLLED_DOUBT, TYPED_EASE
from keta_host.recipes.acoustic.targets import label
from keta_host.recipes.acoustic.trials import Trial, Trials

TRIALS = 4000
_VARIETY = 150


def _trials(run: Run, data: Path, count: int) -> Path:
    def fill(folder: Path) -> None:
        rng, clips = np.random.default_rng(0), label(run.held_out())
        sounds = corpus.load_noises(data), corpus.load_sounds(data, held_out=True)
        trials = Trials(clips, Surroundings(clips, *sounds, rng, _VARIETY), rng)
        drawn = [trials.draw() for _ in tqdm(range(count), "staging trials", disable=None)]
        (folder / "trials.pickle").write_bytes(pickle.dumps(drawn))

    return cached_folder(f"{run.folder.name}/trials-{run.alignment}-{count}", fill) / "trials.pickle"


def _eased(doubt: Doubt) -> Doubt:
    one, *others = doubt.weights
    return Doubt(doubt.scope, (one - TYPED_EASE * (doubt.scope == Scope.TYPED), *others))


def _calibrated(file: Path, assembled: tuple[Model, UnitTable]) -> Model:
    trials: list[Trial] = pickle.loads(file.read_bytes())
    found = list(outcomes(*assembled, tqdm(trials, "calibrating", disable=None)))
    return replace(assembled[0], doubts=(*map(_eased, fit_doubts(found)), ENROLLED_DOUBT))


def build(run: Run, data: Path, output: Path, trials: int = TRIALS) -> list[Path]:
    """Each size's model, and its table of units beside it. `output` is the default one's file."""
    assembled = {name: assemble(learner, run.counts) for name, learner in run.train().items()}
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        models = list(pool.map(partial(_calibrated, _trials(run, data, trials)), assembled.values()))
    paths = [output if name == "digits" else output.with_stem(name) for name in assembled]
    for path, (_, table), model in zip(paths, assembled.values(), models, strict=True):
        save_model(model, path)
        write_whole(path.with_suffix(".units"), encode_table(table))
    return paths
