# The block of groups, with the steps of any Workspace.

cdef enum:
    # Beyond these sizes a problem fills the vectors by itself, and a group leaves the cache.
    LANE_CELLS = 1024
    LANE_COLUMNS = 56


def suits_lanes(Job job not None, Index problems):
    """Whether to try lanes first, for jobs like this one with about that many problems."""
    cdef Settings* settings = &job.settings
    return (
        WIDTH > 1 and problems >= WIDTH and job.ends.count == 0
        and not settings.starts and settings.row_step == settings.n
        and settings.method != PRIMAL and settings.pricing == STEEPEST
        and 0 < settings.m * settings.n <= LANE_CELLS and settings.n <= LANE_COLUMNS
    )


@cython.final
cdef class Lanes(Workspace):
    """Lanes(job, watch, problems). It leaves what it cannot settle unsolved, for a Block."""

    cdef Group* groups

    def __init__(self, Job job not None, watch, Index problems):
        cdef Arena arena = Arena(NULL, 0)
        cdef Group model
        cdef Index i
        self.prepare(job, watch)
        carve_group(&model, &model, &self.settings, &arena)
        self.capacity = slots_for(
            1 if job.is_chain() else vectors_for(problems), arena.used + sizeof(Group)
        )
        self.rota.tableaux = self.capacity * WIDTH
        arena.used *= self.capacity
        carve(&arena, self.capacity * sizeof(Group))
        self.memory = allocate(&arena)
        self.groups = <Group*>carve(&arena, self.capacity * sizeof(Group))
        for i in range(self.capacity):
            carve_group(&self.groups[i], self.groups, &self.settings, &arena)
        self.assign(job)

    cdef void forget(self) noexcept:
        cdef Index i
        for i in range(self.capacity):
            self.groups[i].is_loaded = False

    cdef Index perform(self, Step step) noexcept nogil:
        cdef Group* group
        cdef Index i
        if step == LOAD_STEP:
            return self.load_groups()
        for i in range(self.loaded):
            group = &self.groups[i]
            if step == PHASE_ONE_STEP:
                lanes_phase_one(group)
            elif step == PHASE_TWO_STEP:
                lanes_phase_two(group)
            elif step == CHECK_STEP:
                self.counts.lane_answers += lanes_settle(group, &self.job.targets)
                self.record(group.warm, hmax(group.iterations))
        return 0

    cdef Index load_groups(self) noexcept nogil:
        cdef Settings* settings = &self.settings
        cdef Index work = 64 * WIDTH * (settings.m + 4) * (settings.n + 4)
        cdef bint prefer_warm = self.prefers_warm()
        cdef Group* group
        cdef Index lane
        self.loaded = 0
        while self.loaded < self.capacity and self.next < self.job.count:
            if spend(&self.watch, work):
                break
            group = &self.groups[self.loaded]
            group.members = min(<Index>WIDTH, self.job.count - self.next)
            for lane in range(WIDTH):
                group.previous[lane] = group.problem[lane]
                group.problem[lane] = (
                    self.next_problem() if lane < group.members else group.problem[0]
                )
            lanes_load(group, &self.job.sources, prefer_warm)
            self.loaded += 1
        return self.loaded
