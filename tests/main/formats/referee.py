"""referee.py FILE...: prints what GDAL and PROJ say about each raster, as a JSON list."""

import json
import sys
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, osr

gdal.UseExceptions()
gdal.PushErrorHandler("CPLQuietErrorHandler")


def read_band(band: gdal.Band) -> np.ndarray:
    """After scale and offset, NaN where there is no data."""
    values = band.ReadAsArray().astype(float)
    if band.GetMetadataItem("PIXELTYPE", "IMAGE_STRUCTURE") == "SIGNEDBYTE":
        values[values > 127] -= 256
    values[band.GetMaskBand().ReadAsArray() == 0] = np.nan
    return values * (band.GetScale() or 1) + (band.GetOffset() or 0)


def lonlat_from(crs: osr.SpatialReference) -> osr.CoordinateTransformation:
    wgs84 = osr.SpatialReference()
    wgs84.ImportFromEPSG(4326)
    for system in crs, wgs84:
        system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return osr.CoordinateTransformation(crs, wgs84)


def gdal_path(name: str) -> str:
    if name.endswith(".zip"):
        return f"/vsizip/{name}/{zipfile.ZipFile(name).namelist()[0]}"
    return f"/vsigzip/{name}" if name.endswith(".gz") else name


def describe(name: str) -> dict[str, Any]:
    raster = gdal.Open(gdal_path(name))
    columns, rows = raster.RasterXSize, raster.RasterYSize
    fitted = gdal.GCPsToGeoTransform(raster.GetGCPs()) if raster.GetGCPs() else None
    place = raster.GetGeoTransform(can_return_null=True) or fitted or (0, 1, 0, rows, 0, -1)
    corners = np.array([gdal.ApplyGeoTransform(place, x, y) for x in (0, columns) for y in (0, rows)])
    bands = [read_band(raster.GetRasterBand(band + 1)) for band in range(min(raster.RasterCount, 3))]
    crs = raster.GetSpatialRef() or raster.GetGCPSpatialRef()
    projection = Path(name).with_suffix(".prj")
    if not crs and projection.exists():
        crs = osr.SpatialReference(projection.read_text())
    z_unit = crs.GetTargetLinearUnits("VERT_CS") if crs and crs.IsCompound() else 1
    if crs:
        crs.StripVertical()
    to_lonlat = lonlat_from(crs) if crs and not crs.IsLocal() else None
    random = np.random.default_rng(1)
    cells = [(0, 0), (columns - 1, rows - 1), *zip(random.integers(columns, size=60), random.integers(rows, size=60))]
    samples = []
    for column, row in cells:
        at = gdal.ApplyGeoTransform(place, column + 0.5, row + 0.5)
        values = [None if np.isnan(band[row, column]) else band[row, column] for band in bands]
        samples.append({"at": at, "lonlat": to_lonlat and to_lonlat.TransformPoint(*at)[:2], "values": values})
    compression = raster.GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE") or ""
    valid = bands[0][~np.isnan(bands[0])]
    return {
        "name": name,
        "size": [columns, rows],
        "bands": raster.RasterCount,
        "bounds": [*corners.min(axis=0), *corners.max(axis=0)],
        "epsg": crs and crs.GetAuthorityCode(None),
        "is_geographic": bool(crs and crs.IsGeographic()),
        "is_lossy": any(word in (compression + " ".join(raster.GetFileList())).lower() for word in ("jp", "webp")),
        "min": valid.min(),
        "max": valid.max(),
        "z_unit": z_unit,
        "samples": samples,
    }


print(json.dumps([describe(name) for name in sys.argv[1:]]))
