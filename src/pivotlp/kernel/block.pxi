# A block: a cache-sized set of slots that two_phase.py takes through the method, a step a call.

cdef enum:
    BLOCK_BYTES = 384 * 1024  # with the inputs that stream past it, within a typical L2 cache
    MOST_SLOTS = 256          # enough to share Python's cost among the smallest problems
    BRIEF_CELLS = 1024        # a step on less is over before another thread could use the GIL

cdef enum Step:
    LOAD_STEP, PHASE_ONE_STEP, PHASE_TWO_STEP, CHECK_STEP, REPAIR_STEP


cdef struct Tally:
    double pivots, problems


cdef inline bint same_matrix(Lp* lp, const Data* data) noexcept nogil:
    cdef Data* own = &lp.tableau.data
    return lp.tableau.usable and own.A_ub == data.A_ub and own.A_eq == data.A_eq


@cython.final
cdef class Block:
    """Block(job, watch, observer, problems): a workspace for jobs of that shape and size.

    `watch()` is called every few milliseconds and returns True to stop with status 1.
    `observer(x, phase, nit)` is called after each iteration. Either may be None, or raise.
    """

    cdef Shared shared
    cdef Lp* slots
    cdef Index capacity, loaded, next
    cdef Job job
    cdef Memory memory
    cdef Tally warm, cold
    cdef bint not_finite
    cdef const signed char* given_basis
    cdef object watch, observer, error, basis_owner

    def __cinit__(self, Job job not None, watch, observer, Index problems=1):
        cdef Arena arena = Arena(NULL, 0)
        cdef Lp model
        cdef size_t slot_size
        cdef Index i
        self.watch, self.observer = watch, observer
        self.shared.settings = job.settings
        self.shared.owner = <void*>self
        self.shared.poll = poll_block
        if observer is not None:
            self.shared.report = report_iteration
        choose_layout(&self.shared)

        carve_lp(&model, &self.shared, &arena)
        slot_size = arena.used
        self.capacity = max(1, min(problems, MOST_SLOTS, <Index>(BLOCK_BYTES // (slot_size + sizeof(Lp)))))
        arena.used = self.capacity * slot_size
        carve(&arena, self.capacity * sizeof(Lp))
        carve_shared(&self.shared, &arena)
        self.memory = allocate(&arena)
        self.slots = <Lp*>carve(&arena, self.capacity * sizeof(Lp))
        carve_shared(&self.shared, &arena)
        for i in range(self.capacity):
            carve_lp(&self.slots[i], &self.shared, &arena)
        self.assign(job)

    cpdef assign(self, Job job):
        """Turn to another job. Nothing carries over, so its answers do not depend on the block."""
        cdef Settings* own = &self.shared.settings
        cdef Index i
        if job is None or (job.settings.m_ub, job.settings.m, job.settings.n) != (own.m_ub, own.m, own.n):
            raise ValueError("the job does not have the shape of the block")
        self.job = job
        self.shared.settings = job.settings
        self.shared.fuel = -1 if self.watch is not None else 1 << 24
        self.loaded = self.next = 0
        self.warm = self.cold = Tally(0, 0)
        for i in range(self.capacity):
            memset(&self.slots[i].tableau, 0, sizeof(Tableau))

    def start_from(self, cnp.ndarray positions):
        """Start from a basis: an int8 position for each column, then for each row."""
        cdef Settings* settings = &self.shared.settings
        self.given_basis = <signed char*>target(positions, cnp.NPY_INT8, settings.n + settings.m)
        self.basis_owner = positions

    def basis(self):
        """The last basis of the first slot, as `start_from` takes it."""
        cdef Index m = self.shared.settings.m, n = self.shared.settings.n
        cdef cnp.npy_intp size = n + m
        cdef cnp.ndarray positions = cnp.PyArray_EMPTY(1, &size, cnp.NPY_INT8, 0)
        if not self.slots[0].tableau.usable:
            return None
        record_basis(&self.slots[0])
        memcpy(cnp.PyArray_BYTES(positions), self.shared.position, n)
        memcpy(cnp.PyArray_BYTES(positions) + n, self.shared.position + self.shared.first_logical, m)
        return positions

    def load(self):
        """Fill the slots with the next problems. False when the job has none left."""
        return self.next < self.job.count and self.run(LOAD_STEP) > 0

    def phase_one(self):
        """Find a feasible basis, or a reason to think that there is none."""
        self.run(PHASE_ONE_STEP)

    def phase_two(self):
        """Find the optimum, or a ray."""
        self.run(PHASE_TWO_STEP)

    def check(self):
        """Store the verdicts that the caller's data confirm. True if that settles the block."""
        return self.run(CHECK_STEP) == 0

    def repair(self):
        """Give each unsettled problem its next remedy, and send it back to phase I."""
        self.run(REPAIR_STEP)

    cdef Index run(self, Step step) except -1:
        cdef Settings* settings = &self.shared.settings
        cdef Index count
        if self.capacity * (settings.m + 1) * (settings.n + 1) <= BRIEF_CELLS:
            count = self.perform(step)
        else:
            with nogil:
                count = self.perform(step)
        if self.error is not None:
            error, self.error = self.error, None
            raise error
        if self.not_finite:
            raise NotFinite
        return count

    cdef Index perform(self, Step step) noexcept nogil:
        cdef Index unsettled = 0, i
        cdef Lp* lp
        if step == LOAD_STEP:
            return self.load_slots()
        for i in range(self.loaded):
            lp = &self.slots[i]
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
        cdef Index room = self.capacity, count = self.job.count
        # Warm starts go on while they need no more pivots than cold ones, loading included.
        cdef bint prefer_warm = self.job.warm_start and (
            self.warm.pivots * self.cold.problems
            <= (self.cold.pivots + 2 * self.cold.problems) * self.warm.problems
        )
        if self.next == 0 and prefer_warm and not (sources.A_ub.step or sources.A_eq.step):
            room = min(room, 1 + count // 256, 4)  # a few cold solves give the others their start
        self.loaded = 0
        while self.loaded < room and self.next < count and not self.not_finite:
            if self.job.targets.status[self.next] == UNSOLVED:
                self.loaded += self.load_slot(self.slots + self.loaded, self.next, prefer_warm)
            self.next += 1
        return self.loaded

    cdef bint load_slot(self, Lp* lp, Index index, bint prefer_warm) noexcept nogil:
        """Set up one problem. False if it needs no slot, being answered already."""
        cdef Shared* shared = &self.shared
        cdef Settings* settings = &shared.settings
        cdef Data data = problem_at(&self.job.sources, index)
        cdef bint known, new_costs
        cdef Reading reading
        if spend(shared, 256 * (settings.m + settings.n + 4)):
            write_blank(&self.job.targets, settings, index, LIMIT, 0)
            return False
        if lp != self.slots and not same_matrix(lp, &data) and same_matrix(lp - 1, &data):
            copy_tableau(lp, lp - 1)
        known = same_matrix(lp, &data)
        lp.index, lp.iterations, lp.method, lp.warm = index, 0, settings.method, known and prefer_warm
        lp.values_perturbed = lp.costs_perturbed = False
        set_rung(lp, 0)
        new_costs = not lp.warm or lp.tableau.worn or data.c != lp.tableau.data.c
        if lp.warm and lp.tableau.worn:
            rebuild(lp, False)

        reading = read_vectors(lp, &data)
        if not lp.warm:
            copy_matrix(lp)
            if known:
                apply_scale(lp)
            elif not scale_matrix(lp, False):
                reading = NOT_FINITE
        lp.tableau.usable = reading == SOUND
        if reading != SOUND:
            self.not_finite = reading == NOT_FINITE
            # Bounds that cross are their own proof: the certificate needs no row.
            write_blank(&self.job.targets, settings, index, INFEASIBLE, 0)
            write_vector(self.job.targets.duals + index * settings.m, NULL, settings.m, 0)
            return False

        if self.given_basis:
            memcpy(shared.position, self.given_basis, settings.n)
            memcpy(shared.position + shared.first_logical, self.given_basis + settings.n, settings.m)
            lp.warm = True
            install_basis(lp)
            refine_solution(lp)
        else:
            start(lp, new_costs)
        lp.stage = PHASE_ONE
        return True

    cdef bint settle(self, Lp* lp) noexcept nogil:
        """Store the verdict if it needs no proof or has one; else mark it for repair."""
        cdef bint settled = lp.stage == VERDICT and (
            lp.status == LIMIT or lp.status == NUMERICAL or is_proven(lp)
        )
        cdef Tally* tally = &self.warm if lp.warm else &self.cold
        if self.shared.stopped:
            lp.status = LIMIT
        elif not settled:
            if lp.stage == VERDICT:
                send_to_repair(lp, UNPROVEN)
            return False
        write_answer(&self.job.targets, lp)
        tally.pivots += lp.iterations
        tally.problems += 1
        # A repaired tableau may be rescaled or ill-conditioned: no start for the next problem.
        if lp.rung and self.job.count > 1:
            lp.tableau.usable = False
        lp.stage = IDLE
        return True


cdef extern from "Python.h":
    int PyErr_CheckSignals() except -1


cdef bint poll_block(void* owner) noexcept nogil:
    with gil:
        block = <Block>owner
        try:
            PyErr_CheckSignals()
            return block.watch is not None and block.watch()
        except BaseException as error:
            block.error = error
            return True


cdef bint report_iteration(void* owner, void* problem) noexcept nogil:
    cdef Lp* lp = <Lp*>problem
    cdef double* x = lp.shared.total
    cdef Index j
    scatter(x, &lp.basic, lp.basic.value)
    scatter(x, &lp.nonbasic, lp.nonbasic.value)
    with gil:
        block = <Block>owner
        try:
            point = [x[j] * lp.scale[j] * lp.tableau.value_unit for j in range(lp.nonbasic.count)]
            block.observer(point, 1 if lp.stage == PHASE_ONE else 2, lp.iterations)
            return False
        except BaseException as error:
            block.error = error
            return True
