# Storing one problem's verdict.


cdef void write_answer(const Targets* targets, Lp* lp, const Proof* proof) noexcept nogil:
    cdef const Settings* settings = lp.settings
    cdef Data* data = &lp.state.data
    cdef Index i = lp.index, m = settings.m, n = settings.n, first = lp.layout.first_logical, k
    cdef double* rows = targets.rows + i * m
    cdef const double* activity = proof.primal + first
    if lp.status != OPTIMAL:
        write_blank(targets, settings, i, lp.status, lp.iterations)
        if lp.status == INFEASIBLE:
            targets.fun[i] = proof.conflict
            write_vector(targets.duals + i * m, proof.dual + first, m, 1)
        elif lp.status == UNBOUNDED:
            write_vector(targets.x + i * n, proof.primal, n, 1)
            write_vector(targets.reduced_costs + i * n, proof.dual, n, 1)
        return
    targets.status[i] = OPTIMAL
    targets.nit[i] = lp.iterations
    targets.fun[i] = settings.sense * proof.objective + 0.0
    write_vector(targets.x + i * n, proof.primal, n, 1)
    write_vector(targets.reduced_costs + i * n, proof.dual, n, settings.sense)
    write_vector(targets.duals + i * m, proof.dual + first, m, settings.sense)
    if data.b_lb:
        write_vector(rows, activity, m, 1)
        return
    for k in range(settings.m_ub):
        rows[k] = data.b_ub[k] - activity[k]
    for k in range(settings.m_ub, m):
        rows[k] = data.b_eq[k - settings.m_ub] - activity[k]
