"""systems.py: has GDAL write a small raster in each of many coordinate systems, and prints their names.

Each is written three ways: with its EPSG code, with an ESRI .prj, and by its parameters alone.
"""

from pathlib import Path

import numpy as np
from osgeo import gdal, gdal_array, osr

gdal.UseExceptions()
CODES = [
    *(2056, 21781, 27700, 2154, 27572, 25832, 31467, 31287, 28992, 31370, 3035, 5514, 2180, 23700, 3006, 23030),
    *(2263, 2227, 2992, 26910, 26713, 5070, 3338, 26931, 3005, 2193, 7855, 28355, 6677, 4547, 31983, 3375, 3857),
    *(3395, 3413, 3031, 32760, 31282, 27393, 2397),
]
# On the meridians of Ferro and Oslo.
ONLY_BY_CODE = {31282, 27393}
BY_PARAMETERS = {2056, 27700, 2154, 28992, 3035, 2263, 5070, 26931, 3395, 3413, 3031, 32760}


def system(code: int) -> osr.SpatialReference:
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(code)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


for code in CODES:
    crs = system(code)
    area = crs.GetAreaOfUse()
    longitude = area.west_lon_degree + 0.55 * ((area.east_lon_degree - area.west_lon_degree) % 360 or 360)
    latitude = area.south_lat_degree + 0.55 * (area.north_lat_degree - area.south_lat_degree)
    x, y, _ = osr.CoordinateTransformation(system(4326), crs).TransformPoint(longitude, latitude)
    raster = gdal_array.OpenArray(np.arange(64, dtype="float32").reshape(8, 8))
    raster.SetGeoTransform((round(x), 500, 0, round(y), 0, -500))
    raster.SetProjection(crs.ExportToWkt())
    gdal.Translate(f"{code}.tif", raster)
    print(f"{code}.tif")
    if code not in ONLY_BY_CODE:
        gdal.Translate(f"{code}_esri.asc", raster)
        Path(f"{code}_esri.asc.aux.xml").unlink(missing_ok=True)
        print(f"{code}_esri.asc")
    if code in BY_PARAMETERS:
        gdal.Translate(f"{code}_custom.tif", raster, outputSRS=crs.ExportToProj4())
        print(f"{code}_custom.tif")
