"""Calling GDAL, which fails by returning None unless another plugin has made it raise."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._gdal import gdal
from ..errors import InputError
from ..language import tr


def attempt(call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """The call's result, or None if it failed. Nothing is printed."""
    gdal.ErrorReset()
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        result = call(*arguments, **options)
    except RuntimeError:
        return None
    finally:
        gdal.PopErrorHandler()
    return None if gdal.GetLastErrorType() >= gdal.CE_Failure else result


def must(call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """The call's result. Any failure is an OSError with GDAL's reason."""
    result = attempt(call, *arguments, **options)
    if gdal.GetLastErrorType() >= gdal.CE_Failure:
        raise OSError(gdal.GetLastErrorMsg())
    return result


def open_image(path: Path | str) -> gdal.Dataset:
    image = attempt(gdal.OpenEx, str(path), gdal.OF_RASTER | gdal.OF_READONLY)
    if image is None or not image.RasterCount:
        message = tr("{path} cannot be opened as an image. Choose a JPEG, PNG or TIFF file.")
        raise InputError(message.format(path=path))
    return image
