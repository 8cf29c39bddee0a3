#include "engine/compile/isa.h"

#include "build_config.h"

#include <string.h>

static const struct {
    const char *name, *flags;
    bool built;
} sets[HS_ISA_COUNT] = {
    {HS_BASELINE_NAME, HS_KERNEL_FLAGS " " HS_BASELINE_FLAGS, HS_BUILT_BASELINE},
    {"avx2", HS_KERNEL_FLAGS " " HS_AVX2_FLAGS, HS_BUILT_AVX2},
    {"avx512", HS_KERNEL_FLAGS " " HS_AVX512_FLAGS, HS_BUILT_AVX512},
};

const char *hs_isa_name(hs_isa isa)
{
    return sets[isa].name;
}

const char *hs_isa_flags(hs_isa isa)
{
    return sets[isa].flags;
}

static bool cpu_has(hs_isa isa)
{
#ifdef __x86_64__
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                        __builtin_cpu_supports("avx512vl");
    return isa == HS_ISA_BASELINE || (avx2 && (isa == HS_ISA_AVX2 || avx512));
#else
    return isa == HS_ISA_BASELINE;
#endif
}

bool hs_isa_supported(hs_isa isa)
{
    return sets[isa].built && cpu_has(isa);
}

bool hs_isa_choose(hs_isa *isa, hamsim_error *err)
{
    const char *forced = getenv("HAMSIM_ISA");
    const bool free_choice = !forced || !*forced;
    for (int i = HS_ISA_COUNT - 1; i >= 0; i--) {
        if (free_choice ? !hs_isa_supported(i)
                        : strcasecmp(forced, sets[i].name) != 0 &&
                              (i != HS_ISA_BASELINE || strcasecmp(forced, "baseline") != 0))
            continue;
        if (!hs_isa_supported(i))
            return hs_refuse(err, "HAMSIM_ISA is %s, which this %s does not have", sets[i].name,
                             sets[i].built ? "CPU" : "build");
        *isa = i;
        return true;
    }
    if (free_choice)
        return hs_fail(
            err, HAMSIM_ERROR_SYSTEM,
            "this build has kernels only for another CPU; run cmake -B build and build again");
    return hs_refuse(err, "HAMSIM_ISA is \"%s\"; it must be baseline, avx2 or avx512", forced);
}
