# Numbers in text. Each remembers enough for the exact backend to get it as it was written.

from libc.math cimport fma
from libc.stdint cimport int64_t


cdef extern from "Python.h":
    double PyOS_string_to_double(const char*, char**, void*) except? -1

cdef enum:
    FLOAT_ONLY = -1    # the origin of a number for which its float stands
    SHORT_TEXT = 13    # characters for which it is sure to
    LONGEST_TEXT = 40  # a longer number is left to numbers.py
    WHOLE_DIGITS = 19  # these fit in 64 bits
    EXACT_POWER = 22   # ten to this power fits in a float

SHORT = FLOAT_ONLY


cdef struct Number:
    double value
    # From 0 up, where its digits start in the text. Below FLOAT_ONLY, it counts down through the
    # table's list of computed numbers.
    Index origin


cdef double[EXACT_POWER + 1] POWERS_OF_TEN = [float(10 ** k) for k in range(EXACT_POWER + 1)]


cdef inline Number plain(double value) noexcept:
    return Number(value, FLOAT_ONLY)


cdef inline bint is_zero(Number number) noexcept:
    return number.value == 0 and number.origin == FLOAT_ONLY


cdef inline bint is_digit(char letter) noexcept:
    return c"0" <= letter <= c"9"


cdef inline Index past_digits(const char* text, Index place) noexcept:
    cdef uint64_t marks
    while not (marks := marks_beyond_digits(chunk_at(text + place))):
        place += CHUNK
    return place + letters_before(marks)


cdef inline Index past_mantissa(const char* text, Index start) noexcept:
    """`start` if none begins there."""
    cdef Index end = past_digits(text, start)
    if text[end] == c"." and (end > start or is_digit(text[end + 1])):
        return past_digits(text, end + 1)
    return end


cdef inline Index past_exponent(const char* text, Index start) noexcept:
    if text[start] not in b"eE":
        return start
    cdef Index digits = start + 1 + (text[start + 1] in b"+-")
    return past_digits(text, digits) if is_digit(text[digits]) else start


cdef inline Index past_number(const char* text, Index start) noexcept:
    cdef Index end = past_mantissa(text, start)
    return past_exponent(text, end) if end > start else start


cdef inline double rounded_quotient(uint64_t whole, double divisor) noexcept:
    """The nearest float, or -1 if the quotient is too near a tie between two floats to tell."""
    if whole < 1ULL << 53:  # both operands are exact, so the quotient is rounded correctly
        return <int64_t>whole / divisor
    cdef double leading = <double>whole
    cdef double quotient = leading / divisor
    cdef int64_t trailing = <int64_t>(whole - <uint64_t>leading)
    if trailing == 0:
        return quotient
    cdef double correction = (fma(-quotient, divisor, leading) + trailing) / divisor
    cdef double nearest = quotient + correction * (1 + 1e-9)
    return nearest if nearest == quotient + correction * (1 - 1e-9) else -1


cdef inline uint64_t with_digits(uint64_t whole, const char* digits, Index count) noexcept:
    """The number that is written as `whole` and then those digits."""
    cdef uint64_t values
    cdef Index taken
    while count > 0:
        taken = min(count, <Index>CHUNK)
        # Neighbours are joined: digits into pairs, pairs into fours, and those into eight.
        values = first_letters(digits, taken) & 0x0F * ONES
        values = (values * 10 + (values >> 8)) & 0x00FF00FF00FF00FFULL
        values = (values * 100 + (values >> 16)) & 0x0000FFFF0000FFFFULL
        values = (values * 10_000 + (values >> 32)) & 0xFFFFFFFFULL
        whole = whole * <uint64_t><int64_t>POWERS_OF_TEN[taken] + values
        digits += taken
        count -= taken
    return whole


cdef inline double float_between(const char* text, Index start, Index end) except -1:
    """Of an unsigned number that is no longer than LONGEST_TEXT."""
    cdef Index point = min(past_digits(text, start), end), first = start
    cdef Index decimals = max(end - point - 1, 0)
    cdef uint64_t whole
    cdef double value
    while end - first > WHOLE_DIGITS and text[first] in b"0.":
        first += 1
    cdef Index digits = end - first - (first <= point < end)
    if past_mantissa(text, start) >= end and digits <= WHOLE_DIGITS and decimals <= EXACT_POWER:
        whole = with_digits(0, text + start, point - start)
        whole = with_digits(whole, text + point + 1, decimals)
        value = rounded_quotient(whole, POWERS_OF_TEN[decimals])
        if value >= 0:
            return value
    return any_float_between(text, start, end)


cdef double any_float_between(const char* text, Index start, Index end) except -1:
    cdef char[LONGEST_TEXT + 1] copy
    memcpy(copy, text + start, end - start)
    copy[end - start] = 0
    return PyOS_string_to_double(copy, NULL, NULL)
