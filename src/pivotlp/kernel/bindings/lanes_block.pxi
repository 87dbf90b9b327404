# The workspace with a problem in each vector lane.

LANES = WIDTH


@cython.final
cdef class Lanes(Workspace):
    """Lanes(job, watch, merged). It leaves what it cannot settle unsolved, for a Block."""

    cdef Group* group
    cdef Merged merged  # for the group's pointer

    def __init__(self, Job job not None, watch, Merged merged=None):
        cdef const Merges* merges = NULL if merged is None else &merged.merges
        cdef Arena arena = Arena(NULL, 0)
        cdef Group model
        if job.settings.starts or job.settings.row_step != job.settings.n:
            raise ValueError("lanes need a dense matrix with adjacent rows")
        if merged is not None and (
            merges.m != job.lp.m or merges.n != job.lp.n or job.sources.patch.entries
        ):
            raise ValueError("the merges do not suit the lanes")
        self.prepare(job, watch)
        self.merged = merged
        self.rota.tableaux = WIDTH
        carve(&arena, sizeof(Group))
        carve_group(&model, &self.settings, merges, &arena)
        self.memory = allocate(&arena)
        self.group = <Group*>carve(&arena, sizeof(Group))
        carve_group(self.group, &self.settings, merges, &arena)
        take_merges(self.group, merges)
        self.assign(job)

    cdef void forget(self) noexcept:
        self.group.is_loaded = False

    cdef bint perform(self, Step step) noexcept nogil:
        if step == LOAD_STEP:
            return self.load_group()
        if step == PHASE_ONE_STEP:
            lanes_phase_one(self.group)
        elif step == PHASE_TWO_STEP:
            lanes_phase_two(self.group)
        elif step == CHECK_STEP:
            self.counts.lane_answers += lanes_settle(self.group, &self.job.targets)
            self.record(self.group.warm, hmax(self.group.iterations))
        return True

    cdef bint load_group(self) noexcept nogil:
        cdef Index work = 64 * WIDTH * (self.settings.m + 4) * (self.settings.n + 4), lane
        cdef bint prefer_warm = self.prefers_warm()
        cdef Group* group = self.group
        if self.next == self.job.count or spend(&self.watch, work):
            return False
        group.members = min(<Index>WIDTH, self.job.count - self.next)
        for lane in range(WIDTH):
            group.previous[lane] = group.problem[lane]
            group.problem[lane] = self.next_problem() if lane < group.members else group.problem[0]
        lanes_load(group, &self.job.sources, prefer_warm)
        return True
