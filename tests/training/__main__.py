"""Trains on simulated traffic and nine NAIP tiles, then for each fold, then on every scene.

`python -m training [STAGE ...]` runs some of: simulated, a, b, c, all.
"""

import sys
import time

import cv2
import torch

from support import ROOT  # isort: skip (it registers the package)

from aerial_aadt.core.detection.network import WEIGHTS

from .examples import Examples
from .labelled import FOLDS, SCENES, fold_weights
from .model import Muon, Network, loss

BATCH = 16
# Stage: the stage that it starts from, and its steps.
STAGES = {
    "simulated": (None, 9000),
    "a": ("simulated", 6000),
    "b": ("simulated", 1500),
    "c": ("simulated", 1500),
    "all": ("a", 2500),
}
CHECKPOINTS = ROOT / "build" / "detector"


def fit(network, examples, steps):
    kernels = [layer[0].weight for layer in network.layers.values()] + [network.context.weight]
    others = [each for each in network.parameters() if not any(each is k for k in kernels)]
    optimisers = [Muon(kernels, 0.02), torch.optim.Adam(others, 0.004)]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(each, lambda k: min((k + 1) / 30, 1 - k / steps))
        for each in optimisers
    ]
    recent = 0
    for step in range(1, steps + 1):
        pixels, targets = (torch.from_numpy(a).permute(0, 3, 1, 2) for a in examples.batch(BATCH))
        with torch.autocast("cpu", torch.bfloat16, enabled=torch.cpu._is_avx512_bf16_supported()):
            outputs = network(pixels)
        error = loss(outputs.float(), targets)
        network.zero_grad()
        error.backward()
        for each in (*optimisers, *schedules):
            each.step()
        recent += error.item() / 100
        if step % 100 == 0:
            print(f"step {step}: loss {recent:.3f}, {time.process_time():.0f} s", flush=True)
            recent = 0


def train(stage):
    torch.manual_seed(0)
    network = Network().to(memory_format=torch.channels_last)
    start, steps = STAGES[stage]
    if start:
        network.load_state_dict(torch.load(CHECKPOINTS / f"{start}.pt", weights_only=True))
    names = [name for name in SCENES if start and name not in FOLDS.get(stage, ())]
    fit(network, Examples(names, seed=list(STAGES).index(stage)), steps)
    CHECKPOINTS.mkdir(parents=True, exist_ok=True)
    torch.save(network.state_dict(), CHECKPOINTS / f"{stage}.pt")
    if start:
        network.export(fold_weights(stage) if stage in FOLDS else WEIGHTS)


if __name__ == "__main__":
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    for name in sys.argv[1:] or STAGES:
        print(name, flush=True)
        train(name)
