"""The network of core/detection/network.py in torch, with its loss and optimiser."""

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from aerial_aadt.core.detection.network import LAYERS, OUTPUTS


class Network(nn.Module):
    def __init__(self):
        super().__init__()
        self.layers = nn.ModuleDict()
        for name, (inputs, outputs, stride, dilation) in LAYERS.items():
            convolution = nn.Conv2d(inputs, outputs, 3, stride, dilation, dilation, bias=False)
            self.layers[name] = nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(True))
        self.context = nn.Conv2d(LAYERS["further"][1], LAYERS["merged"][0], 1, bias=False)
        self.head = nn.Conv2d(LAYERS["merged"][1], len(OUTPUTS), 1)
        nn.init.constant_(self.head.bias[:1], -3)

    def forward(self, pixels):
        layers = self.layers
        fine = layers["cells"](layers["parts"](layers["edges"](pixels)))
        fine = fine + layers["bodies"](fine)
        context = layers["coarse"](fine)
        for name in ("near", "far", "further"):
            context = context + layers[name](context)
        fine = fine + functional.interpolate(self.context(context), scale_factor=2)
        return self.head(layers["merged"](fine))

    @torch.no_grad()
    def export(self, path):
        """Folds batch normalisation into the kernels, and stores plain arrays."""
        arrays = {"head_bias": self.head.bias}
        arrays |= {name: getattr(self, name).weight[..., 0, 0].T for name in ("context", "head")}
        for name, (convolution, norm, _) in self.layers.items():
            scale = norm.weight / (norm.running_var + norm.eps).sqrt()
            arrays[name] = convolution.weight.permute(2, 3, 1, 0) * scale
            arrays[f"{name}_bias"] = norm.bias - norm.running_mean * scale
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez_compressed(path, **{k: v.half().contiguous().numpy() for k, v in arrays.items()})


def loss(outputs, targets):
    """Focal loss on the height of each cell, and absolute error of the rest over vehicles."""
    height, weight = targets[:, 0], targets[:, 6]
    entropy = functional.binary_cross_entropy_with_logits(outputs[:, 0], height, reduction="none")
    found = (entropy * (outputs[:, 0].sigmoid() - height).square() * weight).sum()
    scales = torch.tensor([0.5, 0.5, 2, 0.4, 0.4])[:, None, None]
    shaped = ((outputs[:, 1:] - targets[:, 1:6]).abs() * scales).sum(dim=1)
    return (found + 0.12 * (shaped * height * weight).sum()) / len(outputs)


class Muon(torch.optim.Optimizer):
    """Momentum with orthogonalised steps (Jordan and others 2024), for 4-dimensional kernels."""

    def __init__(self, kernels, lr):
        super().__init__(kernels, {"lr": lr})

    @torch.no_grad()
    def step(self):
        (group,) = self.param_groups
        for kernel in group["params"]:
            momentum = self.state[kernel].setdefault("momentum", torch.zeros_like(kernel))
            momentum.lerp_(kernel.grad, 0.1)
            step = kernel.grad.lerp(momentum, 0.9).reshape(len(kernel), -1)
            step = step / (step.norm() + 1e-9)
            for _ in range(4):
                gram = step @ step.T
                step = 3.4445 * step + (2.0315 * gram @ gram - 4.775 * gram) @ step
            kernel.mul_(1 - 0.03 * group["lr"]).sub_(step.view(kernel.shape), alpha=group["lr"])
