#include <immintrin.h>

typedef __m512d vec;
typedef __mmask8 mask;
#define WIDTH 8
#define TILE 8
#define FUSED 1

#define vset _mm512_set1_pd
#define vset_bits(bits) _mm512_castsi512_pd(_mm512_set1_epi64(bits))
#define vlane_numbers() _mm512_set_pd(7, 6, 5, 4, 3, 2, 1, 0)
#define vload _mm512_loadu_pd
#define vstore _mm512_storeu_pd
/* A masked load pays for every cache line under its width. */
PRIMITIVE vec vload_first(const double *p, ptrdiff_t count) {
    __m256i lanes = _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_set_epi64x(3, 2, 1, 0));
    if (count <= 4) return _mm512_zextpd256_pd512(_mm256_maskload_pd(p, lanes));
    return _mm512_maskz_loadu_pd((mask)((1u << (count)) - 1), p);
}
#define vstore_first(p, count, a) _mm512_mask_storeu_pd(p, (mask)((1u << (count)) - 1), a)
PRIMITIVE vec vgather(const double *p, ptrdiff_t s) {
    return _mm512_set_pd(p[7 * s], p[6 * s], p[5 * s], p[4 * s], p[3 * s], p[2 * s], p[s], p[0]);
}
PRIMITIVE vec vcollect(const double *p, const ptrdiff_t *at) {
    /* Masked broadcasts beat the gather instruction, which some CPUs run very slowly. */
#define PUT(a, lanes, k) _mm512_mask_broadcastsd_pd(a, lanes, _mm_load_sd(p + at[k]))
    vec low = PUT(PUT(PUT(vset(p[at[0]]), 0x22, 1), 0x44, 2), 0x88, 3);
    vec high = PUT(PUT(PUT(vset(p[at[4]]), 0x22, 5), 0x44, 6), 0x88, 7);
    return _mm512_mask_blend_pd(0xf0, low, high);
}

#define vadd _mm512_add_pd
#define vsub _mm512_sub_pd
#define vmul _mm512_mul_pd
#define vdiv _mm512_div_pd
#define vfma _mm512_fmadd_pd
#define vmin _mm512_min_pd
#define vmax _mm512_max_pd
#define vand _mm512_and_pd
#define vandnot _mm512_andnot_pd
#define vor _mm512_or_pd
#define vxor _mm512_xor_pd
#define vabs(a) vand(a, vset_bits(INT64_MAX))
#define vsqrt _mm512_sqrt_pd
#define AS_BITS _mm512_castpd_si512
#define vshift_right(a, places) _mm512_castsi512_pd(_mm512_srli_epi64(AS_BITS(a), places))
#define vsub_bits(a, b) _mm512_castsi512_pd(_mm512_sub_epi64(AS_BITS(a), AS_BITS(b)))
PRIMITIVE void vtranspose(vec *a) {
    vec b[8], c[8];
    for (int k = 0; k < 4; k++) {
        b[k] = _mm512_unpacklo_pd(a[2 * k], a[2 * k + 1]);
        b[k + 4] = _mm512_unpackhi_pd(a[2 * k], a[2 * k + 1]);
    }
    for (int k = 0; k < 4; k++) {
        c[k] = _mm512_shuffle_f64x2(b[2 * k], b[2 * k + 1], 0x88);
        c[k + 4] = _mm512_shuffle_f64x2(b[2 * k], b[2 * k + 1], 0xdd);
    }
    for (int k = 0; k < 4; k++) {
        a[k] = _mm512_shuffle_f64x2(c[2 * k], c[2 * k + 1], 0x88);
        a[k + 4] = _mm512_shuffle_f64x2(c[2 * k], c[2 * k + 1], 0xdd);
    }
}

#define vlt(a, b) _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ)
#define vle(a, b) _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ)
#define veq(a, b) _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ)
#define vne(a, b) _mm512_cmp_pd_mask(a, b, _CMP_NEQ_UQ)
#define mand _kand_mask8
#define mor _kor_mask8
#define mnot _knot_mask8
#define mbits(m) ((unsigned)(m))
#define vselect(m, a, b) _mm512_mask_blend_pd(m, b, a)
#define vkeep _mm512_maskz_mov_pd

#define hsum _mm512_reduce_add_pd
#define hmin _mm512_reduce_min_pd
#define hmax _mm512_reduce_max_pd
#define ADD_QUARTERS(a, b) vadd(_mm512_shuffle_f64x2(a, b, 0x88), _mm512_shuffle_f64x2(a, b, 0xdd))
PRIMITIVE vec vsum_each(vec *a) {
    vec b[4];
    for (int k = 0; k < 4; k++, a += 2) {
        b[k] = vadd(_mm512_unpacklo_pd(a[0], a[1]), _mm512_unpackhi_pd(a[0], a[1]));
    }
    vec first = ADD_QUARTERS(b[0], b[1]), second = ADD_QUARTERS(b[2], b[3]);
    return ADD_QUARTERS(first, second);
}
PRIMITIVE void hsum_pair(vec a, vec b, double *sum_a, double *sum_b) {
    vec both = vadd(_mm512_unpacklo_pd(a, b), _mm512_unpackhi_pd(a, b));
    __m256d half = _mm256_add_pd(_mm512_castpd512_pd256(both), _mm512_extractf64x4_pd(both, 1));
    __m128d pair = _mm_add_pd(_mm256_castpd256_pd128(half), _mm256_extractf128_pd(half, 1));
    _mm_storel_pd(sum_a, pair);
    _mm_storeh_pd(sum_b, pair);
}
