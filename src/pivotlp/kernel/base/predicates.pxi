# Facts about a vector of variables, each with a value, bounds and a reduced cost.
#
# They hold whether the vector is a part of one problem, or has a problem in each lane.


cdef inline void drop_stand_ins(vec* lower, vec* upper) noexcept nogil:
    """They become infinite, but not in an equality. So does NaN, which is how None arrives."""
    cdef mask is_equality = veq(lower[0], upper[0])
    cdef mask has_lower = mor(vgt(lower[0], vset(-INFINITE_BOUND)), is_equality)
    cdef mask has_upper = mor(vlt(upper[0], vset(INFINITE_BOUND)), is_equality)
    lower[0] = vselect(has_lower, lower[0], vset(-INFINITY))
    upper[0] = vselect(has_upper, upper[0], vset(INFINITY))


cdef inline mask are_crossed(vec lower, vec upper) noexcept nogil:
    """No value lies between the bounds. Two equal infinities differ by NaN, and count too."""
    return mnot(vge(vsub(upper, lower), vzero()))


cdef inline mask is_boxed(vec lower, vec upper) noexcept nogil:
    return mand(vlt(lower, upper), is_finite(vsub(upper, lower)))


cdef inline mask is_inside(vec value, vec lower, vec upper) noexcept nogil:
    """A nonbasic variable that is, has no bound or only far ones."""
    return mand(vlt(value, upper), vgt(value, lower))


cdef inline vec anchor(vec lower, vec upper) noexcept nogil:
    """Where a nonbasic variable rests by default: the nearer bound, or 0 between far ones."""
    cdef vec nearer = vselect(vle(vabs(lower), vabs(upper)), lower, upper)
    cdef mask around_zero = mand(vlt(lower, vzero()), vgt(upper, vzero()))
    return vkeep(mnot(mand(around_zero, vgt(vabs(nearer), vset(NEAR_BOUND)))), nearer)


cdef inline vec favoured_value(
    vec value, vec lower, vec upper, vec cost, double tolerance
) noexcept nogil:
    """The bound that a reduced cost points to, if that bound is near; else the value as it is."""
    cdef mask up = mand(vlt(cost, vset(-tolerance)), vle(vabs(upper), vset(NEAR_BOUND)))
    cdef mask down = mand(vgt(cost, vset(tolerance)), vle(vabs(lower), vset(NEAR_BOUND)))
    return vselect(up, upper, vselect(down, lower, value))


cdef inline mask improves(
    vec value, vec lower, vec upper, vec cost, double tolerance
) noexcept nogil:
    """The variable is free to move in the direction that lowers the objective."""
    return mor(
        mand(vlt(cost, vset(-tolerance)), vlt(value, upper)),
        mand(vgt(cost, vset(tolerance)), vgt(value, lower)),
    )


cdef inline vec usable_gain(vec value, vec lower, vec upper, vec cost) noexcept nogil:
    """How fast the objective can fall as the variable moves; not positive if it cannot."""
    return vmax(vkeep(vlt(value, upper), vneg(cost)), vkeep(vgt(value, lower), cost))


cdef inline vec side_of(vec value, vec lower, vec upper) noexcept nogil:
    """-1 at the lower bound, 1 at the upper, and 0 at neither or both."""
    return vsub(vkeep(veq(value, upper), vset(1)), vkeep(veq(value, lower), vset(1)))


cdef inline vec value_on(vec side, vec lower, vec upper, double reach) noexcept nogil:
    """The bound on that side, if it is within reach.

    Only a rebuild may return to a far bound. A new problem that started there would be blind to
    its own limits, and might never have a reason to leave.
    """
    cdef vec bound = vselect(vgt(side, vzero()), upper, lower)
    cdef mask taken = mand(vne(side, vzero()), vlt(vabs(bound), vset(reach)))
    return vselect(taken, bound, anchor(lower, upper))


cdef inline vec violation(vec value, vec lower, vec upper) noexcept nogil:
    return vmax(vsub(lower, value), vsub(value, upper))


cdef inline vec room_to_move(mask rising, vec value, vec lower, vec upper) noexcept nogil:
    return vselect(rising, vsub(upper, value), vsub(value, lower))


cdef inline vec mirrored_cost(vec value, vec lower, vec upper, vec cost) noexcept nogil:
    """Mirroring keeps the costs apart, where zeroing would make every ratio test a tie."""
    return vkeep(mor(veq(value, lower), veq(value, upper)), vneg(cost))
