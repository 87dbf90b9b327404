# Guessing at the rounding of the data, and keeping that of a sum.

cdef inline double jitter(uint64_t key) noexcept:
    """What rounding may have done to an entry, as a share of it. It only looks random."""
    cdef uint64_t bits = (key + 1) * 0x9E3779B97F4A7C15ULL
    bits = (bits ^ (bits >> 29)) * 0x9E3779B97F4A7C15ULL
    return PRODUCT_ROUNDING * (1 + (bits >> 40) / 16777216.0) * (<int>(bits >> 38 & 2) - 1)


cdef inline double jitter_in_reading(double entry) noexcept:
    """Numbers that were written alike were rounded alike, and scaling keeps their digits."""
    cdef uint64_t bits
    memcpy(&bits, &entry, sizeof(double))
    return jitter(bits & (<uint64_t>1 << 52) - 1)


cdef inline bint is_noise(double size, double error, double beside) noexcept:
    """Of an entry of the tableau. `beside` is the largest of its column."""
    if not (error <= NOISE_SHARE * beside and size <= LOUDEST_NOISE):
        return False
    if size <= ROUND_OFF_SHARE * ROUND_OFF_SHARE * ESTIMATE_LEEWAY * beside:
        return True  # the estimate's own noise is as large
    if size <= ROUND_OFF_SHARE * beside:
        return error > SURE_SHARE * size
    return size <= ESTIMATE_LEEWAY * error and size + error <= NOISE_SHARE * beside


cdef inline void subtract_product(double* total, double* lost, double entry, double by) noexcept:
    """`lost` gathers what the rounding of the product and of the sum takes from `total`."""
    cdef double product = -entry * by
    cdef double rounded = total[0] + product
    cdef double taken = rounded - total[0]
    lost[0] += (total[0] - (rounded - taken)) + (product - taken) + fma(-entry, by, -product)
    total[0] = rounded
