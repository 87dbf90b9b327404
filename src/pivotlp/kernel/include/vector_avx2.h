#include <immintrin.h>

#ifdef __GNUC__
/* An __m256d may alias anything, so after each store every pointer would be loaded again. */
typedef double vec __attribute__((vector_size(32)));
#else
typedef __m256d vec;
#endif
typedef vec mask;
#define WIDTH 4
#define TILE 6
#define FUSED 1

#define vset _mm256_set1_pd
#define vset_bits(bits) _mm256_castsi256_pd(_mm256_set1_epi64x(bits))
#define vlane_numbers() _mm256_set_pd(3, 2, 1, 0)
#define vload _mm256_loadu_pd
#define vstore _mm256_storeu_pd
#define FIRST(count) _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_set_epi64x(3, 2, 1, 0))
#define vload_first(p, count) _mm256_maskload_pd(p, FIRST(count))
#define vstore_first(p, count, a) _mm256_maskstore_pd(p, FIRST(count), a)
PRIMITIVE vec vgather(const double *p, ptrdiff_t s) {
    return _mm256_set_pd(p[3 * s], p[2 * s], p[s], p[0]);
}
PRIMITIVE vec vcollect(const double *p, const ptrdiff_t *at) {
    return _mm256_blend_pd(_mm256_blend_pd(vset(p[at[0]]), vset(p[at[1]]), 2),
                           _mm256_blend_pd(vset(p[at[2]]), vset(p[at[3]]), 8), 12);
}

#define vadd _mm256_add_pd
#define vsub _mm256_sub_pd
#define vmul _mm256_mul_pd
#define vdiv _mm256_div_pd
#define vfma _mm256_fmadd_pd
#define vmin _mm256_min_pd
#define vmax _mm256_max_pd
#define vand _mm256_and_pd
#define vandnot _mm256_andnot_pd
#define vor _mm256_or_pd
#define vxor _mm256_xor_pd
#define vabs(a) vand(a, vset_bits(INT64_MAX))
#define vsqrt _mm256_sqrt_pd
#define AS_BITS _mm256_castpd_si256
#define vshift_right(a, places) _mm256_castsi256_pd(_mm256_srli_epi64(AS_BITS(a), places))
#define vsub_bits(a, b) _mm256_castsi256_pd(_mm256_sub_epi64(AS_BITS(a), AS_BITS(b)))
#define vtag(a, tags) _mm256_castsi256_pd(_mm256_blend_epi32(AS_BITS(a), AS_BITS(tags), 0x55))
PRIMITIVE void vtranspose(vec *a) {
    vec even01 = _mm256_unpacklo_pd(a[0], a[1]), odd01 = _mm256_unpackhi_pd(a[0], a[1]);
    vec even23 = _mm256_unpacklo_pd(a[2], a[3]), odd23 = _mm256_unpackhi_pd(a[2], a[3]);
    a[0] = _mm256_permute2f128_pd(even01, even23, 0x20);
    a[1] = _mm256_permute2f128_pd(odd01, odd23, 0x20);
    a[2] = _mm256_permute2f128_pd(even01, even23, 0x31);
    a[3] = _mm256_permute2f128_pd(odd01, odd23, 0x31);
}

#define vlt(a, b) _mm256_cmp_pd(a, b, _CMP_LT_OQ)
#define vle(a, b) _mm256_cmp_pd(a, b, _CMP_LE_OQ)
#define veq(a, b) _mm256_cmp_pd(a, b, _CMP_EQ_OQ)
#define vne(a, b) _mm256_cmp_pd(a, b, _CMP_NEQ_UQ)
#define mand vand
#define mor vor
#define mnot(m) _mm256_xor_pd(m, vset_bits(-1))
#define mbits(m) ((unsigned)_mm256_movemask_pd(m))
#if defined(__GNUC__) && !defined(__clang__)
/* From the intrinsic, GCC 12 makes a comparison of the mask with zero, and only then the blend. */
PRIMITIVE vec vselect(mask m, vec a, vec b) {
    vec chosen;
    __asm__("vblendvpd %3, %2, %1, %0" : "=x"(chosen) : "x"(b), "xm"(a), "x"(m));
    return chosen;
}
#else
#define vselect(m, a, b) _mm256_blendv_pd(b, a, m)
#endif
#define vselect_sign vselect
#define vkeep vand

#define REDUCTION(name, op)                                                        \
    PRIMITIVE double name(vec a) {                                                 \
        __m128d half = op(_mm256_castpd256_pd128(a), _mm256_extractf128_pd(a, 1)); \
        return _mm_cvtsd_f64(op(half, _mm_unpackhi_pd(half, half)));               \
    }
REDUCTION(hsum, _mm_add_pd)
REDUCTION(hmin, _mm_min_pd)
REDUCTION(hmax, _mm_max_pd)
PRIMITIVE vec vsum_each(vec *a) {
    vec first = vadd(_mm256_unpacklo_pd(a[0], a[1]), _mm256_unpackhi_pd(a[0], a[1]));
    vec second = vadd(_mm256_unpacklo_pd(a[2], a[3]), _mm256_unpackhi_pd(a[2], a[3]));
    return vadd(_mm256_permute2f128_pd(first, second, 0x21), _mm256_blend_pd(first, second, 12));
}
PRIMITIVE void hsum_pair(vec a, vec b, double *sum_a, double *sum_b) {
    vec both = _mm256_hadd_pd(a, b);
    __m128d pair = _mm_add_pd(_mm256_castpd256_pd128(both), _mm256_extractf128_pd(both, 1));
    _mm_storel_pd(sum_a, pair);
    _mm_storeh_pd(sum_b, pair);
}
