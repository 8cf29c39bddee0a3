/* Sharing the HDF5 library with the rest of a process. */
#ifndef HS_OUTPUT_LIBRARY_H
#define HS_OUTPUT_LIBRARY_H

/* For a program of our own, before any other call: HDF5 then prints nothing, and does nothing at
 * exit. */
void hs_hdf5_own(void);

/* Any other use of a result file goes between these, which do not nest. They keep our other threads
 * out, as HDF5 need not be thread-safe, and silence its error reports meanwhile. */
void hs_hdf5_enter(void);
void hs_hdf5_leave(void);

#endif
