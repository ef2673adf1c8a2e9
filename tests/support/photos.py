"""Made-up photos with marks at known pixels, control point files, and EXIF tags."""

import numpy as np
from osgeo import gdal, osr

from support.inputs import EAST, NORTH

SIZE = (600, 400)
MARKS = np.array([(60.5, 50.5), (540.5, 60.5), (300.5, 200.5), (80.5, 350.5), (520.5, 330.5)])
SPREAD = np.array([(x, y) for x in (20, 310, 580) for y in (15, 190, 385)], float)
DRONE = {
    "EXIF_GPSLatitude": "(34) (0) (0)",
    "EXIF_GPSLatitudeRef": "N",
    "EXIF_GPSLongitude": "(81) (0) (0)",
    "EXIF_GPSLongitudeRef": "W",
    "EXIF_FocalLengthIn35mmFilm": "36",
    "EXIF_DateTimeOriginal": "2016:05:17 12:30:00",
}
STRAIGHT_DOWN = {"RelativeAltitude": "+120", "GimbalYawDegree": "+0", "GimbalPitchDegree": "-90"}


def similar(pixels):
    """0.5 m pixels, turned by 30°."""
    turned = (pixels[:, 0] - 1j * pixels[:, 1]) * 0.5 * np.exp(1j * np.radians(30))
    return np.column_stack([EAST + turned.real, NORTH + turned.imag])


def sheared(pixels):
    return similar(pixels @ np.array([[1.1, 0.05], [0.2, 0.9]]))


def tilted(pixels):
    return similar(pixels / (1 + pixels @ [2e-4, 5e-4])[:, None])


def bent(pixels):
    x, y = pixels.T
    return similar(pixels + np.column_stack([1e-4 * x * y, 8e-5 * x * x - 5e-5 * y * y]))


def marked_photo(path, *, tags=None, xmp=None, dtype=gdal.GDT_Byte, bands=3, size=SIZE):
    """Dark, with a round bright spot at each of MARKS."""
    rows, columns = np.mgrid[: size[1], : size[0]] + 0.5
    values = 20 + sum(220 * np.exp(-((columns - x) ** 2 + (rows - y) ** 2) / 8) for x, y in MARKS)
    image = gdal.GetDriverByName("MEM").Create("", *size, bands, dtype)
    for band in range(bands):
        image.GetRasterBand(band + 1).WriteArray(values)
    image.SetMetadata(tags or {})
    driver = {".jpg": "JPEG", ".png": "PNG", ".tif": "GTiff"}[path.suffix]
    gdal.GetDriverByName(driver).CreateCopy(str(path), image)
    if xmp:  # DJI's tags by name, or any XML
        if not isinstance(xmp, str):
            fields = " ".join(f'drone-dji:{name}="{value}"' for name, value in xmp.items())
            xmp = f"<rdf:Description {fields}/>"
        packet = f"http://ns.adobe.com/xap/1.0/\0<x:xmpmeta>{xmp}</x:xmpmeta>"
        segment = b"\xff\xe1" + (len(packet) + 2).to_bytes(2, "big") + packet.encode()
        content = path.read_bytes()
        at = content.index(b"\xff\xdb")  # before the first table, after EXIF
        path.write_bytes(content[:at] + segment + content[at:])
    return path


def points_file(path, pixels, xy, header="mapX,mapY,sourceX,sourceY,enable", epsg=None):
    lines = [header, *(f"{x!r},{y!r},{c},{-r},1" for (x, y), (c, r) in zip(xy.tolist(), pixels))]
    if epsg:
        crs = osr.SpatialReference()
        crs.ImportFromEPSG(epsg)
        lines.insert(0, f"#CRS: {crs.ExportToWkt()}")
    path.write_text("\n".join(lines) + "\n")
    return path


def reprojected(xy, source, target):
    systems = [osr.SpatialReference(), osr.SpatialReference()]
    for system, epsg in zip(systems, (source, target)):
        system.ImportFromEPSG(epsg)
        system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    moved = osr.CoordinateTransformation(*systems).TransformPoints(np.reshape(xy, (-1, 2)).tolist())
    return np.array(moved)[:, :2]


def mark_misses(path, expected):
    """How far each bright spot of a placed photo is from its expected place, in its pixels."""
    image = gdal.Open(str(path))
    left, width, _, top, _, height = image.GetGeoTransform()
    values = np.clip(image.GetRasterBand(1).ReadAsArray().astype(float) - 40, 0, None)
    rows, columns = np.mgrid[: values.shape[0], : values.shape[1]] + 0.5
    misses = []
    for column, row in (expected - (left, top)) / (width, height):
        weights = values * (np.hypot(columns - column, rows - row) < 15)
        centre = np.array([(weights * columns).sum(), (weights * rows).sum()]) / weights.sum()
        misses.append(np.hypot(*(centre - (column, row))))
    return np.array(misses)
