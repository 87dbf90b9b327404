"""CPU detection, compiled without any wide instruction."""

cdef extern from "cpu.h":
    int cpu_level()
    bint cpu_halves_avx512()


def level():
    """0 for the baseline, 1 for AVX2 with FMA, 2 for AVX-512."""
    return cpu_level()


def halves_avx512():
    return cpu_halves_avx512()
