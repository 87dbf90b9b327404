/* Architectures without a header of their own: a vector is one double. */
typedef double vec;
typedef int mask;
#define WIDTH 1
#define TILE 4
#define FUSED 0

PRIMITIVE uint64_t as_bits(vec a) { uint64_t bits; memcpy(&bits, &a, sizeof a); return bits; }
PRIMITIVE vec vset_bits(uint64_t bits) { vec a; memcpy(&a, &bits, sizeof a); return a; }
#define vset(a) ((vec)(a))
#define vlane_numbers() 0.0
#define vload(p) (*(p))
#define vstore(p, a) (*(p) = (a))
#define vload_first(p, count) vload(p)
#define vstore_first(p, count, a) vstore(p, a)
#define vgather(p, s) vload(p)
#define vcollect(p, at) ((p)[*(at)])

#define vadd(a, b) ((a) + (b))
#define vsub(a, b) ((a) - (b))
#define vmul(a, b) ((a) * (b))
#define vdiv(a, b) ((a) / (b))
#define vfma(a, b, c) ((a) * (b) + (c))
PRIMITIVE vec vmin(vec a, vec b) { return a < b ? a : b; }
PRIMITIVE vec vmax(vec a, vec b) { return a > b ? a : b; }
#define vand(a, b) vset_bits(as_bits(a) & as_bits(b))
#define vandnot(a, b) vset_bits(~as_bits(a) & as_bits(b))
#define vor(a, b) vset_bits(as_bits(a) | as_bits(b))
#define vxor(a, b) vset_bits(as_bits(a) ^ as_bits(b))
#define vabs fabs
#define vsqrt sqrt
#define vshift_right(a, places) vset_bits(as_bits(a) >> (places))
#define vsub_bits(a, b) vset_bits(as_bits(a) - as_bits(b))
#define vtranspose(a) ((void)(a))

#define vlt(a, b) ((a) < (b))
#define vle(a, b) ((a) <= (b))
#define veq(a, b) ((a) == (b))
#define vne(a, b) ((a) != (b))
#define mand(a, b) ((a) & (b))
#define mor(a, b) ((a) | (b))
#define mnot(m) (!(m))
#define mbits(m) ((unsigned)(m))
#define vselect(m, a, b) ((m) ? (a) : (b))
#define vkeep(m, a) ((m) ? (a) : 0.0)

#define hsum(a) (a)
#define hmin(a) (a)
#define hmax(a) (a)
#define hsum_pair(a, b, sum_a, sum_b) (*(sum_a) = (a), *(sum_b) = (b))
