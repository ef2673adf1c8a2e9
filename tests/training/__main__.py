"""Fits the detector in stages. `python -m training [STAGE ...]` runs some of STAGES.

With `--share` under 1 it is a trial: that share of the steps and town tiles, and no weights kept.
"""

import argparse
import time
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

import cv2
import torch

from support import ROOT  # isort: skip (it registers the package)

from aerial_aadt.core.detection.network import WEIGHTS

from .examples import Examples
from .labelled import FOLDS, SCENES, TRAINING, fold_weights
from .model import Muon, Network, loss
from .towns import open_land, town_scenes
from .varied import VariedExamples

BATCH = 16


class Stage(NamedTuple):
    """A `fold` leaves out its scenes, the NAIP trucks and the empty tiles.

    `towns` is the stage that labels the town tiles, and one in how many sites it labels.
    """

    start: str | None
    steps: int
    fold: str | None
    rate: float
    varied: bool = False
    towns: tuple[str, int] | None = None
    scrub: bool = False


STAGES = {
    "simulated": Stage(None, 9000, None, 0.02),
    "a": Stage("simulated", 6000, "a", 0.02),
    "b": Stage("simulated", 1500, "b", 0.02),
    "c": Stage("simulated", 1500, "c", 0.02),
    "a-country": Stage("a", 2000, "a", 0.012, varied=True),
    "a-towns": Stage("a-country", 5000, "a", 0.012, varied=True, towns=("a-country", 1)),
    "a-scrub": Stage("a-towns", 1200, "a", 0.006, varied=True, towns=("a-towns", 2), scrub=True),
    "released": Stage("a-scrub", 1500, None, 0.006, varied=True, towns=("a-towns", 2), scrub=True),
    "b-scrub": Stage("b", 1000, "b", 0.01, varied=True, towns=("b", 6), scrub=True),
    "c-scrub": Stage("c", 1000, "c", 0.01, varied=True, towns=("c", 6), scrub=True),
}
# The stages whose weights are kept.
KEPT = {"released": WEIGHTS, **{f"{fold}-scrub": fold_weights(fold) for fold in FOLDS}}


def checkpoint(name, share):
    """A trial has its own folder, so that no full run ever starts from its weights."""
    return ROOT / "build" / ("detector" if share == 1 else "detector-trial") / f"{name}.npz"


@lru_cache(maxsize=1)
def labelled_towns(teacher, every, share):
    network = Network().to(memory_format=torch.channels_last)
    network.restore(checkpoint(teacher, share), torch.randn(2, 3, 64, 64))
    return list(town_scenes(network.eval(), round(every / share)))


def as_tensors(arrays):
    return [torch.from_numpy(array).permute(0, 3, 1, 2) for array in arrays]


def fit(network, examples, steps, rate):
    kernels = [layer[0].weight for layer in network.layers.values()] + [network.context.weight]
    others = [each for each in network.parameters() if not any(each is k for k in kernels)]
    optimisers = [Muon(kernels, rate), torch.optim.Adam(others, rate / 5)]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(each, lambda k: min((k + 1) / 30, 1 - k / steps))
        for each in optimisers
    ]
    recent = []
    for step in range(1, steps + 1):
        pixels, targets = as_tensors(examples.batch(BATCH))
        with torch.autocast("cpu", torch.bfloat16, enabled=torch.cpu._is_avx512_bf16_supported()):
            outputs = network(pixels)
        errors = loss(outputs.float(), targets)
        examples.review(errors.detach().numpy())
        error = errors.sum() / BATCH
        network.zero_grad()
        error.backward()
        for each in (*optimisers, *schedules):
            each.step()
        if not error.isfinite():
            raise SystemExit(f"The loss at step {step} is not a number. No weights were written.")
        recent.append(error.item())
        if step % 100 == 0 or step == steps:
            print(f"step {step}: loss {fmean(recent):.3f}, {time.process_time():.0f} s", flush=True)
            recent = []


def train(name, share):
    stage, seed = STAGES[name], list(STAGES).index(name)
    torch.manual_seed(0)
    network = Network().to(memory_format=torch.channels_last)
    scenes = [each for each in SCENES if stage.start and each not in FOLDS.get(stage.fold, ())]
    if stage.varied:
        towns = labelled_towns(*stage.towns, share) if stage.towns else []
        scrub = list(open_land()) if stage.scrub else []
        examples = VariedExamples(scenes, seed, towns, scrub, everything=stage.fold is None)
    else:
        examples = Examples(scenes, seed)
    if stage.start:
        network.restore(checkpoint(stage.start, share), as_tensors(examples.batch(64))[0])
    fit(network, examples, max(round(stage.steps * share), 1), stage.rate)
    network.export(checkpoint(name, share))
    if name in KEPT and share == 1:
        network.export(KEPT[name])


def arguments():
    """All is checked now, and not after an hour of the earlier stages."""
    parser = argparse.ArgumentParser(prog="make detector")
    parser.add_argument("stages", nargs="*", default=list(STAGES))
    parser.add_argument("--share", type=float, default=1)
    given = parser.parse_args()
    if not 0 < given.share <= 1:
        parser.error("SHARE must be above 0 and at most 1.")
    if not TRAINING.is_dir():
        parser.error(f"The training photos are not in {TRAINING}.")
    for at, name in enumerate(given.stages):
        if name not in STAGES:
            parser.error(f"There is no stage {name}. The stages are: {', '.join(STAGES)}.")
        stage = STAGES[name]
        for needed in filter(None, (stage.start, stage.towns and stage.towns[0])):
            if needed not in given.stages[:at] and not checkpoint(needed, given.share).exists():
                parser.error(f"Run the stage {needed} before {name}.")
    return given


if __name__ == "__main__":
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    given = arguments()
    for name in given.stages:
        print(name, flush=True)
        train(name, given.share)
