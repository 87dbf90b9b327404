# The general block: a problem in each slot, of any size, with every remedy.

cdef enum:
    MOST_REFINED = 6  # this many take about as long as the way from the base


cdef class Block(Workspace):
    """Block(job, watch, observer, problems): for jobs of that shape and about that many problems.

    `observer(x, phase, nit)`, unless None, is called after each iteration.
    """

    cdef Lp* slots
    cdef Scratch scratch
    cdef const signed char* given_basis
    cdef bint has_basis
    cdef Block base
    cdef bint one_matrix  # every job has T's matrix, wherever that lies
    cdef double cold_pivots  # of the latest cold start
    cdef bint has_left_base
    cdef Index refined  # verdicts that needed refinement since then
    cdef object observer, basis_owner

    def __init__(self, Job job not None, watch, observer, Index problems=1):
        self.prepare(job, watch)
        self.observer = observer
        if observer is not None:
            self.watch.report = report_iteration
        # Each warm start needs the tableau of the problem before it.
        self.make_room(job.settings.m, job.settings.n, 1 if job.is_chain() else problems)
        self.assign(job)

    cdef make_room(self, Index m, Index n, Index problems):
        cdef Arena arena = Arena(NULL, 0)
        cdef Lp model
        cdef Index i
        carve_lp(&model, m, n, &arena)
        self.capacity = self.rota.tableaux = slots_for(problems, arena.used + sizeof(Lp))
        arena.used *= self.capacity
        carve(&arena, self.capacity * sizeof(Lp))
        carve_scratch(&self.scratch, m, n, &arena)
        self.memory = allocate(&arena)
        self.slots = <Lp*>carve(&arena, self.capacity * sizeof(Lp))
        carve_scratch(&self.scratch, m, n, &arena)
        for i in range(self.capacity):
            carve_lp(&self.slots[i], m, n, &arena)
            attach(&self.slots[i], &self.settings, &self.watch, &self.counts, &self.scratch)

    cdef void forget(self) noexcept:
        cdef Index i
        cdef TableauState* state
        cdef bint copied  # this only saves work in the next copy of the base
        for i in range(self.capacity):
            state = &self.slots[i].state
            copied = state.copied
            memset(state, 0, sizeof(TableauState))
            state.copied = copied
        if self.base is not None and self.base.cold_pivots:
            self.cold = Tally(self.base.cold_pivots, 1)

    def start_from(self, cnp.ndarray positions):
        """Start the next problem from a basis: an int8 position for each column and each row."""
        cdef Settings* settings = &self.settings
        self.given_basis = <signed char*>target(positions, cnp.NPY_INT8, settings.n + settings.m)
        self.basis_owner = positions

    cpdef basis(self):
        """The last basis of the first slot, as `start_from` takes it; or None."""
        cdef Index m = self.slots.basic.count, n = self.slots.nonbasic.count
        cdef cnp.npy_intp size = n + m
        cdef signed char* position = self.scratch.block.position
        cdef cnp.ndarray positions
        if not self.has_basis:
            return None
        positions = cnp.PyArray_EMPTY(1, &size, cnp.NPY_INT8, 0)
        record_basis(self.slots, position)
        memcpy(cnp.PyArray_BYTES(positions), position, n)
        memcpy(cnp.PyArray_BYTES(positions) + n, position + self.slots.layout.first_logical, m)
        return positions

    def make_base(self):
        """Get the first slot's tableau ready for other blocks to follow. False if it is useless."""
        if self.slots.state.usable:
            with nogil:
                polish(self.slots)
            self.slots.state.usable &= not self.watch.stopped
            self.report_errors()
        return self.slots.state.usable

    def follow(self, Block base not None):
        """Start each job from a base that has its matrix, and return there from a poor tableau."""
        if base.settings.m != self.settings.m or base.settings.n != self.settings.n:
            raise ValueError("the base does not have the shape of the block")
        self.base, self.one_matrix, self.slots.state.copied = base, True, False

    cdef Index perform(self, Step step) noexcept nogil:
        cdef Index unsettled = 0, i
        if step == LOAD_STEP:
            return self.load_slots()
        for i in range(self.loaded):
            advance(&self.slots[i], step)
            if step == CHECK_STEP and self.slots[i].stage != IDLE:
                unsettled += not self.settle(&self.slots[i])
        return unsettled

    cdef Index load_slots(self) noexcept nogil:
        cdef Index index
        self.loaded = 0
        while self.loaded < self.capacity and self.next < self.job.count and not self.not_finite:
            index = self.next_problem()
            if self.job.targets.status[index] == UNSOLVED:
                self.loaded += self.load_slot(self.slots + self.loaded, index)
        return self.loaded

    cdef inline bint prefers_base(self, Lp* lp, const Data* data) noexcept nogil:
        """It is nearer, for a problem that changes a few of its limits; or T has become inexact."""
        lp.state.current &= not lp.state.worn
        lp.state.worn = False  # a follower has no need to rebuild
        return self.has_left_base and (
            self.refined >= MOST_REFINED
            or limits_apart(&self.settings, data, &self.base.slots.state.data)
            < limits_apart(&self.settings, data, &lp.state.data)
        )

    cdef Start choose_start(self, Lp* lp, const Data* data, Index index) noexcept nogil:
        """Give the slot the best tableau that there is for this problem."""
        cdef const Patch* patch = &self.job.sources.patch
        cdef TableauState* state = &lp.state
        cdef bint warm = self.prefers_warm()
        cdef bint known = state.usable and (
            self.one_matrix or (state.data.A_ub == data.A_ub and state.data.A_eq == data.A_eq)
        )
        if warm and self.base is not None and (not known or self.prefers_base(lp, data)):
            self.has_left_base, self.refined = False, 0
            copy_tableau(lp, self.base.slots)
            if self.settings.sense != self.base.settings.sense:
                state.data.c = NULL
            spend(&self.watch, lp.lines.count * lp.layout.stride)
            self.counts.base_starts += 1
            known = True
        if patch.entries:
            apply_patch(&self.job.sources, index)
            known = known and warm and replace_patched(lp, patch, index)
        return NEW_MATRIX if not known else WARM_START if warm else SAME_MATRIX

    cdef bint load_slot(self, Lp* lp, Index index) noexcept nogil:
        """Set up one problem. False if it needs no slot, being answered already."""
        cdef const Settings* settings = &self.settings
        cdef Data data = problem_at(&self.job.sources, index)
        cdef const signed char* basis = NULL
        cdef Start kind = NEW_MATRIX
        cdef Reading reading
        self.has_basis = False
        if spend(&self.watch, 64 * (settings.m + settings.n + 16)):
            write_blank(&self.job.targets, settings, index, LIMIT, 0)
            return False
        if self.given_basis:
            basis, self.given_basis = self.given_basis, NULL
        else:
            kind = self.choose_start(lp, &data, index)
        lp.index, lp.iterations = index, 0
        reading = take_problem(lp, &data, kind, basis)
        if reading != SOUND:
            self.not_finite = reading == NOT_FINITE
            write_crossed(&self.job.targets, settings, index)
            return False
        self.counts.warm_starts += lp.warm
        self.counts.cold_starts += not lp.warm
        return True

    cdef bint settle(self, Lp* lp) noexcept nogil:
        cdef Proof proof
        if not is_settled(lp, &proof):
            return False
        write_answer(&self.job.targets, lp, &proof)
        if self.job.ends.count and (lp.status == OPTIMAL or lp.status == UNBOUNDED):
            answer_ends(&self.job.ends, &self.job.targets, lp, &proof)
        self.record(lp.warm, lp.iterations)
        self.has_basis = True
        self.refined += lp.status != LIMIT and lp.status != NUMERICAL and proof.refined
        self.has_left_base |= lp.iterations > 0 or not lp.state.copied
        if not lp.warm:
            self.cold_pivots = lp.iterations
        if self.job.count > 1 and is_poor_start(lp) and not (
            self.base is not None and is_poor_start(self.base.slots) and lp.rung <= MILD_RUNGS
        ):
            lp.state.usable = False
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
