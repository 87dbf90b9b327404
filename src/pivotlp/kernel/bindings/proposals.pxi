# The way to the check for a reduction that Python steers.

cdef class Proposer:
    """For the job of one problem. See Proposal. To settle ties, its matrix must be sparse."""

    cdef Job job
    cdef Proposal proposal
    cdef Counts counts
    cdef Watch watch
    cdef Memory memory
    cdef Reading reading

    def __init__(self, Job job not None, bint has_summed_costs=False):
        cdef Proposal* proposal = &self.proposal
        cdef Arena arena = Arena(NULL, 0)
        carve_proposal(proposal, job.settings.m, job.settings.n, &arena)
        self.memory = allocate(&arena)
        carve_proposal(proposal, job.settings.m, job.settings.n, &arena)
        self.watch.fuel = NEVER
        proposal.proof.has_summed_costs = has_summed_costs
        self.turn_to(job)

    def turn_to(self, Job job not None):
        """Another problem of this shape. If it has the same matrix, the scale factors stay."""
        cdef Lp* lp = &self.proposal.lp
        cdef Data data = problem_at(&job.sources, 0)
        is_alike = job.settings.m == lp.basic.count and job.settings.n == lp.nonbasic.count
        if job.count != 1 or not is_alike or (job.settings.ties and not job.settings.starts):
            raise ValueError("the job does not suit a proposal")
        if self.job is None or job.lp.A is not self.job.lp.A:
            invalidate(&lp.state, SCALE_GONE)
        self.job = job
        attach(lp, &job.settings, &self.watch, &self.counts, &self.proposal.scratch)
        invalidate(&lp.state, VECTORS_GONE)
        self.reading = read_problem(lp, &data, True)

    def propose(self, point, multipliers, positions):
        """The vectors of an optimum, as in Proposal."""
        cdef Proposal* proposal = &self.proposal
        cdef Index m = self.job.settings.m, n = self.job.settings.n
        memcpy(proposal.point, floats(point, n), n * sizeof(double))
        memcpy(proposal.multipliers, floats(multipliers, m), m * sizeof(double))
        memcpy(proposal.position, readable(positions, cnp.NPY_INT8, n + m), n + m)

    def propose_ray(self, ray):
        cdef Index n = self.job.settings.n
        memcpy(self.proposal.ray, floats(ray, n), n * sizeof(double))

    def unchecked(self, int64_t iterations):
        """An Answer with only that point, those duals and that basis, which nothing has checked."""
        cdef Job job = self.job
        cdef Index m = job.settings.m, n = job.settings.n
        job.aim_at(new_answer(m, n))
        write_blank(&job.targets, &job.settings, 0, OPTIMAL, iterations)
        memcpy(job.targets.x, self.proposal.point, n * sizeof(double))
        memcpy(job.targets.duals, self.proposal.multipliers, m * sizeof(double))
        job.write_basis(self.proposal.position, n)
        return job.answer

    def judge(self, int status, int64_t iterations):
        """A new Answer. Its status is 4 unless that one is proven or is 1, or limits cross."""
        cdef Proposal* proposal = &self.proposal
        cdef const Settings* settings = &self.job.settings
        cdef const Targets* targets = &self.job.targets
        cdef bint is_finite = self.reading != NOT_FINITE, has_basis = False
        self.job.aim_at(new_answer(settings.m, settings.n))
        proposal.lp.status, proposal.lp.iterations = status, iterations
        with nogil:
            if not (is_finite and ensure_scale(&proposal.lp)):
                is_finite = False
            elif self.reading == CROSSED:
                write_crossed(targets, settings, 0)
            elif status == LIMIT or is_accepted(proposal):
                write_answer(targets, &proposal.lp, &proposal.proof)
                has_basis = status in (OPTIMAL, UNBOUNDED)
            else:
                write_blank(targets, settings, 0, NUMERICAL, iterations)
        move_to_totals(&self.counts)
        if not is_finite:
            raise NotFinite
        if has_basis:
            self.job.write_basis(proposal.position, settings.n)
        return self.job.answer


