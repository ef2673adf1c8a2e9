"""Placing each frame of a sequence on the map by aligning it to one that is placed."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._gdal import gdal
from ..errors import InputError
from ..language import tr
from ..units import units
from .align import Alignment, NotAligned, align
from .crs import Crs
from .gdal_calls import attempt, open_image
from .placement import Placement
from .transforms import Transform, TransformKind, least_squares_fit

ALIGNED = "aligned"
_MOST_PIXELS = 2_500_000
_KEY_OVERLAP, _KEY_AGREEMENT = 0.7, 0.4


@dataclass
class AlignedFrame:
    """`shrink` takes the file's pixels to those of `grey`."""

    name: str
    grey: np.ndarray
    shrink: np.ndarray
    size: tuple[int, int]


def read_frame(path: Path) -> AlignedFrame:
    image = open_image(path)
    size = image.RasterXSize, image.RasterYSize
    step = max(np.sqrt(size[0] * size[1] / _MOST_PIXELS), 1)
    width, height = (max(int(each / step), 1) for each in size)
    bands = [image.GetRasterBand(at + 1) for at in range(3 if image.RasterCount >= 3 else 1)]
    shape = {"buf_xsize": width, "buf_ysize": height, "resample_alg": gdal.GRIORA_Average}
    mask, *colours = (
        attempt(each.ReadAsArray, **shape) for each in (bands[0].GetMaskBand(), *bands)
    )
    if any(each is None for each in (mask, *colours)):
        raise InputError(tr("{path} is damaged, and cannot be read.").format(path=path))
    grey = np.where(mask > 0, np.mean(colours, axis=0, dtype=np.float32), np.float32("nan"))
    return AlignedFrame(path.name, grey, np.diag([width / size[0], height / size[1], 1]), size)


class FrameChain:
    """Frames are aligned to a key frame for as long as it serves, so that errors do not add up."""

    def __init__(self, frame: AlignedFrame, crs: Crs, transform: Transform) -> None:
        self._crs = crs
        self._key = self._last = frame, transform

    def place(self, frame: AlignedFrame) -> Placement:
        found = self._to_key(frame)
        if found is None:
            self._key = self._last
            found = align(frame.grey, self._key[0].grey)
        key, transform = self._key
        matrix = np.linalg.inv(key.shrink) @ found.matrix @ frame.shrink
        self._last = frame, _carried(transform, matrix, key, frame)
        placement = Placement(self._last[1], self._crs, frame.size, ALIGNED)
        error_m = found.error_px / key.shrink[0, 0] * placement.pixel_m()
        placement.warnings.append(
            tr("Aligned to {name} within {error}. That frame's own error adds to it.").format(
                name=key.name, error=units().short.text(error_m, 2)
            )
        )
        return placement

    def _to_key(self, frame: AlignedFrame) -> Alignment | None:
        if self._key is self._last:
            return None
        try:
            found = align(frame.grey, self._key[0].grey)
        except NotAligned:
            return None
        return found if found.overlap > _KEY_OVERLAP and found.agreement > _KEY_AGREEMENT else None


def _carried(
    transform: Transform, matrix: np.ndarray, key: AlignedFrame, frame: AlignedFrame
) -> Transform:
    """The key's transform for a frame that `matrix` lays on it. A lens goes with the camera."""
    if transform.lens is None:
        return transform.after(matrix)
    lens = transform.lens.after(np.diag([*np.divide(key.size, frame.size), 1]))
    steps = np.linspace(0, 1, 25)
    own = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) * frame.size
    on_key = Transform.projective(matrix).to_map(own)
    shared = ((on_key >= 0) & (on_key <= key.size)).all(axis=1)
    pairs = lens.straightened(own[shared]), transform.lens.straightened(on_key[shared])
    fitted = least_squares_fit(TransformKind.PROJECTIVE, *pairs) if shared.sum() > 4 else None
    return Transform(
        transform.matrix @ (fitted.matrix if fitted else matrix), transform.terms, lens
    )


Chain = FrameChain  # its name in release 0.2.0
Frame = AlignedFrame  # its name in release 0.2.0
