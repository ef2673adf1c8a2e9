"""The network of core/detection/network.py in torch, with its loss and optimiser."""

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from aerial_aadt.core.detection.network import LAYERS, OUTPUTS

KERNEL_NORM = 1.5  # of a restored filter: it sets how far a step of Muon turns one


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
    def restore(self, path, pixels):
        """Undoes `export`. Batch normalisation is measured afresh on these pixels."""
        arrays = {name: torch.from_numpy(array).float() for name, array in np.load(path).items()}
        self.head.bias.copy_(arrays["head_bias"])
        for name in ("context", "head"):
            getattr(self, name).weight.copy_(arrays[name].T[..., None, None])
        hooks = []
        for name, (convolution, norm, _) in self.layers.items():
            kernel = arrays[name].permute(3, 2, 0, 1)
            scale = kernel.flatten(1).norm(dim=1) / KERNEL_NORM + 1e-6
            convolution.weight.copy_(kernel / scale[:, None, None, None])

            def measure(norm, inputs, scale=scale, bias=arrays[f"{name}_bias"]):
                norm.running_mean.copy_(inputs[0].mean(dim=(0, 2, 3)))
                norm.running_var.copy_(inputs[0].var(dim=(0, 2, 3)))
                norm.weight.copy_(scale * (norm.running_var + norm.eps).sqrt())
                norm.bias.copy_(bias + scale * norm.running_mean)

            hooks.append(norm.register_forward_pre_hook(measure))
        self.eval()(pixels)
        self.train()
        for hook in hooks:
            hook.remove()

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
    """Each cell's focal loss on its height, and absolute error of the rest over vehicles."""
    height, weight = targets[:, 0], targets[:, 6]
    entropy = functional.binary_cross_entropy_with_logits(outputs[:, 0], height, reduction="none")
    found = entropy * (outputs[:, 0].sigmoid() - height).square()
    scales = torch.tensor([0.5, 0.5, 2, 0.4, 0.4])[:, None, None]
    shaped = ((outputs[:, 1:] - targets[:, 1:6]).abs() * scales).sum(dim=1)
    return (found + 0.12 * shaped * height) * weight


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
