"""Placing a photo on the map from control points, its camera, or both."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from math import nan

import numpy as np
from scipy.special import fdtrc

from ..errors import InputError
from ..language import tr
from ..photos.camera import Camera
from ..units import units
from .crs import Crs, metres_between
from .lens import Lens
from .transforms import POINTS_NEEDED, Transform, TransformKind, least_squares_fit

LEAST_BREADTH = 0.02  # of the points' spread along their line
POOR_FIT_PIXELS, POOR_FIT_M = 10, 1.5
FINEST_PIXEL_M = 0.001
_SIGNIFICANT = 0.01
_MOST_REFITS = 40
KIND_NAMES = {
    TransformKind.SIMILARITY: tr("similarity"),
    TransformKind.AFFINE: tr("affine"),
    TransformKind.PROJECTIVE: tr("projective"),
    TransformKind.SECOND_ORDER: tr("second-order"),
}


@dataclass
class Placement:
    """`residuals` are in ground metres. `worst` is the point most at odds with the others."""

    transform: Transform
    crs: Crs
    size: tuple[int, int]
    method: str
    residuals: np.ndarray = field(default_factory=lambda: np.empty(0))
    worst: int | None = None
    warnings: list[str] = field(default_factory=list)

    @property
    def rmse_m(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2))) if len(self.residuals) else nan

    def to_degrees(self, pixels: np.ndarray) -> np.ndarray:
        return self.crs.to_degrees(self.transform.to_map(pixels))

    def footprint(self) -> np.ndarray:
        return self.to_degrees(self.transform.outline(*self.size))

    def pixel_m(self) -> float:
        """The ground size of a pixel in the middle of the usable part."""
        middle = self.transform.outline(*self.size).mean(axis=0, keepdims=True)
        metric = self.crs.metres_per_unit(self.transform.to_map(middle)[0])
        return float(np.sqrt(abs(np.linalg.det(metric @ self.transform.steps(middle)[0]))))


def from_camera(camera: Camera, crs: Crs | None = None) -> Placement:
    """Without a CRS, in the camera's UTM zone."""
    crs = crs or Crs.utm(camera.lon, camera.lat)
    below = crs.from_degrees(np.array([camera.lon, camera.lat]))[0]
    if np.isnan(below).any():
        raise InputError(tr("The photo lies outside the area of the CRS. Choose another CRS."))
    transform = camera.to_ground().then(np.linalg.inv(crs.metres_per_unit(below)), below)
    warnings = [*camera.warnings]
    warnings.append(
        tr(
            "Georeferenced from the camera alone, {height} above flat ground. The position "
            "may be well off, and lengths are off by as much as that height is. Add control "
            "points."
        ).format(height=units().short.text(camera.height_m))
    )
    return _checked(Placement(transform, crs, camera.size, tr("camera"), warnings=warnings))


def from_points(
    pixels: np.ndarray,
    xy: np.ndarray,
    crs: Crs,
    size: tuple[int, int],
    kind: TransformKind,
    camera: Camera | None = None,
    lens: Lens | None = None,
) -> Placement:
    """An automatic fit of up to four points keeps the camera's perspective, if there is one.

    Every fit first undoes the camera's lens, or `lens` for a photo that cannot place itself.
    """
    lens = camera.lens if camera else lens
    lon_lat = crs.to_degrees(xy)
    if np.isnan(lon_lat).any():
        message = tr("Control point {number} lies outside the area of {crs}. Check the CRS.")
        raise InputError(message.format(number=np.isnan(lon_lat[:, 0]).argmax() + 1, crs=crs.name))
    if camera and kind == TransformKind.AUTOMATIC and len(xy) < 2:
        return _shifted(from_camera(camera, crs), pixels, xy)
    through = (
        camera
        if kind == TransformKind.AUTOMATIC and len(xy) <= POINTS_NEEDED[TransformKind.PROJECTIVE]
        else None
    )
    # Rows run down, so a camera's ground is turned over to stand in for pixels.
    first = np.diag([1, -1, 1]) @ through.to_ground().matrix if through else np.eye(3)
    source = replace(Transform.projective(first), lens=lens).to_map(pixels)
    if np.isnan(source).any():
        raise InputError(tr("A control point is above the camera's horizon. Delete it."))
    kind = TransformKind.SIMILARITY if through else kind
    _refuse_weak_points(source, xy, kind)
    centre = xy.mean(axis=0)
    metric = crs.metres_per_unit(centre)
    metres = (xy - centre) @ metric.T
    kind = _simplest_that_fits(source, metres) if kind == TransformKind.AUTOMATIC else kind
    fitted = least_squares_fit(kind, source, metres)
    if fitted is None:
        message = tr(
            "These points do not settle a {kind} fit: too many lie on one line, or two are mixed "
            "up. Spread them over the photo, or choose a simpler fit."
        )
        raise InputError(message.format(kind=KIND_NAMES[kind]))
    transform = replace(fitted.after(first), lens=lens).then(np.linalg.inv(metric), centre)
    placement = Placement(
        transform, crs, size, tr("camera and points") if through else KIND_NAMES[kind]
    )
    if camera:
        placement.warnings += camera.warnings_with_points(keeps_perspective=bool(through))
    placement.residuals = metres_between(placement.to_degrees(pixels), lon_lat)
    placement.worst = _worst(kind, source, metres, placement.residuals)
    _checked(placement)
    if len(xy) == POINTS_NEEDED[kind]:
        placement.warnings.append(
            tr("With no point to spare, residuals are zero whatever the error. Add another point.")
        )
    elif placement.rmse_m > max(POOR_FIT_M, POOR_FIT_PIXELS * placement.pixel_m()):
        message = tr("The points fit poorly: they miss by {distance}, or {pixels:,.0f} pixels.")
        distance = units().short.text(placement.rmse_m, 1)
        in_pixels = placement.rmse_m / placement.pixel_m()
        placement.warnings.append(message.format(distance=distance, pixels=in_pixels))
    return placement


