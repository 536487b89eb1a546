#include "io/formats/foreign.h"

#include "base/parse.h"
#include "io/file/paths.h"

#include <stdio.h>
#include <string.h>

/* A format shows by bytes at an offset, by its ending, or by both together. In `array`, the path goes at the @. */
typedef struct {
    const char *name, *magic;
    int offset;
    const char *endings, *modules, *array;
} Foreign;

#define BY_PILLOW "PIL.Image", "PIL.Image.open('@').convert('L')"
#define BY_RASTERIO "rasterio", "rasterio.open('@').read(1)[::-1]"
#define BY_XARRAY "xarray", "xarray.open_dataset('@')['NAME'].values"
#define BY_PYVISTA "pyvista", "(m := pyvista.read('@')).cell_data['NAME'].reshape([n - 1 for n in m.dimensions[::-1]])"
#define BY_PANDAS(reader) "pandas", "pandas." reader ".to_numpy(float)"

static const Foreign FOREIGN[] = {
    {"an Excel workbook", "PK\x03\x04", 0, "xlsx|xlsm", BY_PANDAS("read_excel('@', header=None)")},
    {"an OpenDocument spreadsheet", "PK\x03\x04", 0, "ods", BY_PANDAS("read_excel('@', header=None)")},
    {"an Excel workbook", "\xd0\xcf\x11\xe0", 0, NULL, BY_PANDAS("read_excel('@', header=None)")},
    {"a zip archive, as NumPy's .npz is", "PK\x03\x04", 0, NULL, "", "next(iter(numpy.load('@').values()))"},
    {"a MATLAB 7.3 file", "MATLAB 7.3", 0, NULL, "h5py", "h5py.File('@')['NAME'][()]"},
    {"a MATLAB file", "MATLAB 5.0 MAT-file", 0, NULL, "scipy.io", "scipy.io.loadmat('@')['NAME'].T"},
    {"a MATLAB file", NULL, 0, "mat", "scipy.io", "scipy.io.loadmat('@')['NAME'].T"},
    {"NetCDF", "\x89HDF", 0, "nc|nc4|cdf|grd", BY_XARRAY},
    {"NetCDF", "CDF\x01", 0, NULL, BY_XARRAY},
    {"NetCDF", "CDF\x02", 0, NULL, BY_XARRAY},
    {"NetCDF", "CDF\x05", 0, NULL, BY_XARRAY},
    {"HDF5", "\x89HDF", 0, NULL, "h5py", "h5py.File('@')['NAME'][()]"},
    {"a BMP image", "BM", 0, "bmp|dib", BY_PILLOW},
    {"a JPEG image", "\xff\xd8\xff", 0, NULL, BY_PILLOW},
    {"a GIF image", "GIF8", 0, "gif", BY_PILLOW},
    {"a Netpbm image", "P", 0, "pbm|pgm|ppm|pnm", BY_PILLOW},
    {"a WebP or JPEG 2000 image", NULL, 0, "webp|jp2", BY_PILLOW},
    {"a Zeiss CZI file", "ZISRAWFILE", 0, NULL, "czifile", "czifile.imread('@').squeeze()"},
    {"DICOM", "DICM", 128, NULL, "pydicom", "pydicom.dcmread('@').pixel_array"},
    {"NIfTI", NULL, 0, "nii", "nibabel", "nibabel.load('@').get_fdata().T"},
    {"an MRC volume", "MAP ", 208, "mrc|rec|map", "mrcfile", "mrcfile.read('@')"},
    {"an Amira or Avizo file", "# AmiraMesh", 0, NULL, "ahds", "ahds.AmiraFile('@').data_streams.NAME.data"},
    {"an Amira or Avizo file", "# Avizo", 0, NULL, "ahds", "ahds.AmiraFile('@').data_streams.NAME.data"},
    {"a VTK file", "# vtk DataFile", 0, NULL, BY_PYVISTA},
    {"a VTK file", NULL, 0, "vti|vtr|vts", BY_PYVISTA},
    {"a Surfer grid", "DSAA", 0, NULL, BY_RASTERIO},
    {"a Surfer grid", "DSBB", 0, NULL, BY_RASTERIO},
    {"a Surfer grid", "DSRB", 0, NULL, BY_RASTERIO},
    {"a GRASS raster", "north:", 0, NULL, BY_RASTERIO},
    {"a ZMAP grid", NULL, 0, "zmap", BY_RASTERIO},
    {"a raster of ESRI, ENVI or ERDAS", NULL, 0, "flt|bil|bip|bsq|adf|img|gpkg|vrt", BY_RASTERIO},
    {"a ROFF file", "roff-", 0, NULL, "xtgeo", "xtgeo.gridproperty_from_file('@', name='NAME').values.filled(0).T"},
    {"a Parquet table", "PAR1", 0, NULL, BY_PANDAS("read_parquet('@')")},
    {"a Python pickle", "\x80", 0, "pkl|pickle", "pickle", "pickle.load(open('@', 'rb'))"},
    {"a Matrix Market file", "%%MatrixMarket", 0, NULL, "scipy.io", "scipy.io.mmread('@')"},
};

static const struct {
    const char *name, *magic, *tool;
} PACKED[] = {{"gzip", "\x1f\x8b", "gunzip"},
              {"bzip2", "BZh", "bunzip2"},
              {"xz", "\xfd\x37zXZ", "unxz"},
              {"Zstandard", "\x28\xb5\x2f\xfd", "unzstd"}};

static bool has_magic(const Head *head, int offset, const char *magic) {
    return strncmp(head->bytes + offset, magic, strlen(magic)) == 0;
}

/* An ending alone is believed only of a file that is not a table of numbers. */
static bool matches(const Foreign *format, const char *path, const Head *head) {
    const bool is_table = strlen(head->bytes) == head->count && !strpbrk(head->bytes, "<@");
    return (format->magic ? has_magic(head, format->offset, format->magic) : !is_table) &&
           (!format->endings || find_name(path_ending(path), format->endings) >= 0);
}

static int refuse(Context *context, const char *path, const Foreign *format) {
    const char *array = format->array, *mark = strchr(array, '@');
    return REFUSE(context,
                  "%s: it is %s, which is not read. This line of Python converts it%s: import numpy%s%s; "
                  "numpy.save('k.npy', %.*s%s%s)",
                  path, format->name, strstr(array, "NAME") ? ", with the array's name for NAME" : "",
                  *format->modules ? ", " : "", format->modules, (int)(mark - array), array, path, mark + 1);
}

int foreign_refuse(Context *context, const char *path, const Head *head) {
    for (int f = 0; f < LENGTH(FOREIGN); f++)
        if (matches(&FOREIGN[f], path, head))
            return refuse(context, path, &FOREIGN[f]);
    for (int p = 0; p < LENGTH(PACKED); p++)
        if (has_magic(head, 0, PACKED[p].magic))
            return REFUSE(context, "%s: it is compressed with %s: unpack it with %s", path, PACKED[p].name,
                          PACKED[p].tool);
    return MRCM_OK;
}
