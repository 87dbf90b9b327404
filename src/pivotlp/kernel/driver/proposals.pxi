# The way to the check for a reduction that is made in Python.

def check_proposal(Job job not None, int status, point, multipliers, ray, positions):
    """Judge those vectors, as in Proposal, for a job of one problem with a compressed matrix.

    Its status is 4 unless they prove that one, its limits cross, or that one is 1.
    """
    cdef Index m = job.settings.m, n = job.settings.n
    cdef Data data = problem_at(&job.sources, 0)
    cdef Arena arena = Arena(NULL, 0)
    cdef Proposal proposal
    cdef Reading reading
    memset(&proposal, 0, sizeof(Proposal))
    carve_proposal(&proposal, m, n, &arena)
    _memory = allocate(&arena)
    carve_proposal(&proposal, m, n, &arena)
    attach(&proposal.lp, &job.settings, NULL, &totals, &proposal.scratch)
    memcpy(proposal.point, readable(point, cnp.NPY_FLOAT64, n), n * sizeof(double))
    memcpy(proposal.ray, readable(ray, cnp.NPY_FLOAT64, n), n * sizeof(double))
    memcpy(proposal.multipliers, readable(multipliers, cnp.NPY_FLOAT64, m), m * sizeof(double))
    memcpy(proposal.position, readable(positions, cnp.NPY_INT8, n + m), n + m)
    reading, proposal.lp.status = read_problem(&proposal.lp, &data, True), status
    if reading == NOT_FINITE or not scale_proposal(&proposal.lp):
        raise NotFinite
    if reading == CROSSED:
        write_crossed(&job.targets, &job.settings, 0)
    elif status == LIMIT or is_accepted(&proposal):
        write_answer(&job.targets, &proposal.lp, &proposal.proof)
    else:
        job.targets.status[0] = NUMERICAL