def _shifted(placement: Placement, pixels: np.ndarray, xy: np.ndarray) -> Placement:
    if len(xy):
        shift = (xy - placement.transform.to_map(pixels))[0]
        if np.isnan(shift).any():
            raise InputError(tr("A control point is above the camera's horizon. Delete it."))
        placement.transform, placement.residuals = (
            placement.transform.then(np.eye(2), shift),
            np.zeros(1),
        )
        placement.warnings.append(tr("One point only shifts the photo. A second sets its scale."))
    return placement


def _refuse_weak_points(pixels: np.ndarray, xy: np.ndarray, kind: TransformKind) -> None:
    needed = POINTS_NEEDED.get(kind, POINTS_NEEDED[TransformKind.AFFINE])
    distinct = min(len(np.unique(each, axis=0)) for each in (pixels, xy))
    if distinct < needed:
        message = tr("Too few control points: this fit needs {needed}, and there are {count}.")
        raise InputError(message.format(needed=needed, count=distinct))
    for points in (pixels, xy) if distinct > 2 else ():
        along, across = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
        if across < LEAST_BREADTH * along:
            raise InputError(
                tr("The control points are collinear. Add one well away from their line.")
            )


def _squared_misses(kind: TransformKind, pixels: np.ndarray, metres: np.ndarray) -> float:
    fitted = least_squares_fit(kind, pixels, metres)
    return np.inf if fitted is None else float(((fitted.to_map(pixels) - metres) ** 2).sum())


def _simplest_that_fits(pixels: np.ndarray, metres: np.ndarray) -> TransformKind:
    """A richer fit must have a point to spare, and pass an F test against the simpler one."""
    count = len(pixels)
    if count == POINTS_NEEDED[TransformKind.AFFINE]:
        return TransformKind.AFFINE
    pixel_m = metres.std(axis=0).max() / pixels.std(axis=0).max()
    exact = count * (0.01 * pixel_m) ** 2
    best, least = (
        TransformKind.SIMILARITY,
        _squared_misses(TransformKind.SIMILARITY, pixels, metres),
    )
    for kind in (TransformKind.AFFINE, TransformKind.PROJECTIVE, TransformKind.SECOND_ORDER):
        spare, added = (
            2 * (count - POINTS_NEEDED[kind]),
            2 * (POINTS_NEEDED[kind] - POINTS_NEEDED[best]),
        )
        misses = max(_squared_misses(kind, pixels, metres), exact) if spare > 0 else np.inf
        if (
            misses < least
            and fdtrc(added, spare, (least / misses - 1) * spare / added) < _SIGNIFICANT
        ):
            best, least = kind, misses
    return best


def _worst(
    kind: TransformKind, pixels: np.ndarray, metres: np.ndarray, residuals: np.ndarray
) -> int | None:
    """A bad point near a corner pulls the fit to itself, so each is left out in turn."""
    spare = len(pixels) - POINTS_NEEDED[kind]
    if spare < 1:
        return None
    if spare == 1 or len(pixels) > _MOST_REFITS:
        return int(residuals.argmax())
    others = ~np.eye(len(pixels), dtype=bool)
    return int(np.argmin([_squared_misses(kind, pixels[kept], metres[kept]) for kept in others]))


def _checked(placement: Placement) -> Placement:
    outline = placement.transform.outline(*placement.size)
    turns = np.linalg.det(placement.transform.steps(outline))
    if turns.min() * turns.max() <= 0 or np.isnan(placement.footprint()).any():
        raise InputError(
            tr("This fit folds the photo over. Add points near its corners, or fit more simply.")
        )
    if placement.pixel_m() < FINEST_PIXEL_M:
        raise InputError(tr("A pixel would be under a millimeter. Check the CRS of the points."))
    if turns.max() > 0:
        placement.warnings.append(
            tr("This fit mirrors the photo. Unless it was scanned face down, points are mixed up.")
        )
    on_edge = np.minimum(np.abs(outline), np.abs(outline - placement.size)) < 0.01
    if not on_edge.any(axis=1).all():
        placement.warnings.append(tr("The far part of the photo, near the horizon, is left out."))
    return placement
