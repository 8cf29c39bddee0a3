/* Files of the source tree that the build stores in the binary (tools/cmake/Embed.cmake). */
#ifndef HS_SUPPORT_EMBEDDED_H
#define HS_SUPPORT_EMBEDDED_H

/* A table ends with a NULL path. */
typedef struct hs_embedded {
    const char *path; /* relative to the top of the source tree */
    const char *text;
} hs_embedded;

#endif
