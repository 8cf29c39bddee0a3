/* The schema of a result file: all that is fixed when it is created. */
#ifndef HS_OUTPUT_SCHEMA_H
#define HS_OUTPUT_SCHEMA_H

#include "output/reader.h"

/* Part `index` of `count` of an ensemble. A count of 0 means the whole, and not as a shard. */
typedef struct hs_shard {
    size_t index, count;
} hs_shard;

/* The members that a shard holds. The first shards take one more where the division is uneven. */
hs_range hs_shard_members(hs_shard shard, size_t total_members);

/* Owns nothing that it points to. */
typedef struct hs_schema {
    const char *isa, *model, *config, *fingerprint;
    const char *perturbation_warning; /* or NULL */
    const char *event_names;          /* with commas between them; or NULL */
    hs_shard shard;
    size_t total_members;
    size_t capacity; /* rows */
    size_t methods;
    const char *const *method_names;
    hs_description description;
    hs_variables variables;
    hs_columns columns;
    int compression;
    size_t chunk_members; /* if not 0: the most members in a compressed chunk */
} hs_schema;

/* Every row, method and member that it has room for. */
hs_box hs_schema_box(const hs_schema *schema);

/* The length of the datasets that name each degree of freedom, or 0 if the file has none. A large
 * system's would outweigh its rows, so it has only the attributes, which list arrays briefly. */
enum { HS_MAX_SPELLED_DOF = 10000 };
size_t hs_schema_spelled_dof(const hs_schema *schema);

/* The bytes of one row, and an upper bound on those of the whole file, uncompressed. */
double hs_schema_row_bytes(const hs_schema *schema);
double hs_schema_bytes(const hs_schema *schema);

/* An open result file with its schema, from which another like it can be made. */
typedef struct hs_stored {
    hs_reader *reader;
    hs_schema schema;
    char *texts[4]; /* those of the schema that the reader does not keep */
} hs_stored;

/* `HS_AUTO_STORED hs_stored result = {0};` is closed when it goes out of scope. */
#define HS_AUTO_STORED __attribute__((cleanup(hs_stored_close)))
bool hs_stored_open(hs_stored *stored, const char *path, hamsim_error *err);
void hs_stored_close(hs_stored *stored);

/* The time of a row that has been written; NaN for any other. */
double hs_stored_time(const hs_stored *stored, size_t row);

#endif
