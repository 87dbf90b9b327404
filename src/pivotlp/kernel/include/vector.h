/* Vector primitives over WIDTH doubles. vector.pxd says what each one does.
 *
 * The compiler's flags pick the instruction set; nothing here knows about linear programs. */
#ifndef PIVOTLP_VECTOR_H
#define PIVOTLP_VECTOR_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef _MSC_VER
#include <intrin.h>
/* Before Visual Studio 2022, /fp:precise may fuse a*b+c. Refinement needs each rounding. */
#pragma fp_contract(off)
#define PRIMITIVE static __forceinline
#else
#define PRIMITIVE static inline __attribute__((always_inline, unused))
#endif

/* The kernel's inline functions take constants, such as a breadth, that must reach their loops. A
 * compiler that is left to choose gives up inlining in so large a file. */
#if defined(CYTHON_INLINE) && !defined(PIVOTLP_SANITIZE)
#undef CYTHON_INLINE
#ifdef _MSC_VER
#define CYTHON_INLINE __forceinline
#else
#define CYTHON_INLINE inline __attribute__((always_inline))
#endif
#endif

/* Zeroed memory that each thread keeps, so that a loop over small problems allocates nothing. */
#define THREAD_BYTES 65536
PRIMITIVE void *thread_memory(void) {
#ifdef _MSC_VER
    static __declspec(thread) char memory[THREAD_BYTES];
#else
    static __thread char memory[THREAD_BYTES];
#endif
    return memory;
}

#define TAG_BITS 0xffffffffLL
#define EXPONENT_BITS 0x7ff0000000000000LL
#define TWO_TO_52 4503599627370496.0

#if defined(__AVX512F__) && defined(__AVX512DQ__)
#include "vector_avx512.h"
#elif defined(__AVX2__)
#include "vector_avx2.h"
#elif defined(__SSE2__) || defined(_M_X64)
#include "vector_sse2.h"
#elif defined(__aarch64__) || defined(_M_ARM64)
#include "vector_neon.h"
#else
#include "vector_scalar.h"
#endif

PRIMITIVE vec vzero(void) { return vset(0.0); }
PRIMITIVE vec vneg(vec a) { return vsub(vzero(), a); }
PRIMITIVE vec vtimes_sign(vec a, vec b) { return vxor(a, vand(b, vset_bits(INT64_MIN))); }
PRIMITIVE mask vgt(vec a, vec b) { return vlt(b, a); }
PRIMITIVE mask vge(vec a, vec b) { return vle(b, a); }
PRIMITIVE mask mnone(void) { return vlt(vzero(), vzero()); }
PRIMITIVE mask mbut(mask a, mask b) { return mand(a, mnot(b)); }
PRIMITIVE int any_lane(mask m) { return mbits(m) != 0; }
#ifndef vselect_sign
#define vselect_sign(by, a, b) vselect(vlt(vtimes_sign(vset(1.0), by), vzero()), a, b)
#endif
PRIMITIVE vec vprevious(vec a) { return vsub_bits(a, vset_bits(1)); }
PRIMITIVE vec vpower_of_two(vec a) { return vand(a, vset_bits(EXPONENT_BITS)); }

/* Inverting the exponent bits of 2^k gives 2^(1-k). */
PRIMITIVE vec vinverse_power(vec a) {
    return vmul(vandnot(a, vset_bits(EXPONENT_BITS)), vset(0.5));
}

/* Read as an integer, a positive double is nearly its own logarithm. */
PRIMITIVE vec vrough_root_div(vec a, vec b) {
    return vsub_bits(a, vsub_bits(vshift_right(b, 1), vset_bits((1023LL - 16) << 51)));
}

#if WIDTH < 4
PRIMITIVE vec vsum_each(vec *a) {
    vtranspose(a);
    return WIDTH == 1 ? a[0] : vadd(a[0], a[WIDTH - 1]);
}
#endif

