#include <emmintrin.h>

typedef __m128d vec;
typedef __m128d mask;
#define WIDTH 2
#define TILE 4
#define FUSED 0

#define vset _mm_set1_pd
#define vset_bits(bits) _mm_castsi128_pd(_mm_set1_epi64x(bits))
#define vlane_numbers() _mm_set_pd(1, 0)
#define vload _mm_loadu_pd
#define vstore _mm_storeu_pd
#define vload_first(p, count) ((count) == 2 ? vload(p) : _mm_load_sd(p))
#define vstore_first(p, count, a) ((count) == 2 ? vstore(p, a) : _mm_store_sd(p, a))
PRIMITIVE vec vgather(const double *p, ptrdiff_t s) { return _mm_set_pd(p[s], p[0]); }
#define vcollect(p, at) _mm_set_pd((p)[(at)[1]], (p)[(at)[0]])

#define vadd _mm_add_pd
#define vsub _mm_sub_pd
#define vmul _mm_mul_pd
#define vdiv _mm_div_pd
#define vfma(a, b, c) vadd(vmul(a, b), c)
#define vmin _mm_min_pd
#define vmax _mm_max_pd
#define vand _mm_and_pd
#define vandnot _mm_andnot_pd
#define vor _mm_or_pd
#define vxor _mm_xor_pd
#define vabs(a) vand(a, vset_bits(INT64_MAX))
#define vsqrt _mm_sqrt_pd
#define AS_BITS _mm_castpd_si128
#define vshift_right(a, places) _mm_castsi128_pd(_mm_srli_epi64(AS_BITS(a), places))
#define vsub_bits(a, b) _mm_castsi128_pd(_mm_sub_epi64(AS_BITS(a), AS_BITS(b)))
PRIMITIVE void vtranspose(vec *a) {
    vec first = _mm_unpacklo_pd(a[0], a[1]);
    a[1] = _mm_unpackhi_pd(a[0], a[1]);
    a[0] = first;
}

#define vlt _mm_cmplt_pd
#define vle _mm_cmple_pd
#define veq _mm_cmpeq_pd
#define vne _mm_cmpneq_pd
#define mand vand
#define mor vor
#define mnot(m) _mm_xor_pd(m, vset_bits(-1))
#define mbits(m) ((unsigned)_mm_movemask_pd(m))
PRIMITIVE vec vselect(mask m, vec a, vec b) { return vor(vand(m, a), _mm_andnot_pd(m, b)); }
#define vkeep vand

PRIMITIVE double hsum(vec a) { return _mm_cvtsd_f64(vadd(a, _mm_unpackhi_pd(a, a))); }
PRIMITIVE double hmin(vec a) { return _mm_cvtsd_f64(vmin(a, _mm_unpackhi_pd(a, a))); }
PRIMITIVE double hmax(vec a) { return _mm_cvtsd_f64(vmax(a, _mm_unpackhi_pd(a, a))); }
PRIMITIVE void hsum_pair(vec a, vec b, double *sum_a, double *sum_b) {
    *sum_a = hsum(a);
    *sum_b = hsum(b);
}
