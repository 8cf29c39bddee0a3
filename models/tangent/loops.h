/* Loops over a model with HS_TANGENTS tangent vectors, each of HS_BASE_DOF degrees of freedom. */
#ifndef HS_MODELS_TANGENT_LOOPS_H
#define HS_MODELS_TANGENT_LOOPS_H

/* The units of the build learn their loops' lengths only as they run. */
#ifdef HS_BUILT_IN
#define HS_IF_KNOWN(pragma)
#else
#define HS_IF_KNOWN(pragma) _Pragma(pragma)
#endif

#define HS_EACH_BASE_DOF(i) HS_IF_KNOWN("GCC unroll 8") for (int i = 0; (i) < HS_BASE_DOF; (i)++)

/* `at` is where a vector begins. */
#define HS_EACH_TANGENT(at)                                                                        \
    HS_IF_KNOWN("GCC unroll 4")                                                                    \
    for (int at = HS_BASE_DOF; (at) <= HS_TANGENTS * HS_BASE_DOF; (at) += HS_BASE_DOF)

#endif
