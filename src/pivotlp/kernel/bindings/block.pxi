# The general block: one problem at a time, of any size, with every remedy.

cdef enum:
    MOST_REFINED = 6  # this many take about as long as the way from the base


cdef class Block(Workspace):
    """Block(job, watch, observer, presolved): for jobs of that shape.

    `observer(x, phase, nit)`, unless None, is called after each iteration. With
    `presolved`, T is the smaller problem's, and what the check refuses is left unsolved.
    """

    cdef Lp lp
    cdef Scratch scratch
    cdef Memory scratch_memory
    cdef Presolved presolved
    cdef Reducer reducer  # in use if it has a presolve
    cdef const signed char* given_basis
    cdef bint has_basis
    cdef Block base
    cdef bint one_matrix  # every job has T's matrix, wherever that lies
    cdef double cold_pivots  # of the latest cold start
    cdef bint has_left_base
    cdef Index refined  # verdicts that needed refinement since then
    cdef Index doubted  # verdicts in a row for which T was ill-conditioned
    cdef object observer, basis_owner

    def __init__(self, Job job not None, watch, observer=None, Presolved presolved=None):
        self.adopt(job, presolved)
        self.prepare(job, watch)
        self.observer = observer
        if observer is not None:
            self.watch.report = report_iteration
        self.make_room(self.settings.m, self.settings.n)
        self.assign(job)

    cdef adopt(self, Job job, Presolved presolved):
        if presolved is not None:
            if presolved.whole_shape != (job.settings.m, job.settings.n) or job.ends.of_rows:
                raise ValueError("the presolve does not suit the job")
            self.presolved, self.reducer.presolve = presolved, &presolved.presolve
            self.one_matrix = True

    cdef void take_settings(self) noexcept:
        self.settings = self.reducer.whole = self.job.settings
        if self.reducer.presolve:
            narrow_settings(self.reducer.presolve, &self.settings)

    cdef void carve_all(self, Index m, Index n, Arena* arena) noexcept:
        carve_lp(&self.lp, m, n, arena)
        if self.reducer.presolve:
            carve_reducer(&self.reducer, arena)

    cdef make_room(self, Index m, Index n):
        """The scratch arrays are not zeroed: beside a thin T, they are most of the memory."""
        cdef Arena arena = Arena(NULL, 0), other = arena
        cdef Proposal* proposal = &self.reducer.proposal
        self.carve_all(m, n, &arena)
        carve_scratch(&self.scratch, m, n, &other)
        self.memory, self.scratch_memory = allocate(&arena), allocate(&other, False)
        self.carve_all(m, n, &arena)
        carve_scratch(&self.scratch, m, n, &other)
        attach(&self.lp, &self.settings, &self.watch, &self.counts, &self.scratch)
        attach(&proposal.lp, &self.reducer.whole, &self.watch, &self.counts, &proposal.scratch)

    cdef void forget(self) noexcept:
        invalidate(&self.lp.state, TABLEAU_LOST)
        invalidate(&self.reducer.proposal.lp.state, VECTORS_GONE)
        self.doubted = 0
        if self.base is not None and self.base.cold_pivots:
            self.cold = Tally(self.base.cold_pivots, 1)

    def start_from(self, cnp.ndarray positions):
        """Start the next problem from a basis: an int8 position for each column and each row."""
        cdef Settings* settings = &self.settings
        if self.presolved is not None:
            positions = self.presolved.reduced_basis(positions)
        self.given_basis = <signed char*>writable(positions, cnp.NPY_INT8, settings.n + settings.m)
        self.basis_owner = positions

    cpdef basis(self):
        cdef Index size = self.reducer.whole.n + self.reducer.whole.m
        cdef cnp.ndarray positions
        if not self.has_basis or not self.reducer.presolve:
            return basis_of(&self.lp) if self.has_basis else None
        positions = new_array(cnp.NPY_INT8, 1, 1, size)
        memcpy(cnp.PyArray_DATA(positions), self.reducer.proposal.position, size)
        return positions

    def make_base(self):
        """Get the tableau ready for other blocks to follow. False if it is useless."""
        if self.lp.state.usable:
            with nogil:
                polish(&self.lp)
            if self.watch.stopped:
                invalidate(&self.lp.state, TABLEAU_LOST)
            self.report_errors()
        return self.lp.state.usable

    def follow(self, Block base not None):
        """Start each job from a base that has its matrix, and return there from a poor tableau."""
        if base.presolved is not self.presolved or not (
            base.settings.m == self.settings.m and base.settings.n == self.settings.n
        ):
            raise ValueError("the base does not have the shape of the block")
        self.base, self.one_matrix = base, True
        invalidate(&self.lp.state, BASE_REPLACED)
        self.forget()

    cdef bint perform(self, Step step) noexcept nogil:
        cdef Index index
        while step == LOAD_STEP and self.next < self.job.count and not self.not_finite:
            index = self.next_problem()
            if self.job.targets.status[index] == UNSOLVED and self.load_problem(&self.lp, index):
                return True
        advance(&self.lp, step)
        return step == CHECK_STEP and self.settle(&self.lp)

    cdef inline bint prefers_base(self, Lp* lp, const Data* data) noexcept nogil:
        """It is nearer, for a problem that changes a few of its limits; or T has become inexact."""
        if lp.state.drifted:
            invalidate(&lp.state, POINT_MOVED)
        lp.state.drifted = False  # a follower has no need to rebuild
        return self.has_left_base and (
            self.refined >= MOST_REFINED
            or limits_apart(&self.settings, data, &self.base.lp.state.data)
            < limits_apart(&self.settings, data, &lp.state.data)
        )

    cdef Start choose_start(self, Lp* lp, const Data* data, Index index) noexcept nogil:
        """Give T the best tableau that there is for this problem."""
        cdef const Patch* patch = &self.job.sources.patch
        cdef TableauState* state = &lp.state
        cdef bint warm = self.prefers_warm()
        cdef bint known = state.usable and (
            self.one_matrix or (state.data.A_ub == data.A_ub and state.data.A_eq == data.A_eq)
        )
        if warm and self.base is not None and (not known or self.prefers_base(lp, data)):
            self.has_left_base, self.refined = False, 0
            copy_tableau(lp, &self.base.lp)
            if self.settings.sense != self.base.settings.sense:
                invalidate(state, COSTS_GONE)
            spend(&self.watch, lp.lines.count * lp.layout.stride)
            self.counts.base_starts += 1
            known = True
        # Only its history may be ill-conditioned, and a rebuild is cheaper than refining for ever.
        if self.doubted >= 4 and not self.doubted & (self.doubted - 1) and state.age:
            state.drifted, state.carried = state.drifted or state.ill_conditioned, False
        if patch.entries:
            apply_patch(&self.job.sources, index)
            known = known and warm and replace_patched(lp, patch, index)
        return NEW_MATRIX if not known else WARM_START if warm else SAME_MATRIX

    cdef bint load_problem(self, Lp* lp, Index index) noexcept nogil:
        """Set up one problem. False if it needs no pivots, being answered already."""
        cdef const Settings* settings = &self.settings
        cdef Data data = problem_at(&self.job.sources, index)
        cdef const signed char* basis = NULL
        cdef Start kind = NEW_MATRIX
        cdef Reading reading
        self.has_basis = False
        if spend(&self.watch, 64 * (settings.m + settings.n + 16)):
            write_blank(&self.job.targets, &self.job.settings, index, LIMIT, 0)
            return False
        if self.reducer.presolve and not self.reduce(&data, index):
            return False
        if self.given_basis:
            basis, self.given_basis = self.given_basis, NULL
        else:
            kind = self.choose_start(lp, &data, index)
        lp.index, lp.iterations = index, 0
        reading = take_problem(lp, &data, kind, basis)
        if reading != SOUND:
            if not self.reducer.presolve:
                self.refuse(reading, index)
            return False
        self.counts.warm_starts += lp.warm
        self.counts.cold_starts += not lp.warm
        return True

    cdef void refuse(self, Reading reading, Index index) noexcept nogil:
        self.not_finite = reading == NOT_FINITE
        write_crossed(&self.job.targets, &self.job.settings, index)

    cdef bint reduce(self, Data* data, Index index) noexcept nogil:
        """Return whether there is a smaller problem to solve."""
        cdef Reduced outcome
        cdef Reading reading = reduce_problem(&self.reducer, data, &outcome)
        if reading != SOUND:
            self.refuse(reading, index)
        elif outcome == CONFLICTING:
            propose_conflict(&self.reducer)
            write_if_accepted(&self.reducer, self.job, index)
        return reading == SOUND and outcome == REDUCED

    cdef bint restore(self, Lp* lp, const Proof* proof) noexcept nogil:
        """Return False if the verdict was refused, and is to be refined and proposed again."""
        self.has_basis = lp.status != LIMIT and lp.status != NUMERICAL
        if lp.status == LIMIT:
            write_blank(&self.job.targets, &self.job.settings, lp.index, LIMIT, lp.iterations)
        if not self.has_basis:
            return True
        propose_verdict(&self.reducer, lp, proof, positions_in(lp))
        if write_if_accepted(&self.reducer, self.job, lp.index) or lp.attempt:
            return True
        invalidate(&lp.state, POINT_MOVED)
        send_to_repair(lp, UNPROVEN)
        return False

    cdef bint settle(self, Lp* lp) noexcept nogil:
        cdef Proof proof
        if not is_settled(lp, &proof):
            return False
        if not self.reducer.presolve:
            write_verdict(&self.job.targets, &self.job.ends, lp, &proof)
            self.has_basis = True
        elif not self.restore(lp, &proof):
            return False
        self.record(lp.warm, lp.iterations)
        self.refined += lp.status != LIMIT and lp.status != NUMERICAL and proof.refined
        self.doubted = self.doubted + 1 if lp.state.ill_conditioned else 0
        self.has_left_base |= lp.iterations > 0 or not lp.state.copied
        if not lp.warm:
            self.cold_pivots = lp.iterations
        if self.job.count > 1 and is_poor_start(lp) and not (
            self.base is not None and is_poor_start(&self.base.lp) and lp.attempt <= MILD_ATTEMPTS
        ):
            invalidate(&lp.state, TABLEAU_LOST)
        return True


cdef bint report_iteration(void* owner, void* problem) noexcept nogil:
    cdef Lp* lp = <Lp*>problem
    cdef double* x = lp.scratch.block.iterate
    cdef Index j
    scatter(x, &lp.basic, lp.basic.value)
    scatter(x, &lp.nonbasic, lp.nonbasic.value)
    with gil:
        block = <Block>owner
        try:
            point = [x[j] * lp.scale[j] * lp.state.value_unit for j in range(lp.nonbasic.count)]
            block.observer(point, 1 if lp.stage == PHASE_ONE else 2, lp.iterations)
            return False
        except BaseException as error:
            block.error = error
            return True
