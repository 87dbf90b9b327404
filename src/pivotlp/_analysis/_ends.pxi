# The ends of a range, as the entries of the tableau narrow them.

cdef struct Interval:
    double low, high


cdef Interval EVERYTHING = Interval(-INFINITY, INFINITY)


cdef struct Ends:
    Interval firm   # the steps that the columns with no entry in doubt allow;
    Interval sure   # that the other columns' sure entries allow,
    Interval risky  # and that the rest allow at worst


cdef inline void narrow(Interval* steps, double rate, Interval room) noexcept:
    """Keep the steps t for which t * rate stays within `room`, which holds zero."""
    cdef double one = room.low / rate, other = room.high / rate
    if rate:
        steps.low = max(steps.low, min(one, other))
        steps.high = min(steps.high, max(one, other))


cdef inline void narrow_ends(
    Ends* ends, double rate, double error, Interval room, double room_error, bint is_firm
) noexcept:
    if error == 0 and room_error == 0:
        narrow(&ends.firm if is_firm else &ends.sure, rate, room)
    elif not fabs(rate) + error + room_error < INFINITY:
        ends.risky = Interval(NAN, NAN)
    elif ends.risky.low == ends.risky.low:
        if fabs(rate) > ESTIMATE_LEEWAY * error and room_error == 0:  # its sign at least is sure
            narrow(&ends.sure, rate - copysign(8 * error, rate), room)
        room = Interval(min(0.0, room.low + 8 * room_error), max(0.0, room.high - 8 * room_error))
        narrow(&ends.risky, rate - 8 * error, room)
        narrow(&ends.risky, rate + 8 * error, room)


cdef inline Interval known_ends(Ends ends) noexcept:
    cdef double low = max(ends.firm.low, ends.sure.low), high = min(ends.firm.high, ends.sure.high)
    return Interval(low if ends.risky.low <= low else NAN, high if ends.risky.high >= high else NAN)


cdef inline double if_rough(double error, double number) noexcept:
    return 0 if error <= SURE_SHARE * (fabs(number) + 1) else error if error > 0 else INFINITY


cdef inline double at_limit_within(double noise, double value, Interval limits) noexcept:
    cdef double nearer = limits.low if value - limits.low <= limits.high - value else limits.high
    return nearer if fabs(value - nearer) <= noise else value
