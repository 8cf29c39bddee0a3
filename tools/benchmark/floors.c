/* What the machine can do at best. Each prints seconds.
 *
 *     floors fma COUNT             multiply-adds, counted one for each lane
 *     floors root COUNT            a square root and a division, likewise
 *     floors write BYTES FILE      one HDF5 dataset, written in large pieces and synced */
#include "problem.h"

#include <hamsim/real.h>

#include <fcntl.h>
#include <hdf5.h>
#include <string.h>
#include <unistd.h>

enum { CHAINS = 12, PIECE = 1 << 19 };

HAMSIM_INLINE double arithmetic(double count, int root)
{
    real x[CHAINS], sum = real_of(0);
    for (int i = 0; i < CHAINS; i++)
        x[i] = real_of(count + i);
    for (long n = (long)(count / CHAINS / HAMSIM_LANES); n > 0; n--)
#pragma GCC unroll 12
        for (int i = 0; i < CHAINS; i++)
            x[i] = root ? 3.0 / real_sqrt(x[i]) : real_fma(x[i], real_of(0.3), real_of(0.7));
    for (int i = 0; i < CHAINS; i++)
        sum += x[i];
    return sum[0];
}

static int write_file(double bytes, const char *path)
{
    static double piece[PIECE];
    const hsize_t count = PIECE, total = (hsize_t)(bytes / sizeof piece + 0.5) * PIECE;
    for (int i = 0; i < PIECE; i++)
        piece[i] = i;
    const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    const hid_t space = H5Screate_simple(1, &total, NULL),
                memory = H5Screate_simple(1, &count, NULL);
    const hid_t data =
        H5Dcreate2(file, "x", H5T_NATIVE_DOUBLE, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    int failed = 0;
    for (hsize_t first = 0; first < total && !failed; first += count)
        failed = H5Sselect_hyperslab(space, H5S_SELECT_SET, &first, NULL, &count, NULL) < 0 ||
                 H5Dwrite(data, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, piece) < 0;
    return failed || H5Dclose(data) < 0 || H5Fclose(file) < 0 || fsync(open(path, O_RDONLY)) < 0;
}

int main(int argc, char **argv)
{
    const double started = now(), count = atof(argv[2]);
    if (argc > 3)
        return write_file(count, argv[3]) || report(started, NAN);
    const volatile double result =
        strcmp(argv[1], "root") ? arithmetic(count, 0) : arithmetic(count, 1);
    return !isfinite(result) || report(started, NAN);
}
