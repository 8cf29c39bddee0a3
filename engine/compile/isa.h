/* The instruction sets that kernels are compiled for. */
#ifndef HS_ENGINE_COMPILE_ISA_H
#define HS_ENGINE_COMPILE_ISA_H

#include "support/error.h"

typedef enum hs_isa { HS_ISA_BASELINE, HS_ISA_AVX2, HS_ISA_AVX512, HS_ISA_COUNT } hs_isa;

const char *hs_isa_name(hs_isa isa);
bool hs_isa_supported(hs_isa isa);

/* Every compiler flag that a unit for this instruction set needs, separated by spaces. */
const char *hs_isa_flags(hs_isa isa);

/* The one that HAMSIM_ISA names, or else the best that this CPU has. */
bool hs_isa_choose(hs_isa *isa, hamsim_error *err);

#endif
