/* The widest build that both the CPU and the operating system support. */
enum { CPU_BASELINE, CPU_AVX2, CPU_AVX512 };

#if defined(__x86_64__) || defined(_M_X64)

#ifdef _MSC_VER
#include <intrin.h>
static void query(int leaf, unsigned r[4]) { __cpuidex((int *)r, leaf, 0); }
static unsigned saved_registers(void) { return (unsigned)_xgetbv(0); }
#else
#include <cpuid.h>
static void query(int leaf, unsigned r[4]) { __cpuid_count(leaf, 0, r[0], r[1], r[2], r[3]); }
static unsigned saved_registers(void) {
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#endif

static int has(unsigned flags, unsigned wanted) { return (flags & wanted) == wanted; }

static int cpu_level(void) {
    const unsigned fma_osxsave_avx = 1u << 12 | 1u << 27 | 1u << 28;
    const unsigned avx2 = 1u << 5, ymm_state = 0x06, zmm_state = 0xe6;
    /* F, DQ, CD, BW and VL: MSVC's /arch:AVX512 may use any of them. */
    const unsigned avx512 = 1u << 16 | 1u << 17 | 1u << 28 | 1u << 30 | 1u << 31;
    unsigned r[4];
    query(0, r);
    if (r[0] < 7) return CPU_BASELINE;
    query(1, r);
    if (!has(r[2], fma_osxsave_avx) || !has(saved_registers(), ymm_state)) return CPU_BASELINE;
    query(7, r);
    if (!has(r[1], avx2)) return CPU_BASELINE;
    return has(r[1], avx512) && has(saved_registers(), zmm_state) ? CPU_AVX512 : CPU_AVX2;
}

/* AMD's family 25 takes a 512-bit instruction as two halves. */
static int cpu_halves_avx512(void) {
    const unsigned auth = 0x68747541; /* of "AuthenticAMD" */
    unsigned r[4];
    query(0, r);
    if (r[1] != auth) return 0;
    query(1, r);
    return (r[0] >> 8 & 15) + (r[0] >> 20 & 255) == 25;
}

#else
static int cpu_level(void) { return CPU_BASELINE; }
static int cpu_halves_avx512(void) { return 0; }
#endif
