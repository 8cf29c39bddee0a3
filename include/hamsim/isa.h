/* All that depends on the instruction set: SSE2, AVX2 or AVX-512 on x86-64, and NEON on ARM64.
 * Include <hamsim/real.h>, and not this. */
#ifndef HAMSIM_ISA_H
#define HAMSIM_ISA_H

#include <stdint.h>

#ifndef HAMSIM_LANES
#if defined(__AVX512F__)
#define HAMSIM_LANES 8
#elif defined(__AVX2__)
#define HAMSIM_LANES 4
#else
#define HAMSIM_LANES 2
#endif
#endif

#define HAMSIM_INLINE static inline __attribute__((always_inline))

typedef double real __attribute__((vector_size(8 * HAMSIM_LANES)));

/* What comparing two reals gives: all ones in a lane where the comparison holds, else zero. */
typedef int64_t real_mask __attribute__((vector_size(8 * HAMSIM_LANES)));

/* SLEEF 4 has no deterministic variants; the build then defines this. */
#ifdef HAMSIM_PLAIN_SLEEF_
#define HAMSIM_SLEEF_NAME_(kind, name) Sleef_##name
#else
#define HAMSIM_SLEEF_NAME_(kind, name) Sleef_##kind##_##name
#endif

#if defined(__aarch64__)

#include <arm_neon.h>

#define HAMSIM_FUSES_ 1
#define HAMSIM_SLEEF_(name, ulps) HAMSIM_SLEEF_NAME_(finz, name##d2_##ulps##advsimd)
#define HAMSIM_SPREAD_(x) vdupq_n_f64(x)
#define HAMSIM_LOAD_(from) vld1q_f64(from)
#define HAMSIM_STORE_(to, x) vst1q_f64(to, x)
#define HAMSIM_FUSE_(a, b, c) vfmaq_f64(c, a, b)
#define HAMSIM_SQRT_(x) vsqrtq_f64(x)
#define HAMSIM_MAX_(a, b) vbslq_f64(vcgtq_f64(a, b), a, b)
#define HAMSIM_MIN_(a, b) vbslq_f64(vcltq_f64(a, b), a, b)
#define HAMSIM_SIGN_BITS_(x)                                                                       \
    ((unsigned)(((real_mask)(x))[0] < 0) | (unsigned)(((real_mask)(x))[1] < 0) << 1)
#define HAMSIM_PAUSE_() __asm__ volatile("yield")

#elif defined(__x86_64__)

/* GCC takes half a second to read all of immintrin.h, so it gets only the parts that are used. */
#if !defined(__FMA__)
#include <emmintrin.h>
#elif defined(__clang__) || __GNUC__ > 14 || defined(_IMMINTRIN_H_INCLUDED)
#include <immintrin.h>
#else
#include <smmintrin.h>
#define _IMMINTRIN_H_INCLUDED
#include <avxintrin.h>
#include <fmaintrin.h>
#ifdef __AVX512F__
#include <avx2intrin.h>
#include <avx512fintrin.h>
#include <avx512vlintrin.h>
#endif
#undef _IMMINTRIN_H_INCLUDED
#endif

#if HAMSIM_LANES == 8
#define HAMSIM_INTRINSIC_(name) _mm512_##name##_pd
#define HAMSIM_SLEEF_(name, ulps) HAMSIM_SLEEF_NAME_(finz, name##d8_##ulps##avx512f)
#elif HAMSIM_LANES == 4
#define HAMSIM_INTRINSIC_(name) _mm256_##name##_pd
#define HAMSIM_SLEEF_(name, ulps) HAMSIM_SLEEF_NAME_(finz, name##d4_##ulps##avx2)
#elif defined(__FMA__)
#define HAMSIM_INTRINSIC_(name) _mm_##name##_pd
#define HAMSIM_SLEEF_(name, ulps) HAMSIM_SLEEF_NAME_(finz, name##d2_##ulps##avx2128)
#else
#define HAMSIM_INTRINSIC_(name) _mm_##name##_pd
#define HAMSIM_SLEEF_(name, ulps) HAMSIM_SLEEF_NAME_(cinz, name##d2_##ulps##sse2)
#define HAMSIM_SSE2_ 1
#endif

#ifdef __FMA__
#define HAMSIM_FUSES_ 1
#define HAMSIM_FUSE_(a, b, c) HAMSIM_INTRINSIC_(fmadd)(a, b, c)
/* SSE code stalls while the upper halves of the registers are in use, and GCC forgets to clear them
 * after merely copying a struct through one. */
#define HAMSIM_LEAVE_() _mm256_zeroupper()
#endif

#define HAMSIM_SPREAD_(x) HAMSIM_INTRINSIC_(set1)(x)
#define HAMSIM_LOAD_(from) HAMSIM_INTRINSIC_(loadu)(from)
#define HAMSIM_STORE_(to, x) HAMSIM_INTRINSIC_(storeu)(to, x)
#define HAMSIM_SQRT_(x) HAMSIM_INTRINSIC_(sqrt)(x)
#define HAMSIM_MAX_(a, b) HAMSIM_INTRINSIC_(max)(a, b)
#define HAMSIM_MIN_(a, b) HAMSIM_INTRINSIC_(min)(a, b)
#define HAMSIM_SIGN_BITS_(x) HAMSIM_INTRINSIC_(movemask)(x) /* up to 4 lanes; 8 have masks */
#define HAMSIM_PAUSE_() __builtin_ia32_pause()

#else
#error "hamsim runs on x86-64 and ARM64"
#endif

#ifndef HAMSIM_LEAVE_
#define HAMSIM_LEAVE_() (void)0
#endif

#endif
