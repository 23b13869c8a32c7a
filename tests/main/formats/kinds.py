"""kinds.py COLUMNS ROWS: has GDAL write a raster of every ordinary kind, and prints their names."""

import gzip
import sys
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, gdal_array, osr

gdal.UseExceptions()
gdal.PushErrorHandler("CPLQuietErrorHandler")
gdal.SetConfigOption("GDAL_TIFF_INTERNAL_MASK", "YES")
COLUMNS, ROWS = map(int, sys.argv[1:])
NORTH_UP = (500000, 10, 0, 5200000, 0, -10)
TILED = "TILED=YES BLOCKXSIZE=16 BLOCKYSIZE=32"
y, x = np.mgrid[:ROWS, :COLUMNS]
wave = 0.5 + 0.3 * np.sin(x / 7) * np.cos(y / 9) + 0.15 * (x + y) / (COLUMNS + ROWS)
hole = (x > COLUMNS * 0.6) & (y < ROWS * 0.5)
heights = np.where(hole, -9999, wave * 2000 - 700)
photo = np.array([wave * 255, 255 * x / COLUMNS, 200 - wave * 150])
alpha = np.where(hole, 0, 255)


def raster(cells: Any, dtype: str, nodata: float | None = None, place: Any = NORTH_UP, crs: str = "EPSG:32632") -> Any:
    made = gdal.GetDriverByName("MEM").CreateCopy("", gdal_array.OpenArray(np.asarray(cells).astype(dtype)))
    made.SetGeoTransform(place)
    made.SetProjection(osr.GetUserInputAsWKT(crs))
    for band in range(made.RasterCount if nodata is not None else 0):
        made.GetRasterBand(band + 1).SetNoDataValue(nodata)
    return made


def save(name: str, source: Any, options: str = "", arguments: str = "") -> Any:
    print(name)
    return gdal.Translate(name, source, options=arguments + "".join(f" -co {option}" for option in options.split()))


dem, whole = raster(heights, "float32", -9999), raster(heights, "int16", -9999)
rgb, rgba = raster(photo, "uint8"), raster([*photo, alpha], "uint8")
rgba.GetRasterBand(4).SetColorInterpretation(gdal.GCI_AlphaBand)
classes, table = raster(wave * 12, "uint8"), gdal.ColorTable()
table.CreateColorRamp(0, (255, 0, 40, 255), 15, (0, 255, 200, 255))
classes.GetRasterBand(1).SetColorTable(table)

for codec in "NONE LZW DEFLATE PACKBITS ZSTD LERC LERC_DEFLATE LERC_ZSTD".split():
    save(f"{codec}_strips.tif", dem, f"COMPRESS={codec} BLOCKYSIZE=7")
    save(f"{codec}_tiles.tif", whole, f"COMPRESS={codec} {TILED}")
for order in "LITTLE", "BIG":
    for dtype, predictor in ("int16", 2), ("int32", 2), ("float32", 2), ("float32", 3), ("float64", 3):
        # The referee's libtiff swaps the bytes of big-endian floats twice when it writes them.
        if (order, predictor) != ("BIG", 3):
            options = f"COMPRESS=DEFLATE PREDICTOR={predictor} ENDIANNESS={order}"
            save(f"{order}_{dtype}_{predictor}.tif", raster(heights, dtype, -9999), options)
    save(f"{order}_bigtiff.tif", dem, f"BIGTIFF=YES ENDIANNESS={order} {TILED}")
    save(f"{order}_24_bits.tif", raster(wave * 2**24, "uint32"), f"NBITS=24 ENDIANNESS={order}")
    save(f"{order}_half.tif", raster(wave * 100, "float32"), f"NBITS=16 ENDIANNESS={order}")
for bits in 1, 2, 4, 7, 12, 20:
    dtype = "uint8" if bits < 8 else "uint16" if bits < 16 else "uint32"
    save(f"{bits}_bits.tif", raster(wave * 2**bits, dtype), f"NBITS={bits} COMPRESS=LZW")
for dtype in "uint16 uint32 int64 uint64 float64".split():
    save(f"{dtype}.tif", raster(wave * 9000, dtype))
save("int8.tif", raster((wave * 200 - 100).astype("int8"), "uint8"), "PIXELTYPE=SIGNEDBYTE")
save("one_strip.tif", dem, f"COMPRESS=LZW BLOCKYSIZE={ROWS}")
save("nan.tif", raster(np.where(hole, np.nan, heights), "float32", np.nan))
save("scaled.tif", whole, arguments="-a_scale 0.1 -a_offset 300")
save("sparse.tif", dem, f"SPARSE_OK=YES COMPRESS=DEFLATE {TILED}")
save("sparse_zeros.tif", raster(np.where(hole, 0, heights), "int16"), f"SPARSE_OK=YES {TILED}")
save("point.tif", dem, arguments="-mo AREA_OR_POINT=Point")
save("rotated.tif", raster(heights, "float32", -9999, (500000, 8, 6, 5200000, 6, -8)))
save("south_up.tif", raster(heights, "float32", -9999, (500000, 10, 0, 5200000, 0, 10)))
save("oblong.tif", raster(heights, "float32", -9999, (500000, 10, 0, 5200000, 0, -25)))
save("feet.tif", raster(heights, "float32", -9999, (2e6, 3, 0, 7e5, 0, -3), "EPSG:2264+6360"))
save("past_180.tif", raster(heights, "float32", -9999, (179.99, 0.001, 0, -17, 0, -0.001), "EPSG:4326"))
save("world_file.tif", dem, "PROFILE=BASELINE TFW=YES")
save("custom.tif", raster(heights, "int16", -9999, (2e5, 30, 0, 3e5, 0, -30), "+proj=lcc +lat_1=40 +lat_2=44 +lat_0=42 +lon_0=9 +datum=WGS84"))
save("cog.tif", dem, "BLOCKSIZE=128 PREDICTOR=YES", "-of COG")
save("overviews.tif", dem, TILED).BuildOverviews("AVERAGE", [2, 4])
save("external.tif", dem)
gdal.Open("external.tif").BuildOverviews("AVERAGE", [3, 16])

