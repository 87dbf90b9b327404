from libc.stdint cimport uint64_t


cdef extern from "vector.h" nogil:
    ctypedef struct vec:   # WIDTH doubles
        pass
    ctypedef struct mask:  # WIDTH truth values
        pass
    enum:
        WIDTH
        TILE         # lines of a two-vector tile that fit in the registers; even
        THREAD_BYTES
        GUARD_BYTES  # gap between arrays; nonzero only in a sanitised build

    vec vset(double)
    vec vzero()
    vec vlane_numbers()
    vec vload(const double*)
    void vstore(double*, vec)
    vec vload_first(const double*, Py_ssize_t count)  # 1 <= count <= WIDTH; the rest is zero
    void vstore_first(double*, Py_ssize_t count, vec)
    vec vgather(const double*, Py_ssize_t step)
    vec vcollect(const double*, const Py_ssize_t* offsets)  # an offset for each lane

    vec vadd(vec, vec)
    vec vsub(vec, vec)
    vec vmul(vec, vec)
    vec vdiv(vec, vec)
    vec vsqrt(vec)
    vec vrough_root_div(vec a, vec b)  # a / sqrt(b) / 256 within 7%, and monotonic; always finite
    vec vfma(vec a, vec b, vec c)  # a * b + c
    vec vproduct_error(vec a, vec b, vec product)  # exactly a * b - product
    vec vmin(vec, vec)  # vmin and vmax give their second argument if either is NaN
    vec vmax(vec, vec)
    vec vor(vec, vec)  # of the bits
    vec vabs(vec)
    vec vneg(vec)
    vec vtimes_sign(vec a, vec b)  # -a where the sign bit of b is set, and else a
    vec vprevious(vec)      # the double below a positive one; NaN for zero
    vec vexponent(vec)      # floor(log2(|a|))
    vec vpower_of_two(vec)  # 2 ** floor(log2(|a|))
    vec vinverse_power(vec)  # 1 / a, for a power of two
    double power_of_two(double)
    double exponent_of(double)

    mask vlt(vec, vec)
    mask vle(vec, vec)
    mask vgt(vec, vec)
    mask vge(vec, vec)
    mask veq(vec, vec)
    mask vne(vec, vec)  # the only comparison that holds for NaN
    mask mand(mask, mask)
    mask mor(mask, mask)
    mask mnot(mask)
    mask mbut(mask a, mask b)  # a and not b
    mask mnone()
    bint any_lane(mask)
    int mcount(mask)
    unsigned mbits(mask)
    vec vselect(mask, vec if_true, vec if_false)
    vec vselect_sign(vec by, vec if_negative, vec if_positive)  # by the sign bit, of zero too
    vec vkeep(mask, vec)  # zero where the mask is false

    void vtranspose(vec*)  # WIDTH vectors, in place
    vec vsum_each(vec*)    # of WIDTH vectors, which may be overwritten
    double hsum(vec)
    double hmin(vec)
    double hmax(vec)
    void hsum_pair(vec a, vec b, double* sum_a, double* sum_b)

    # Arg-max in one reduction: a positive value carries its index in its low 32 bits.
    vec vfirst_tags()
    vec vnext_tags(vec tags)
    vec vtag(vec value, vec tags)
    Py_ssize_t tag_of(double tagged)
    void vstore_tags(Py_ssize_t*, vec tagged)  # the index in each lane
    Py_ssize_t best_tag(vec tagged)  # -1 if no lane is positive

    int lowest_bit(uint64_t)
    int highest_bit(uint64_t)
    void* thread_memory()
    void prefetch(const void*)
    void forbid(void*, size_t)
    void permit(void*, size_t)
    void spoil(void*, size_t)  # in a sanitised build, fill with NaN
    void require(bint holds, const char* what)  # in a sanitised build, abort unless it holds
