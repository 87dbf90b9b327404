# Merging parallel lines, for one problem or for a chunk of a batch.

FOR_RESTORING = frozenset(("x", "activities", "reduced_costs", "duals", "basic"))


@cython.final
cdef class Merged:
    """Merged(job, share, may_merge_columns): the merges of its first matrix; see find_merges.

    Columns merge only if they can in every problem of its LP, so costs that are made a chunk at a
    time leave them all apart.
    """

    cdef Merges merges
    cdef Memory memory
    cdef readonly tuple shape
    cdef bint is_prefix  # whether the columns that are left come first

    def __init__(self, Job job not None, double share, bint may_merge_columns):
        cdef Index m = job.settings.m, n = job.settings.n
        cdef Arena arena = Arena(NULL, 0), other = arena
        cdef Data data = problem_at(&job.sources, 0)
        cdef Merges* merges = &self.merges
        cdef Index problems = 0
        cdef Source costs
        cdef Sweep sweep
        if may_merge_columns and cnp.PyArray_Check(job.lp.c):
            costs = describe(job.lp.c, 0, job.lp.count, 1, 1, n)
            problems = job.lp.count if costs.step else 1
        sweep.settings = &job.settings
        sweep.data = &data
        sweep.merges = merges
        carve_merges(merges, m, n, &arena)
        carve_sweep(&sweep, &other)
        self.memory = allocate(&arena)
        _memory = allocate(&other, False)
        carve_merges(merges, m, n, &arena)
        carve_sweep(&sweep, &other)
        with nogil:
            find_merges(&sweep, share, &costs, problems)
        self.note_shape()

    cdef note_shape(self):
        cdef Index n = self.merges.columns_left
        self.shape = self.merges.rows_left, n
        self.is_prefix = n == 0 or self.merges.left[n - 1] == n - 1

    def gone(self, bint of_rows):
        """A mask of the rows, or of the columns."""
        cdef const Merges* merges = &self.merges
        cdef Index count = merges.m if of_rows else merges.n
        cdef cnp.ndarray found = new_array(cnp.NPY_BOOL, 1, 1, count)
        memcpy(cnp.PyArray_DATA(found), merges.is_gone + of_rows * merges.first_logical, count)
        return found

    def parallel_columns(self):
        """The columns that have gone into other columns; their hosts; and the factors, 1 or -1."""
        cdef const Merges* merges = &self.merges
        cdef cnp.ndarray table = new_array(cnp.NPY_INTP, 2, merges.count, 3)
        cdef cnp.npy_intp* row = <cnp.npy_intp*>cnp.PyArray_DATA(table)
        cdef const Merge* merge
        cdef Index count = 0, k
        for k in range(merges.count):
            merge = merges.merge + k
            if merge.gone < merges.n and merge.host < merges.n:
                row[3 * count] = merge.gone
                row[3 * count + 1] = merge.host
                row[3 * count + 2] = <cnp.npy_intp>merge.factor
                count += 1
        return tuple(table[:count].T)

    def is_like(self, Merged other not None):
        """Whether the same lines go into the same hosts."""
        cdef const Merge* own = self.merges.merge
        cdef const Merge* others = other.merges.merge
        cdef Index k
        for k in range(min(self.merges.count, other.merges.count)):
            if own[k].gone != others[k].gone or own[k].host != others[k].host:
                return False
        return self.merges.count == other.merges.count

    def outlasts(self, bint is_row, Index number, cnp.ndarray line):
        """Whether they all still hold if that row, or column, has these entries.

        A new line has the number -1. So do the costs, which are to the columns what a row is.
        """
        cdef const Merges* merges = &self.merges
        cdef Index variable = -1 if number < 0 else number + is_row * merges.first_logical
        return merges_outlast(
            merges, is_row, variable, floats(line, merges.n if is_row else merges.m)
        )

    def resized(self, bint of_rows, cnp.ndarray doomed, Index added):
        """The same merges, once those lines have gone and others have come after the rest. None if
        a doomed one takes part in any. With no mask, none is doomed."""
        cdef const Merges* old = &self.merges
        cdef Index count = old.m if of_rows else old.n
        cdef const char* marks = NULL
        cdef Merged merged = Merged.__new__(Merged)
        cdef Arena arena = Arena(NULL, 0)
        cdef cnp.ndarray numbers = new_array(cnp.NPY_INT, 1, 1, old.first_logical + old.m)
        if doomed is not None:
            marks = <char*>readable(doomed, cnp.NPY_BOOL, count)
            added -= doomed.sum()
        cdef Index m = old.m + added * of_rows, n = old.n + added * (not of_rows)
        carve_merges(&merged.merges, m, n, &arena)
        merged.memory = allocate(&arena)
        carve_merges(&merged.merges, m, n, &arena)
        if not renumber_merges(
            &merged.merges, old, of_rows, marks, <int*>cnp.PyArray_DATA(numbers)
        ):
            return None
        merged.note_shape()
        return merged

    def merged_basis(self, cnp.ndarray positions):
        cdef const Merges* merges = &self.merges
        cdef Index count = merges.rows_left + merges.columns_left, k
        cdef const char* given = <char*>readable(positions, cnp.NPY_INT8, merges.n + merges.m)
        cdef cnp.ndarray whole = new_array(cnp.NPY_INT8, 1, 1, merges.first_logical + merges.m)
        cdef cnp.ndarray found = new_array(cnp.NPY_INT8, 1, 1, count)
        cdef char* position = cnp.PyArray_BYTES(whole)
        memcpy(position, given, merges.n)
        memcpy(position + merges.first_logical, given + merges.n, merges.m)
        merge_basis(merges, <signed char*>position)
        for k in range(count):
            cnp.PyArray_BYTES(found)[k] = position[merges.left[k]]
        return found