/* Added to 2^52, an integer sits in the low bits. Counting down lets the first index win a tie. */
PRIMITIVE vec vfirst_tags(void) { return vsub(vset(TWO_TO_52 + TAG_BITS), vlane_numbers()); }
PRIMITIVE vec vnext_tags(vec tags) { return vsub(tags, vset(WIDTH)); }
#ifndef vtag
PRIMITIVE vec vtag(vec a, vec tags) {
    return vor(vand(a, vset_bits(~TAG_BITS)), vand(tags, vset_bits(TAG_BITS)));
}
#endif
PRIMITIVE ptrdiff_t tag_of(double tagged) {
    int64_t bits;
    memcpy(&bits, &tagged, sizeof bits);
    return (ptrdiff_t)(~bits & TAG_BITS);
}
PRIMITIVE ptrdiff_t best_tag(vec tagged) {
    double best = hmax(tagged);
    return best > 0 ? tag_of(best) : -1;
}

PRIMITIVE void vstore_tags(ptrdiff_t *p, vec a) {
    int64_t bits[WIDTH];
    a = vandnot(a, vset_bits(TAG_BITS));
    memcpy(bits, &a, sizeof bits);
    for (int k = 0; k < WIDTH; k++) p[k] = (ptrdiff_t)bits[k];
}

PRIMITIVE vec vexponent(vec a) {
    return vsub(vor(vshift_right(vabs(a), 52), vset(TWO_TO_52)), vset(TWO_TO_52 + 1023));
}

PRIMITIVE vec vproduct_error(vec a, vec b, vec product) {
#if FUSED
    return vfma(a, b, vneg(product));
#else
    /* Dekker: halves of 26 bits multiply exactly. */
    vec a_big = vmul(a, vset(134217729.0)), b_big = vmul(b, vset(134217729.0));
    vec a_high = vsub(a_big, vsub(a_big, a)), b_high = vsub(b_big, vsub(b_big, b));
    vec a_low = vsub(a, a_high), b_low = vsub(b, b_high);
    vec error = vfma(a_high, b_low, vsub(vmul(a_high, b_high), product));
    return vfma(a_low, b_low, vfma(a_low, b_high, error));
#endif
}

PRIMITIVE double power_of_two(double a) {
    int64_t bits;
    memcpy(&bits, &a, sizeof bits);
    bits &= EXPONENT_BITS;
    memcpy(&a, &bits, sizeof bits);
    return a;
}

PRIMITIVE double exponent_of(double a) {
    int64_t bits;
    memcpy(&bits, &a, sizeof bits);
    return (double)(((bits & EXPONENT_BITS) >> 52) - 1023);
}

PRIMITIVE int mcount(mask m) {
    unsigned bits = mbits(m);
    return (int)((0x4332322132212110ULL >> 4 * (bits & 15) & 15) +
                 (0x4332322132212110ULL >> 4 * (bits >> 4) & 15));
}

#ifdef _MSC_VER
PRIMITIVE int lowest_bit(uint64_t bits) {
    unsigned long place;
    _BitScanForward64(&place, bits);
    return (int)place;
}
PRIMITIVE int highest_bit(uint64_t bits) {
    unsigned long place;
    _BitScanReverse64(&place, bits);
    return (int)place;
}
#define prefetch(address) ((void)(address))
#else
#define lowest_bit(bits) __builtin_ctzll(bits)
#define highest_bit(bits) (63 - __builtin_clzll(bits))
#define prefetch(address) __builtin_prefetch(address)
#endif

/* The arrays of a workspace share one allocation. Poisoned gaps give each its own bounds check. */
#ifdef PIVOTLP_SANITIZE
#include <sanitizer/asan_interface.h>
#include <stdio.h>
#include <stdlib.h>
#define GUARD_BYTES 64
#define require(holds, what) ((holds) ? (void)0 : (fprintf(stderr, "broken: %s\n", what), abort()))
#define forbid(address, size) __asan_poison_memory_region(address, size)
#define permit(address, size) __asan_unpoison_memory_region(address, size)
/* All ones is NaN as a double and -1 as an index. This writes over the poisoned gaps too. */
__attribute__((no_sanitize("address", "undefined"), unused))
static void spoil(void *address, size_t size) {
    volatile int64_t *words = (volatile int64_t *)address;
    for (size_t k = 0; k < size / sizeof *words; k++) words[k] = -1;
}
#else
#define spoil(address, size) ((void)(address))
#define require(holds, what) ((void)0)
#define GUARD_BYTES 0
#define forbid(address, size) ((void)(address))
#define permit(address, size) ((void)(address))
#endif

#endif
