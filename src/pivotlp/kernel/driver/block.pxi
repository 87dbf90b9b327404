# The general block: a problem in each slot, of any size, with every remedy.


cdef inline bint same_matrix(Lp* lp, const Data* data) noexcept nogil:
    cdef Data* own = &lp.state.data
    return lp.state.usable and own.A_ub == data.A_ub and own.A_eq == data.A_eq


@cython.final
cdef class Block(Workspace):
    """Block(job, watch, observer, problems): for jobs of that shape and about that many problems.

    `observer(x, phase, nit)`, unless None, is called after each iteration.
    """

    cdef Lp* slots
    cdef Scratch scratch
    cdef const signed char* given_basis
    cdef object observer, basis_owner

    def __init__(self, Job job not None, watch, observer, Index problems=1):
        cdef Arena arena = Arena(NULL, 0)
        cdef Lp model
        cdef Index m = job.settings.m, n = job.settings.n, i
        self.prepare(job, watch)
        self.observer = observer
        if observer is not None:
            self.watch.report = report_iteration

        carve_lp(&model, m, n, &arena)
        self.rota.tableaux = self.capacity = slots_for(problems, arena.used + sizeof(Lp))
        arena.used *= self.capacity
        carve(&arena, self.capacity * sizeof(Lp))
        carve_scratch(&self.scratch, m, n, &arena)
        self.memory = allocate(&arena)
        self.slots = <Lp*>carve(&arena, self.capacity * sizeof(Lp))
        carve_scratch(&self.scratch, m, n, &arena)
        for i in range(self.capacity):
            carve_lp(&self.slots[i], m, n, &arena)
            self.slots[i].settings, self.slots[i].watch = &self.settings, &self.watch
            self.slots[i].counts, self.slots[i].scratch = &self.counts, &self.scratch
        self.assign(job)

    cdef void forget(self) noexcept:
        cdef Index i
        for i in range(self.capacity):
            memset(&self.slots[i].state, 0, sizeof(TableauState))

    def start_from(self, cnp.ndarray positions):
        """Start from a basis: an int8 position for each column, then for each row."""
        cdef Settings* settings = &self.settings
        self.given_basis = <signed char*>target(positions, cnp.NPY_INT8, settings.n + settings.m)
        self.basis_owner = positions

    def basis(self):
        """The last basis of the first slot, as `start_from` takes it."""
        cdef Index m = self.settings.m, n = self.settings.n
        cdef cnp.npy_intp size = n + m
        cdef cnp.ndarray positions = cnp.PyArray_EMPTY(1, &size, cnp.NPY_INT8, 0)
        cdef char* entries = cnp.PyArray_BYTES(positions)
        cdef signed char* position = self.scratch.block.position
        if not self.slots[0].state.usable:
            return None
        record_basis(&self.slots[0], position)
        memcpy(entries, position, n)
        memcpy(entries + n, position + self.slots.layout.first_logical, m)
        return positions

    cdef Index perform(self, Step step) noexcept nogil:
        cdef Index unsettled = 0, i
        cdef Lp* lp
        if step == LOAD_STEP:
            return self.load_slots()
        for i in range(self.loaded):
            lp = &self.slots[i]
            spoil_scratch(&self.scratch)
            if step == PHASE_ONE_STEP and lp.stage == PHASE_ONE:
                phase_one(lp)
            elif step == PHASE_TWO_STEP and lp.stage == PHASE_TWO:
                phase_two(lp)
            elif step == REPAIR_STEP and lp.stage == REPAIR:
                repair(lp)
            elif step == CHECK_STEP and lp.stage != IDLE:
                unsettled += not self.settle(lp)
        return unsettled

    cdef Index load_slots(self) noexcept nogil:
        cdef Sources* sources = &self.job.sources
        cdef Index room = self.capacity, count = self.job.count, index
        cdef bint prefer_warm = self.prefers_warm()
        if self.next == 0 and prefer_warm and not (sources.A_ub.step or sources.A_eq.step):
            room = min(room, 1 + count // 256, 4)  # a few cold solves give the others their start
        self.loaded = 0
        while self.loaded < room and self.next < count and not self.not_finite:
            index = self.next_problem()
            if self.job.targets.status[index] == UNSOLVED:
                self.loaded += self.load_slot(self.slots + self.loaded, index, prefer_warm)
        return self.loaded

    cdef bint load_slot(self, Lp* lp, Index index, bint prefer_warm) noexcept nogil:
        """Set up one problem. False if it needs no slot, being answered already."""
        cdef signed char* position = self.scratch.block.position
        cdef const Settings* settings = &self.settings
        cdef Data data = problem_at(&self.job.sources, index)
        cdef bint known, new_costs
        cdef Reading reading
        if spend(&self.watch, 256 * (settings.m + settings.n + 4)):
            write_blank(&self.job.targets, settings, index, LIMIT, 0)
            return False
        spoil_scratch(&self.scratch)
        lp.borrowed = lp != self.slots and not same_matrix(lp, &data) and same_matrix(lp - 1, &data)
        if lp.borrowed:
            copy_tableau(lp, lp - 1)
        known = same_matrix(lp, &data)
        lp.index, lp.iterations, lp.untried = index, 0, 1 << PRIMAL | 1 << DUAL
        lp.warm = known and prefer_warm
        begin_attempt(lp, 0, settings.method)
        new_costs = not lp.warm or lp.state.worn or data.c != lp.state.data.c
        if lp.warm and lp.state.worn:
            rebuild(lp, False)

        reading = read_vectors(lp, &data)
        if reading == CROSSED and uncross_rows(lp):
            reading = SOUND
        if not lp.warm:
            copy_matrix(lp)
            if known:
                apply_scale(lp)
            elif not scale_matrix(lp, False):
                reading = NOT_FINITE
        lp.state.usable = reading == SOUND
        if reading != SOUND:
            self.not_finite = reading == NOT_FINITE
            # Bounds that cross are their own proof: the certificate needs no row.
            write_blank(&self.job.targets, settings, index, INFEASIBLE, 0)
            write_vector(self.job.targets.duals + index * settings.m, NULL, settings.m, 0)
            return False

        if self.given_basis:
            memcpy(position, self.given_basis, settings.n)
            memcpy(position + lp.layout.first_logical, self.given_basis + settings.n, settings.m)
            lp.warm = True
            install_basis(lp, position, FAR_BOUND)
            refine_solution(lp)
        else:
            start(lp, new_costs)
        self.counts.warm_starts += lp.warm
        self.counts.cold_starts += not lp.warm
        lp.stage = PHASE_ONE
        return True

    cdef bint settle(self, Lp* lp) noexcept nogil:
        """Store the verdict if it needs no proof or has one; else mark it for repair."""
        cdef BlockScratch* room = &self.scratch.block
        cdef Proof proof
        proof.primal, proof.dual, proof.size = room.primal, room.dual, room.size
        cdef bint settled = lp.stage == VERDICT and (
            lp.status == LIMIT or lp.status == NUMERICAL or is_proven(lp, &proof)
        )
        if self.watch.stopped:
            lp.status = LIMIT
        elif not settled:
            return False
        write_answer(&self.job.targets, lp, &proof)
        if not (lp.warm and lp.borrowed):
            self.record(lp.warm, lp.iterations)
        # A repaired tableau may be rescaled or ill-conditioned: no start for the next problem.
        if (lp.rung or lp.state.delicate) and self.job.count > 1:
            lp.state.usable = False
        lp.stage = IDLE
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
