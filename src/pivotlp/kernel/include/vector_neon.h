#include <arm_neon.h>

typedef float64x2_t vec;
typedef uint64x2_t mask;
#define WIDTH 2
#define TILE 8
#define FUSED 1

#define AS_BITS vreinterpretq_u64_f64
#define AS_VEC vreinterpretq_f64_u64

#define vset(a) vdupq_n_f64(a)
#define vset_bits(bits) AS_VEC(vdupq_n_u64((uint64_t)(bits)))
#define PAIR(a, b) vcombine_f64(vdup_n_f64(a), vdup_n_f64(b))
#define vlane_numbers() PAIR(0, 1)
#define vload vld1q_f64
#define vstore vst1q_f64
PRIMITIVE vec vload_first(const double *p, ptrdiff_t count) {
    return count == 2 ? vload(p) : PAIR(p[0], 0);
}
PRIMITIVE void vstore_first(double *p, ptrdiff_t count, vec a) {
    p[0] = vgetq_lane_f64(a, 0);
    if (count == 2) p[1] = vgetq_lane_f64(a, 1);
}
PRIMITIVE vec vgather(const double *p, ptrdiff_t s) { return PAIR(p[0], p[s]); }
#define vcollect(p, at) PAIR((p)[(at)[0]], (p)[(at)[1]])

#define vadd vaddq_f64
#define vsub vsubq_f64
#define vmul vmulq_f64
#define vdiv vdivq_f64
#define vfma(a, b, c) vfmaq_f64(c, a, b)
/* NEON's own minimum and maximum treat NaN differently from what vector.pxd promises. */
PRIMITIVE vec vmin(vec a, vec b) { return vbslq_f64(vcltq_f64(a, b), a, b); }
PRIMITIVE vec vmax(vec a, vec b) { return vbslq_f64(vcgtq_f64(a, b), a, b); }
#define vand(a, b) AS_VEC(vandq_u64(AS_BITS(a), AS_BITS(b)))
#define vandnot(a, b) AS_VEC(vbicq_u64(AS_BITS(b), AS_BITS(a)))
#define vor(a, b) AS_VEC(vorrq_u64(AS_BITS(a), AS_BITS(b)))
#define vxor(a, b) AS_VEC(veorq_u64(AS_BITS(a), AS_BITS(b)))
#define vabs vabsq_f64
#define vsqrt vsqrtq_f64
#define vshift_right(a, places) AS_VEC(vshrq_n_u64(AS_BITS(a), places))
#define vsub_bits(a, b) AS_VEC(vsubq_u64(AS_BITS(a), AS_BITS(b)))
PRIMITIVE void vtranspose(vec *a) {
    vec first = vzip1q_f64(a[0], a[1]);
    a[1] = vzip2q_f64(a[0], a[1]);
    a[0] = first;
}

#define vlt vcltq_f64
#define vle vcleq_f64
#define veq vceqq_f64
#define mand vandq_u64
#define mor vorrq_u64
#define mnot(m) veorq_u64(m, vdupq_n_u64(UINT64_MAX))
#define vne(a, b) mnot(veq(a, b))
PRIMITIVE unsigned mbits(mask m) {
    return (unsigned)((vgetq_lane_u64(m, 0) & 1) | (vgetq_lane_u64(m, 1) & 2));
}
#define vselect vbslq_f64
#define vkeep(m, a) AS_VEC(vandq_u64(m, AS_BITS(a)))

#define hsum vaddvq_f64
#define hmin vminvq_f64
#define hmax vmaxvq_f64
PRIMITIVE void hsum_pair(vec a, vec b, double *sum_a, double *sum_b) {
    *sum_a = vaddvq_f64(a);
    *sum_b = vaddvq_f64(b);
}
