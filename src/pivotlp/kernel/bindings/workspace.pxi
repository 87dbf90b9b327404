# A workspace is one thread's memory, which two_phase.py takes through the method, a step a call.
# This is what the lanes, the working set and the general block have in common.

cdef enum:
    EVERY_STEP = -1
    WARM_TRIALS = 4     # warm starts that are tried before they are judged strictly
    BRIEF_CELLS = 1024  # a step on less is over before another thread could use the GIL


cdef struct Tally:
    double pivots, solves


cdef struct Rota:
    # Each tableau gets `share` problems of an order, and the first `extra` of them one more.
    Index tableaux, share, extra
    Index turn, round  # which tableau is next, and how many problems it has had


# The kernel's only state that threads share. It is left alone unless someone is counting.
cdef Counts totals
cdef int counters = 0
cdef cython.pymutex totals_lock


def counts(int more_counters):
    """What the solves have needed while anyone was counting. See _solve/counts.py."""
    global counters
    cdef Counts found
    with totals_lock:
        counters += more_counters
        found = totals
    return found


cdef void move_to_totals(Counts* counts) noexcept:
    cdef size_t k
    if counters:
        with totals_lock:
            for k in range(sizeof(Counts) // sizeof(int64_t)):
                (<int64_t*>&totals)[k] += (<int64_t*>counts)[k]
    memset(counts, 0, sizeof(Counts))


cdef class Workspace:
    """`watch()`, unless None, is called every few milliseconds. It may raise, or return True to
    stop with status 1.
    """

    cdef Settings settings
    cdef Watch watch
    cdef Counts counts
    cdef Index next  # how many of the job's problems have been taken
    cdef Job job
    cdef Memory memory
    cdef Rota rota
    cdef Tally warm, cold
    cdef bint not_finite
    cdef readonly uint64_t trail  # a hash of the steps so far and their outcomes, for tests
    cdef object should_stop, error

    cdef prepare(self, Job job, watch):
        self.should_stop = watch
        self.job, self.rota.tableaux = job, 1
        self.take_settings()
        self.watch.owner = <void*>self
        self.watch.poll = poll_block

    cpdef assign(self, Job job):
        """Turn to another job. Nothing carries over, so its answers do not depend on the block."""
        cdef Settings* own = &self.job.settings
        if job is None or job.answer is None or not (
            job.settings.m_ub == own.m_ub and job.settings.m == own.m and job.settings.n == own.n
        ):
            raise ValueError("the job does not have the shape of the block")
        self.turn_to(job)
        self.forget()

    cdef void take_settings(self) noexcept:
        self.settings = self.job.settings

    cdef void turn_to(self, Job job) noexcept:
        self.job = job
        self.take_settings()
        self.watch.fuel = -1 if self.should_stop is not None else POLL_CELLS
        self.next = self.rota.turn = self.rota.round = 0
        self.rota.share = job.count // self.rota.tableaux
        self.rota.extra = job.count % self.rota.tableaux
        self.warm = self.cold = Tally(0, 0)

    def load(self):
        """Take the next problem, or one for each lane. False when the job has none left."""
        return self.run(LOAD_STEP)

    def phase_one(self):
        """Find a feasible basis, or a reason to think that there is none."""
        self.run(PHASE_ONE_STEP)

    def phase_two(self):
        """Find the optimum, or a ray."""
        self.run(PHASE_TWO_STEP)

    def check(self):
        """Store the verdict if the caller's data confirm it. False if it needs repair."""
        return self.run(CHECK_STEP)

    def repair(self):
        """Apply the next remedy, and go back to phase I."""
        self.run(REPAIR_STEP)

    cpdef basis(self):
        """The last basis, as Block.start_from takes it; or None."""

    def run_compiled(self):
        """As two_phase.run, but without taking the GIL at every step."""
        self.run(EVERY_STEP)

    cdef bint take(self, int step) noexcept nogil:
        if step != EVERY_STEP:
            return Workspace.take_one(self, <Step>step)
        take_steps(<void*>self, <Perform>Workspace.take_one)
        return True

    cdef bint take_one(self, Step step) noexcept nogil:
        cdef bint outcome = self.perform(step)
        self.trail = 31 * self.trail + 2 * step + outcome + 1
        return outcome

    cdef bint run(self, int step) except -1:
        cdef bint outcome
        if self.job.count * (self.settings.m + 1) * (self.settings.n + 1) <= BRIEF_CELLS:
            outcome = self.take(step)
        else:
            with nogil:
                outcome = self.take(step)
        self.report_errors()
        return outcome

    cdef int report_errors(self) except -1:
        move_to_totals(&self.counts)
        if self.error is not None:
            error, self.error = self.error, None
            raise error
        if self.not_finite:
            self.not_finite = False
            raise NotFinite
        return 0

    cdef bint perform(self, Step step) noexcept nogil:
        """Take one step. Return whether it loaded a problem, or settled one."""
        return False

    cdef void forget(self) noexcept:
        """Drop the tableaux."""

    cdef inline Index next_problem(self) noexcept nogil:
        """The tableaux take turns, and each works along its own stretch of the order."""
        cdef Rota* rota = &self.rota
        cdef Index place = self.next
        self.next += 1
        if not self.job.order:
            return place
        place = rota.turn * rota.share + min(rota.turn, rota.extra) + rota.round
        rota.turn += 1
        if rota.turn == rota.tableaux:
            rota.turn, rota.round = 0, rota.round + 1
        while place >= self.job.ordered:
            extend_order(self.job, self.prefers_warm())
        return self.job.order[place]

    cdef inline void record(self, bint warm, double pivots) noexcept nogil:
        cdef Tally* tally = &self.warm if warm else &self.cold
        tally.pivots += pivots
        tally.solves += 1

    cdef inline bint prefers_warm(self) noexcept nogil:
        """Warm starts go on while they cost no more than cold ones, loading included.

        Their trial ends early once it has lost as much as a whole cold start.
        """
        # The first pivots on a sparse matrix are far cheaper than later ones.
        cdef double cold = self.cold.pivots * (2 / 3.0 if self.settings.starts else 1)
        cdef double allowed = self.warm.solves + (self.warm.solves < WARM_TRIALS)
        cold += 2 * self.cold.solves
        return self.job.can_start_warm and (
            self.warm.pivots * self.cold.solves <= cold * allowed
        )


cdef extern from "Python.h":
    int PyErr_CheckSignals() except -1


cdef bint poll_block(void* owner) noexcept nogil:
    with gil:
        block = <Workspace>owner
        try:
            PyErr_CheckSignals()
            return block.should_stop is not None and block.should_stop()
        except BaseException as error:
            block.error = error
            return True
