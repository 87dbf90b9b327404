# The workspace of one working set.

cdef Index forced_members(Job job) noexcept:
    cdef const Patch* patch = &job.sources.patch
    if job.settings.m > job.settings.n:
        return patch.rows + job.settings.m - job.settings.m_ub
    return patch.columns


def restless_columns(Job job not None):
    """Of a sample of the first problem's columns, the percentage that would not start at zero."""
    cdef const Settings* settings = &job.settings
    cdef Data data = problem_at(&job.sources, 0)
    cdef Index count = 0, j, k
    cdef double lower, upper
    for k in range(100):
        j = (2 * k + 1) * settings.n // 200
        lower, upper = data.lower[j * settings.bounds_step], data.upper[j * settings.bounds_step]
        if settings.sense * data.c[j] < 0 and upper < INFINITE_BOUND:
            count += upper != 0
        elif settings.sense * data.c[j] > 0 and lower > -INFINITE_BOUND:
            count += lower != 0
        else:
            count += lower != 0 and upper != 0
    return count


def working_set_bytes(Index m, Index n, Index forced):
    cdef Arena arena = Arena(NULL, 0)
    cdef Settings whole
    cdef Subset subset
    cdef Scratch scratch
    whole.m, whole.n = m, n
    carve_subset(&subset, &whole, forced, &scratch, &arena)
    return arena.used


@cython.final
cdef class WorkingSet(Workspace):
    """WorkingSet(job, watch). It leaves what it cannot settle unsolved, for a Block."""

    cdef Subset subset
    cdef Scratch scratch
    cdef Index settled, abandoned
    cdef bint warm_start

    def __init__(self, Job job not None, watch):
        cdef Arena arena = Arena(NULL, 0)
        cdef Subset* subset = &self.subset
        self.prepare(job, watch)
        carve_subset(subset, &self.settings, forced_members(job), &self.scratch, &arena)
        self.memory = allocate(&arena)
        carve_subset(subset, &self.settings, forced_members(job), &self.scratch, &arena)
        attach(&subset.lp, &subset.settings, &self.watch, &self.counts, &self.scratch)
        fill_between(subset.outside, 0, subset.length, 1)
        self.assign(job)

    cpdef basis(self):
        cdef Subset* subset = &self.subset
        cdef Index m = self.settings.m, n = self.settings.n, k
        cdef cnp.ndarray positions = new_array(cnp.NPY_INT8, 1, 1, n + m)
        cdef cnp.ndarray own = basis_of(&subset.lp)
        cdef char* entries = cnp.PyArray_BYTES(positions)
        memset(entries + n, BASIC, m)
        for k in range(n):
            entries[k] = AT_UPPER if subset.data.lower[k * self.settings.bounds_step] else AT_LOWER
        for k in range(subset.settings.n):
            entries[whole_column(subset, k)] = cnp.PyArray_BYTES(own)[k]
        for k in range(subset.settings.m):
            entries[n + whole_row(subset, k)] = cnp.PyArray_BYTES(own)[subset.settings.n + k]
        return positions if subset.lp.state.usable else None

    def resume(self, Job job not None, watch):
        """As assign, but the members and their tableau stay if only the vectors have changed."""
        cdef Job last = self.job
        self.should_stop = watch
        self.watch.stopped = False
        if job.answer is not None and self.subset.lp.stage == IDLE and (
            job.lp.A is last.lp.A and job.options is last.options
            and job.lp.maximize == last.lp.maximize
        ):
            self.turn_to(job)
        else:
            self.assign(job)

    cdef void forget(self) noexcept:
        invalidate(&self.subset.lp.state, TABLEAU_LOST)
        self.settled = self.abandoned = self.subset.turn = 0

    cdef bint perform(self, Step step) noexcept nogil:
        cdef Lp* lp = &self.subset.lp
        if step == LOAD_STEP:
            # Where sets keep failing, the problems do not suit them after all.
            while self.next < self.job.count and self.abandoned <= 2 + self.settled:
                if spend(&self.watch, 1024):
                    break
                if self.load_subset(self.next_problem()):
                    return True
                self.abandon()
            return False
        advance(lp, step)
        return step == CHECK_STEP and self.settle()

    cdef bint load_subset(self, Index index) noexcept nogil:
        """Where the matrix is shared the members stay, and become the lines that ever matter."""
        cdef Subset* subset = &self.subset
        cdef const Sources* sources = &self.job.sources
        cdef Data data = problem_at(sources, index)
        cdef Start kind = WARM_START if self.prefers_warm() else SAME_MATRIX
        cdef bint known = (
            subset.lp.state.usable and self.job.can_start_warm
            and data.A_ub == subset.data.A_ub and data.A_eq == subset.data.A_eq
        )
        cdef bint has_same_costs = known and index > 0 and not sources.c.step
        apply_patch(sources, index)
        subset.data, subset.lp.index, subset.lp.iterations = data, index, 0
        subset.turn += 1
        if not (subset.of_rows or has_same_costs):
            find_dearest(subset)
        if not (known and (subset.count <= subset.quota or drop_idle_members(subset))):
            subset.finite, kind = False, NEW_MATRIX
            choose_first_members(subset, &sources.patch)
        elif sources.patch.entries and not renew_patched(subset, &sources.patch, kind):
            kind = NEW_MATRIX
        self.warm_start = kind == WARM_START
        return take_subset(subset, kind)

    cdef void abandon(self) noexcept nogil:
        self.subset.lp.stage = IDLE
        invalidate(&self.subset.lp.state, TABLEAU_LOST)
        self.abandoned += 1

    cdef bint settle(self) noexcept nogil:
        """Whether the set is done with this problem, with an answer or without."""
        cdef Subset* subset = &self.subset
        cdef Lp* lp = &subset.lp
        cdef Proof proof
        cdef Index found = -1
        if not subset.of_rows:
            note_outside_cost(subset)
        if not is_settled(lp, &proof):
            return False
        if lp.status == LIMIT and self.watch.stopped:
            found = 0
        elif lp.status not in (LIMIT, NUMERICAL) and lp.attempt <= MILD_ATTEMPTS:
            found = extend_proof(subset, &proof, &self.job.targets)
        if found > 0 and take_in(subset, found):
            return False
        if found:
            self.abandon()
            return True
        write_whole_answer(subset, &self.job.targets, &proof)
        if self.job.count > 1 and is_poor_start(lp):
            invalidate(&lp.state, TABLEAU_LOST)
        self.record(self.warm_start, lp.iterations)
        self.settled += 1
        self.counts.subset_answers += 1
        return True
