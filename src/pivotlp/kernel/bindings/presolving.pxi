# Presolve as a block uses it: a problem on its way in, and a verdict on its way out.

@cython.final
cdef class Presolved:
    """Presolved(job, fill, steady): the steps for a compressed matrix; see find_eliminations."""

    cdef Presolve presolve
    cdef Memory memory
    cdef readonly tuple shape, whole_shape
    cdef readonly bint rests_on_bounds

    def __init__(self, Job job not None, Index fill, Steady steady):
        cdef Arena arena = Arena(NULL, 0), other = arena
        cdef Data data = problem_at(&job.sources, 0)
        cdef Eliminator eliminator
        if not job.settings.starts or matrix_entries(&job.settings) >= 1 << 28:
            raise ValueError("presolve needs a compressed matrix of under 2**28 entries")
        eliminator.settings, eliminator.presolve = &job.settings, &self.presolve
        eliminator.steady = steady
        carve_presolve(&self.presolve, &job.settings, &arena)
        carve_eliminator(&eliminator, &other)
        self.memory, _memory = allocate(&arena), allocate(&other)
        carve_presolve(&self.presolve, &job.settings, &arena)
        carve_eliminator(&eliminator, &other)
        with nogil:
            find_eliminations(&eliminator, &data, fill)
        self.shape = self.presolve.m, self.presolve.n
        self.rests_on_bounds = self.presolve.forcings > 0
        self.whole_shape = job.settings.m, job.settings.n

    cdef cnp.ndarray reduced_basis(self, cnp.ndarray positions):
        cdef Index m = self.whole_shape[0], n = self.whole_shape[1]
        cdef cnp.ndarray whole = positions.copy()
        cdef cnp.ndarray found = new_array(cnp.NPY_INT8, 1, 1, self.presolve.n + self.presolve.m)
        reduce_basis(
            &self.presolve, n, <signed char*>writable(whole, cnp.NPY_INT8, n + m),
            <signed char*>cnp.PyArray_DATA(found),
        )
        return found

    cdef cnp.ndarray reduced_ends(self, cnp.ndarray ends, Index first_logical):
        """The end of a variable of T that each end of a column is. A fixed column has the first."""
        cdef const Presolve* presolve = &self.presolve
        cdef cnp.ndarray found = zeros(2 * sum(self.whole_shape), "intp")
        cdef cnp.npy_intp* end = <cnp.npy_intp*>cnp.PyArray_DATA(found)
        cdef const Elimination* step
        cdef Index gap = first_logical - presolve.n, k
        for k in range(2 * (presolve.n + presolve.m)):
            end[2 * presolve.variables[k // 2] + k % 2] = k if k < 2 * presolve.n else k + 2 * gap
        for k in range(2 * presolve.steps - 1, -1, -1):
            step = presolve.step + k // 2
            if step.partner >= 0:
                end[2 * step.variable + k % 2] = end[2 * step.partner + (k % 2 ^ (step.factor < 0))]
        return found[ends]


cdef Reading reduce_problem(Reducer* reducer, Data* data, Reduced* outcome) noexcept nogil:
    """Read the caller's problem. If it is sound, say how its reduction went, and replace `data`."""
    cdef Lp* whole = &reducer.proposal.lp
    cdef bint new_costs = data.c != whole.state.data.c
    cdef bint new_limits = not same_limits(data, &whole.state.data)
    cdef Reading reading = read_problem(whole, data, new_limits)
    if not whole.state.usable:
        whole.state.usable = scale_proposal(whole)
        reading = reading if whole.state.usable else NOT_FINITE
    outcome[0] = reduce_limits(reducer) if reading == SOUND and new_limits else REDUCED
    if reading != SOUND or outcome[0] != REDUCED:
        invalidate(&whole.state, VECTORS_GONE)
        return reading
    if new_costs:
        reduce_costs(reducer)
    reducer.data.A_ub = reducer.presolve.values
    data[0] = reducer.data
    return SOUND


cdef bint write_if_accepted(Reducer* reducer, Job job, Index index) noexcept nogil:
    cdef Proposal* proposal = &reducer.proposal
    if not is_accepted(proposal):
        return False
    proposal.lp.index = index
    write_verdict(&job.targets, &job.ends, &proposal.lp, &proposal.proof)
    return True
