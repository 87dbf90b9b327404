"""The short number that a float stands for; see rationals.as_written."""

from libc.math cimport fabs, fmod, frexp, rint

from decimal import Decimal

# The most that a numerator times its denominator may be. One float in 20,000 is then such a
# fraction by chance.
cdef double SMALL_FRACTION = 1e12


def float_as_written(double value):
    """The numerator and the denominator."""
    cdef int exponent
    cdef double leading = frexp(value, &exponent) * 2**24
    cdef bint is_decimal
    if leading == rint(leading) or (fabs(value) < 1e15 and value == rint(value)):
        return (<object>value).as_integer_ratio()
    digits = format(value, ".15g")
    is_decimal = float(digits) == value
    if is_decimal and float(fewer := format(value, ".12g")) == value:
        return Decimal(fewer).as_integer_ratio()
    return small_fraction(value) or (Decimal(digits) if is_decimal else value).as_integer_ratio()


cdef small_fraction(double value):
    """The one that rounds to the value, if any. It is a convergent of the continued fraction.

    The remainder of two floats is exact, so Euclid's method needs no long integers.
    """
    cdef double dividend = fabs(value), divisor = 1, rest, whole
    cdef double top = 1, bottom = 0, top_before = 0, bottom_before = 1
    while divisor:
        rest = fmod(dividend, divisor)
        whole = rint((dividend - rest) / divisor)
        dividend, divisor = divisor, rest
        top_before, top = top, whole * top + top_before
        bottom_before, bottom = bottom, whole * bottom + bottom_before
        if not top * bottom <= SMALL_FRACTION:
            break
        if top / bottom == fabs(value):
            return int(top if value > 0 else -top), int(bottom)
    return None
