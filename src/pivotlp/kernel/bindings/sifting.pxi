# The passes of _solve/reductions over a very wide dense matrix.
#
# NumPy would give such products to its BLAS, whose threads then spin on the other cores.

cdef enum:
    STRIP = 512  # columns, whose sums stay in the cache while the rows go by


def price_columns(cnp.ndarray A not None, c, duals, weights):
    """c - duals A; and if the rows have weights, each column's weighted sum of squares."""
    cdef Index m = len(A), n = len(c), strip, start, count, i, k
    cdef const double* entries = floats(A, m * n)
    cdef const double* y = floats(duals, m)
    cdef const double* weight = NULL if weights is None else floats(weights, m)
    found = copied(floats(c, n), n), zeros(n if weight else 0)
    cdef double* reduced = floats(found[0], n)
    cdef double* squares = floats(found[1], n if weight else 0)
    cdef const double* row
    cdef vec entry, total
    with nogil:
        for strip in range((n + STRIP - 1) // STRIP):
            start, count = strip * STRIP, min(<Index>STRIP, n - strip * STRIP)
            for i in range(m):
                row = entries + i * n + start
                for k in range(vectors_for(count)):
                    prefetch(row + n + k * WIDTH)
                    entry, total = load_part(row, count, k), load_part(reduced + start, count, k)
                    store_part(reduced + start, count, k, vfma(entry, vset(-y[i]), total))
                    if weight:
                        total = load_part(squares + start, count, k)
                        total = vfma(vmul(entry, vset(weight[i])), entry, total)
                        store_part(squares + start, count, k, total)
    return found


def exact_product(cnp.ndarray A not None, x):
    """A x, rounded once, and the sizes of its sums. A long plain sum would lose too much."""
    cdef Index m = len(A), n = len(x), i, k
    cdef const double* entries = floats(A, m * n)
    cdef const double* point = floats(x, n)
    found = zeros(m), zeros(m)
    cdef double* totals = floats(found[0], m)
    cdef double* sizes = floats(found[1], m)
    cdef vec high, low, size, entry, value
    with nogil:
        for i in range(m):
            high = low = size = vzero()
            for k in range(vectors_for(n)):
                prefetch(entries + i * n + k * WIDTH + STRIP)
                entry = load_part(entries + i * n, n, k)
                value = load_part(point, n, k)
                add_exactly(&high, &low, entry, value)
                size = vadd(size, vabs(vmul(entry, value)))
            totals[i] = exact_total(high, low, 0)
            sizes[i] = hsum(size)
    return found