cdef inline void gather_left(
    cnp.ndarray target, Index i, const double* by_variable, const int* left, Index count
) noexcept nogil:
    cdef double* numbers = <double*>cnp.PyArray_DATA(target) + i * count
    cdef Index k
    for k in range(count):
        numbers[k] = by_variable[left[k]]


@cython.final
cdef class Merging:
    """Merging(merged): one thread's memory for the way to the smaller problems, and back."""

    cdef Merged merged
    cdef Merger merger
    cdef Memory memory
    cdef Counts counts
    cdef Watch watch
    cdef bint has_factors  # of this job's matrix
    cdef readonly bint has_crossed  # two limits, so that `reduce` left later merges undone

    def __init__(self, Merged merged not None):
        cdef Arena arena = Arena(NULL, 0)
        self.merged = merged
        self.merger.merges = &merged.merges
        carve_merger(&self.merger, &arena)
        self.memory = allocate(&arena)
        carve_merger(&self.merger, &arena)
        self.watch.fuel = NEVER
        self.merger.proposal.has_exact_ties = True

    cdef turn_to(self, Job job):
        cdef Proposal* proposal = &self.merger.proposal
        cdef const Merges* merges = self.merger.merges
        if job.settings.m != merges.m or job.settings.n != merges.n:
            raise ValueError("the merges do not suit the job")
        attach(&proposal.lp, &job.settings, &self.watch, &self.counts, &proposal.scratch)
        invalidate(&proposal.lp.state, VECTORS_GONE)
        self.has_factors = False

    cdef Reading read(self, Job job, Index i) noexcept nogil:
        cdef Lp* lp = &self.merger.proposal.lp
        cdef Data data = problem_at(&job.sources, i)
        cdef Reading reading = read_problem(lp, &data, True)
        if reading != SOUND:  # or the next problem would skip what it has in common with this one
            invalidate(&lp.state, VECTORS_GONE)
        if not self.has_factors or job.sources.A_ub.step or job.sources.A_eq.step:
            read_factors(&self.merger)
            self.has_factors = True
        return reading

    cdef void copy_matrix(self, double* cells) noexcept nogil:
        cdef const Merges* merges = self.merger.merges
        cdef Index n = merges.columns_left, i, k
        cdef const double* row
        for i in range(merges.rows_left):
            row = matrix_row(&self.merger.proposal.lp, merges.left[n + i] - merges.first_logical)
            if self.merged.is_prefix:
                for k in range(vectors_for(n)):
                    store_part(cells + i * n, n, k, load_part(row, n, k))
            else:
                for k in range(n):
                    cells[i * n + k] = row[merges.left[k]]

    def reduce(self, Job job not None, matrix):
        """The job's problems, merged and minimised. `matrix` is theirs, or None for a stack.

        A vector that they share stays shared, since a warm start then skips it. A problem that
        has its answer already is not written, and must not be read.
        """
        cdef Merger* merger = &self.merger
        cdef const Sources* sources = &job.sources
        cdef const int* left = merger.merges.left
        cdef Index m = merger.merges.rows_left, n = merger.merges.columns_left, count = job.count, i
        cdef bint is_stack = matrix is None
        cdef int cost_axes = 2 if sources.c.step else 1
        cdef int axes = 2 if is_stack or limits_differ(sources) else 1
        cdef cnp.ndarray c = new_array(cnp.NPY_FLOAT64, cost_axes, count, n)
        cdef cnp.ndarray lower = new_array(cnp.NPY_FLOAT64, axes, count, n)
        cdef cnp.ndarray upper = new_array(cnp.NPY_FLOAT64, axes, count, n)
        cdef cnp.ndarray row_lower = new_array(cnp.NPY_FLOAT64, axes, count, m)
        cdef cnp.ndarray row_upper = new_array(cnp.NPY_FLOAT64, axes, count, m)
        cdef cnp.ndarray stack = new_array(cnp.NPY_FLOAT64, 2, count * is_stack, m * n)
        self.turn_to(job)
        with nogil:
            for i in range(count):
                if i and job.targets.status and job.targets.status[i] != UNSOLVED:
                    continue
                self.read(job, i)
                if i == 0 or cost_axes == 2:
                    gather_left(c, i, merger.proposal.lp.cost, left, n)
                if i == 0 or axes == 2:
                    self.has_crossed |= merge_limits(merger) < merger.merges.count
                    gather_left(lower, i, merger.lower, left, n)
                    gather_left(upper, i, merger.upper, left, n)
                    gather_left(row_lower, i, merger.lower, left + n, m)
                    gather_left(row_upper, i, merger.upper, left + n, m)
                if is_stack:
                    self.copy_matrix(<double*>cnp.PyArray_DATA(stack) + i * m * n)
        if is_stack:
            matrix = Blocks(stack.reshape(count, m, n), None, m, (m, n))
        lead = (count,) if job.lp.lead is not None else None
        return LP(c, matrix, row_lower, row_upper, lower, upper, lead=lead)

    def restore(self, Job job not None, Answer smaller not None):
        """Write each answer that the check accepts. The others stay unsolved."""
        cdef const Merges* merges = self.merger.merges
        cdef const signed char* positions = NULL
        cdef Targets found = targets_in(smaller, 0, False)
        cdef bint is_stack = job.sources.A_ub.step or job.sources.A_eq.step, is_proven = False
        cdef unsigned alike = ~0u
        cdef Index i
        if (smaller.m, smaller.n) != self.merged.shape or smaller.count != job.count:
            raise ValueError("the answers do not suit the job")
        if smaller.lead is None:
            is_whole = smaller.has_basis or smaller.status != OPTIMAL
        else:
            is_whole = smaller.kept >= FOR_RESTORING
        if job.answer is None or not is_whole:
            raise ValueError("the answers lack a vector")
        if smaller.has_basis:
            positions = <signed char*>smaller.start[<int>answers.POSITIONS]
        self.turn_to(job)
        with nogil:
            for i in range(job.count):
                if is_stack and i % WIDTH == 0:
                    alike = self.alike_from(job, i)
                is_proven = alike >> i % WIDTH & 1 and self.restore_one(job, &found, i, positions)
        move_to_totals(&self.counts)
        if is_proven and positions and job.targets.status[0] in (OPTIMAL, UNBOUNDED):
            job.write_basis(self.merger.proposal.position, merges.n)

    cdef unsigned alike_from(self, Job job, Index first) noexcept nogil:
        """A bit for each of WIDTH problems whose matrix has the merges. For another, the check
        might well accept the optimum, but its basis could be singular."""
        cdef const Merges* merges = self.merger.merges
        cdef Index count = min(<Index>WIDTH, job.count - first), lane
        cdef Index[WIDTH] problems
        cdef Matrices matrices
        cdef vec nonzeros
        if not memchr(job.targets.status + first, UNSOLVED, count):
            return 0
        for lane in range(WIDTH):
            problems[lane] = first + min(lane, count - 1)
        find_matrices(&matrices, &job.settings, &job.sources, problems)
        nonzeros = count_nonzeros(merges, &matrices)
        nonzeros = vsub(nonzeros, count_nonzeros_left(merges, &matrices))
        return mbits(merges_hold(merges, &matrices, nonzeros))

    cdef bint restore_one(
        self, Job job, const Targets* found, Index i, const signed char* positions
    ) noexcept nogil:
        cdef Merger* merger = &self.merger
        cdef Lp* lp = &merger.proposal.lp
        cdef Proof* proof = &merger.proposal.proof
        cdef Index n = merger.merges.n, merged
        if job.targets.status[i] != UNSOLVED:
            return False
        if job.ends.count and isnan(found.x[i * n]):
            return False  # another problem's point answers it, once that has been checked
        cdef Reading reading = self.read(job, i)
        if job.sources.A_ub.step or job.sources.A_eq.step:
            invalidate(&lp.state, SCALE_GONE)
        if not ensure_scale(lp) or reading == NOT_FINITE:
            return False
        if reading == CROSSED:
            write_crossed(&job.targets, &job.settings, i)
            return False
        lp.status = found.status[i]
        lp.iterations = found.nit[i]
        lp.index = i
        merged = merge_limits(merger)
        clear_answer(merger)
        if merged < merger.merges.count:
            lp.status = INFEASIBLE
            take_crossing(merger, merged)
        elif lp.status in (OPTIMAL, INFEASIBLE, UNBOUNDED):
            take_merged_verdict(merger, found, i, positions, False)
        else:
            if lp.status == LIMIT:
                write_blank(&job.targets, &job.settings, i, LIMIT, lp.iterations)
            return False
        undo_merges(merger, merged)
        cdef bint accepted = passes_check(&merger.proposal)
        if not accepted and lp.status == OPTIMAL and not lp.settings.ties:  # a tie must stay zero
            merge_limits(merger)
            clear_answer(merger)
            take_merged_verdict(merger, found, i, positions, True)
            undo_merges(merger, merged)
            accepted = passes_check(&merger.proposal)
        if not count_proposal(&merger.proposal, accepted):
            return False
        if lp.settings.ties and lp.status == OPTIMAL:
            memcpy(proof.dual, merger.rate, n * sizeof(double))
        write_answer(&job.targets, lp, proof)
        if job.ends.count and lp.status != INFEASIBLE:
            merge_limits(merger)
            reach_bounds(&job.ends, &job.targets, n, proof.primal, merger.lower, merger.upper)
        return True