save("rgb_predictor.tif", rgb, "COMPRESS=ZSTD PREDICTOR=2")
save("rgb_planar.tif", rgb, f"INTERLEAVE=BAND COMPRESS=LZW PREDICTOR=2 {TILED}")
save("rgb_lerc.tif", rgb, "COMPRESS=LERC")
save("rgb_jpeg.tif", rgb, "COMPRESS=JPEG BLOCKYSIZE=16")
save("rgb_jpeg_ycbcr.tif", rgb, f"COMPRESS=JPEG PHOTOMETRIC=YCBCR {TILED}")
save("rgb_jpeg_planar.tif", rgb, f"COMPRESS=JPEG INTERLEAVE=BAND {TILED}")
save("rgb_webp.tif", rgb, f"COMPRESS=WEBP {TILED}")
save("rgb_mask.tif", rgba, f"COMPRESS=DEFLATE {TILED}", "-b 1 -b 2 -b 3 -mask 4")
for codec in "DEFLATE", "LERC", "JPEG", "WEBP":
    save(f"rgba_{codec}.tif", rgba, f"COMPRESS={codec} WEBP_LOSSLESS=YES {TILED}")
save("rgba_planar.tif", rgba, "INTERLEAVE=BAND")
save("rgb.png", rgb, "WORLDFILE=YES")
save("rgba.png", rgba)
save("rgb.jpg", rgb, "WORLDFILE=YES")
save("rgb_progressive.jpg", rgb, "PROGRESSIVE=YES")
save("rgb.webp", rgb, "LOSSLESS=YES")
save("palette.tif", classes)
save("palette_4_bits.png", classes, "NBITS=4")
save("grey_jpeg.tif", rgb, "COMPRESS=JPEG", "-b 1")
save("grey_alpha.png", rgba, arguments="-b 1 -b 4")
save("heights.png", raster(np.where(hole, 0, wave * 9000), "uint16", 0))
save("floats_planar.tif", raster(photo, "float32"), "INTERLEAVE=BAND COMPRESS=DEFLATE PREDICTOR=3")
save("floats_interleaved.tif", raster(photo, "float32"), "COMPRESS=DEFLATE PREDICTOR=3")

save("grid.asc", dem)
save("whole.asc", whole)
save("oblong.asc", gdal.Open("oblong.tif"))
save("points.xyz", raster(wave * 100, "float32"), "ADD_HEADER_LINE=YES COLUMN_SEPARATOR=,")
save("esri.bil", whole, arguments="-of EHdr")
save("floats.flt", dem, arguments="-of EHdr")
save("rgb_lines.bil", rgb, arguments="-of EHdr")
for layout in "bip", "bsq":
    save(f"envi_{layout}.{layout}", raster(photo, "uint16"), f"INTERLEAVE={layout}", "-of ENVI")
for sidecar in "points.xyz", "esri.bil", "floats.flt", "envi_bip.bip", "envi_bsq.bsq":
    Path(f"{sidecar}.aux.xml").unlink(missing_ok=True)
Path("packed.asc.gz").write_bytes(gzip.compress(Path("whole.asc").read_bytes()))
with zipfile.ZipFile("archive.zip", "w", zipfile.ZIP_DEFLATED) as archive:
    archive.write("LZW_tiles.tif")
print("packed.asc.gz archive.zip")

for name, source in ("mosaic", dem), ("rgb_mosaic", rgba):
    gdal.Translate(f"{name}_west.tif", source, srcWin=[0, 0, COLUMNS // 2, ROWS])
    gdal.Translate(f"{name}_east.tif", source, srcWin=[COLUMNS // 2, 3, COLUMNS // 2, ROWS - 3])
    gdal.BuildVRT(f"{name}.vrt", [f"{name}_west.tif", f"{name}_east.tif"])
gdal.BuildVRT("stack.vrt", ["uint16.tif", "12_bits.tif", "uint32.tif"], separate=True)
gdal.Warp("warped.vrt", "NONE_strips.tif", dstSRS="EPSG:32633", errorThreshold=0)
gdal.Warp("rgb_warped.vrt", "rgb_planar.tif", dstSRS="EPSG:3035", dstAlpha=True, errorThreshold=0)
print("mosaic.vrt rgb_mosaic.vrt stack.vrt warped.vrt rgb_warped.vrt")
save("nested.vrt", "mosaic.vrt", arguments="-srcwin 2 1 12 10")
save("rescaled.vrt", "uint16.tif", arguments="-ot Float32 -scale 0 9000 10 20")
# On whole pixels of zoom 13: GDAL reports the declared bounds, and not those of the pixels that it reads.
pixel = 2 * np.pi * 6378137 / 2**21
save("rgb.mbtiles", raster(photo, "uint8", None, (52400 * pixel, pixel, 0, 310500 * pixel, 0, -pixel), "EPSG:3857"))