@cython.final
cdef class Folded(Proposer):
    """Folded(job, most): see Fold. Its shape is None if over `most` columns are long."""

    cdef readonly object shape, row_lower, row_upper
    cdef Fold fold
    cdef Memory by_column, by_row

    def __init__(self, Job job not None, double most):
        cdef Index m = job.settings.m, n = job.settings.n, first
        cdef Arena arena = Arena(NULL, 0), other = arena
        cdef Fold* fold = &self.fold
        self.carve_columns(n, &arena)
        self.by_column = allocate(&arena)
        self.carve_columns(n, &arena)
        if not job.settings.starts:
            raise ValueError("folding needs a compressed matrix")
        if not 0 <= count_long_columns(fold, &job.settings, locate(&job.sources.A_ub, 0)) <= most:
            return
        Proposer.__init__(self, job)
        self.carve_rows(m, n, &other)
        self.by_row = allocate(&other, False)
        self.carve_rows(m, n, &other)
        fold.proposal = &self.proposal
        first = fold.proposal.lp.layout.first_logical
        self.row_lower = copied(fold.proposal.lp.lower + first, m)
        self.row_upper = copied(fold.proposal.lp.upper + first, m)
        fold.row_lower, fold.row_upper = floats(self.row_lower, m), floats(self.row_upper, m)
        place_columns(fold)
        self.measure(1)

    cdef void carve_columns(self, Index n, Arena* arena) noexcept:
        self.fold.place, self.fold.home = carve_ints(arena, n), carve_ints(arena, n)
        self.fold.seen = carve_ints(arena, n)
        self.fold.entry = carve_vectors(arena, vectors_for(n))
        self.fold.hash = <uint64_t*>carve(arena, n * sizeof(uint64_t))

    cdef void carve_rows(self, Index m, Index n, Arena* arena) noexcept:
        self.fold.rows = <FoldRow*>carve(arena, m * sizeof(FoldRow))
        self.fold.cuts = carve_ints(arena, n + 2 * m)

    cdef measure(self, double weight):
        """Find the shape of the next dual."""
        self.fold.weight = weight
        cdef bint is_sound = find_segments(&self.fold)
        self.shape = (self.fold.m, self.fold.n) if is_sound else None

    def make_dual(self):
        """Its LP; or None if a cost is not finite, or limits cross."""
        cdef Index m = self.fold.m, n = self.fold.n
        if self.shape is None or self.reading != SOUND:
            return None
        c, A, b_lb, b_ub, lower, upper = map(zeros, (n, (m, n), m, m, n, n))
        cdef Dual dual = Dual(
            floats(c, n), floats(A, m * n), floats(b_lb, m), floats(b_ub, m), floats(lower, n),
            floats(upper, n),
        )
        with nogil:
            write_dual(&self.fold, dual)
        return LP(c, Dense.of(A), b_lb, b_ub, lower, upper, maximize=True)

    def take_ray(self, certificate):
        """From the dual's certificate. Later duals have no costs, since any point will do."""
        unfold_ray(&self.fold, floats(certificate, self.fold.m))
        self.measure(0)

    def take_certificate(self, ray):
        """From the dual's ray. Return a copy."""
        unfold_multipliers(&self.fold, floats(ray, self.fold.n), True)
        return copied(self.fold.proposal.multipliers, self.job.settings.m)

    def take_vertex(self, point, reduced_costs, duals, positions, bint is_checked):
        """From the dual's optimum."""
        cdef Fold* fold = &self.fold
        self.proposal.proof.is_same_vertex = is_checked and fold.is_unrounded
        unfold_multipliers(fold, floats(point, fold.n), False)
        unfold_vertex(
            fold, floats(reduced_costs, fold.n), floats(duals, fold.m),
            <signed char*>readable(positions, cnp.NPY_INT8, fold.n + fold.m),
        )

    def regain_bounds(self, bint only_broken):
        """Whether the next dual has any that were lost. If so, it has the costs again."""
        cdef bint found = regain_bounds(&self.fold, self.proposal.point if only_broken else NULL)
        if found:
            self.measure(1)
        return found
