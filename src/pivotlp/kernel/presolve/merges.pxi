# Finding parallel lines, which are how people spell what a ranged row or a bound could say.
#
# Each row has a logical variable, so there are only two kinds of merge.
#
# - A row is a multiple of its host, whose limits it only narrows. The host is a column if the row
#   has one entry, and else another row, as in an equality that is written as two inequalities.
# - A column and its cost are a multiple of its host's, which then stands for their sum. The host is
#   a logical if the column is a slack, and else another column, as in a split free variable.
#
# What is left is a part of the caller's matrix, so the merges outlast any change of the limits.
# Variables are numbered as in an Lp.

cdef enum:
    MOST_SWEEPS = 6   # over the rows or the columns; a textbook's standard form takes four
    GLANCE = 12       # the entries of each line in which a dense matrix is first looked at


cdef struct Merge:
    int gone, host
    double factor  # gone = factor * host, for a row; and for a column, host += factor * gone


cdef struct Signature:
    # Of a line, without the lines that have gone.
    uint64_t hash  # the line's negative has the negative of this
    int entries
    int across     # the variable of the last entry,
    double entry   # and its value


cdef struct Merges:
    Index m, n, first_logical  # of the caller's problem
    Index count
    Merge* merge
    char* is_gone  # by variable
    int* turn      # by variable: the merge at which it goes, or else their count
    Index rows_left, columns_left
    int* left      # the variable of each column that is left, and then of each row


cdef struct Sweep:
    const Settings* settings
    const Data* data
    Merges* merges
    Signature* signature  # by variable
    uint64_t* cost_hash   # by column: of its cost in every problem
    uint64_t* weight      # of each variable in a hash; zero once it has gone
    int* table            # by hash: one more than a variable that has it
    Index slots


cdef inline bint is_row_merge(const Merges* merges, const Merge* merge) noexcept nogil:
    return merge.gone >= merges.first_logical


cdef inline bint is_lone_merge(const Merges* merges, const Merge* merge) noexcept nogil:
    """Its line has one entry, so its host lies across it."""
    return is_row_merge(merges, merge) != (merge.host >= merges.first_logical)


cdef void carve_merges(Merges* merges, Index m, Index n, Arena* arena) noexcept nogil:
    merges.m = merges.rows_left = m
    merges.n = merges.columns_left = n
    merges.first_logical = vectors_for(n) * WIDTH
    merges.merge = <Merge*>carve(arena, (m + n) * sizeof(Merge))
    merges.is_gone = <char*>carve(arena, merges.first_logical + m)
    merges.turn = carve_ints(arena, merges.first_logical + m)
    merges.left = carve_ints(arena, m + n)


cdef void carve_sweep(Sweep* sweep, Arena* arena) noexcept nogil:
    cdef const Merges* merges = sweep.merges
    cdef Index variables = merges.first_logical + merges.m
    sweep.slots = 2
    while sweep.slots < 2 * max(merges.m, merges.n):
        sweep.slots *= 2
    sweep.signature = <Signature*>carve(arena, variables * sizeof(Signature))
    sweep.weight = <uint64_t*>carve(arena, variables * sizeof(uint64_t))
    sweep.cost_hash = <uint64_t*>carve(arena, merges.n * sizeof(uint64_t))
    sweep.table = carve_ints(arena, sweep.slots)


cdef inline uint64_t mixed(uint64_t bits) noexcept nogil:
    bits = (bits ^ (bits >> 31)) * 0x9E3779B97F4A7C15ULL
    return bits ^ (bits >> 32)


cdef inline uint64_t signed_hash(double entry) noexcept nogil:
    """Of integers, since a sum of floats would not tell nearly parallel lines apart."""
    cdef uint64_t bits, sign
    memcpy(&bits, &entry, sizeof(double))
    sign = 0 - (bits >> 63)
    bits <<= 1
    return ((bits ^ (bits >> 32)) ^ sign) - sign


cdef void hash_costs(Sweep* sweep, const Source* costs, Index problems) noexcept nogil:
    """Of no problems, the costs are unknown, and so no two are alike."""
    cdef const double* cost
    cdef uint64_t weight
    cdef Index i, j
    for j in range(sweep.merges.n):
        sweep.cost_hash[j] = 0 if problems else mixed(mixed(-1 - j))
    for i in range(problems):
        cost = locate(costs, i)
        weight = mixed(mixed(-1 - i)) | 1
        for j in range(sweep.merges.n):
            sweep.cost_hash[j] += weight * signed_hash(cost[j])


cdef inline void sign_entry(
    Signature* signature, uint64_t weight, Index across, double entry
) noexcept nogil:
    if weight and entry != 0:
        signature.hash += weight * signed_hash(entry)
        signature.entries += 1
        signature.across = <int>across
        signature.entry = entry


cdef inline void sign_lines(
    Sweep* sweep, const bint of_rows, Index height, Index width
) noexcept nogil:
    """From the first `height` rows and, if the matrix is dense, the first `width` columns."""
    cdef const Settings* settings = sweep.settings
    cdef Signature* signature = sweep.signature
    cdef const uint64_t* weight = sweep.weight
    cdef const double* entries = sweep.data.A_ub
    cdef Signature row
    cdef Index logical, i, j, k
    cdef uint64_t nonzeros
    memset(signature, 0, 0 if of_rows else settings.n * sizeof(Signature))
    for i in range(height):
        logical = sweep.merges.first_logical + i
        row = Signature(0, 0, 0, 0)
        if weight[logical] and settings.starts:
            for k in range(settings.starts[i], settings.starts[i + 1]):
                j = settings.columns[k]
                if of_rows:
                    sign_entry(&row, weight[j], j, entries[k])
                else:
                    sign_entry(signature + j, weight[logical], logical, entries[k])
        elif weight[logical]:
            entries = dense_row(settings, sweep.data, i)
            for k in range(vectors_for(width)):
                nonzeros = mbits(vne(load_part(entries, width, k), vzero()))
                while nonzeros:
                    j = k * WIDTH + lowest_bit(nonzeros)
                    nonzeros &= nonzeros - 1
                    if of_rows:
                        sign_entry(&row, weight[j], j, entries[j])
                    else:
                        sign_entry(signature + j, weight[logical], logical, entries[j])
        signature[logical] = row


cdef inline Index parallel_line(Sweep* sweep, Index variable, double* factor) noexcept nogil:
    """An earlier line of which this one is a copy or the negative; or -1. The hash alone decides,
    since the check would refuse what came of a mistake."""
    cdef uint64_t own = sweep.signature[variable].hash, other
    cdef Index slot = mixed(min(own, 0 - own)) & (sweep.slots - 1)
    while sweep.table[slot]:
        other = sweep.signature[sweep.table[slot] - 1].hash
        if other == own or other == 0 - own:
            factor[0] = 1 if other == own else -1
            return sweep.table[slot] - 1
        slot = (slot + 1) & (sweep.slots - 1)
    sweep.table[slot] = <int>variable + 1
    return -1


cdef Index merge_lines(Sweep* sweep, bint of_rows, bint is_glance) noexcept nogil:
    """Return how many went. A glance only counts those that might."""
    cdef Merges* merges = sweep.merges
    cdef Index first = merges.first_logical if of_rows else 0, found = 0, host, variable
    cdef Signature* signature
    cdef uint64_t cost
    cdef double factor = 0
    if of_rows:
        sign_lines(sweep, True, merges.m, min(merges.n, GLANCE) if is_glance else merges.n)
    else:
        sign_lines(sweep, False, min(merges.m, GLANCE) if is_glance else merges.m, merges.n)
    memset(sweep.table, 0, sweep.slots * sizeof(int))
    for variable in range(first, first + (merges.m if of_rows else merges.n)):
        signature = sweep.signature + variable
        cost = 0 if of_rows else sweep.cost_hash[variable]
        signature.hash += cost
        if merges.is_gone[variable] or not signature.entries:
            found += is_glance and cost == 0
            continue
        if signature.entries == 1 and cost == 0:
            host = signature.across
            factor = signature.entry if of_rows else -signature.entry
        else:
            host = parallel_line(sweep, variable, &factor)
        if host < 0 or not 1 / WIDEST_FACTOR < fabs(factor) < WIDEST_FACTOR:
            continue
        found += 1
        if not is_glance:
            merges.merge[merges.count] = Merge(<int>variable, <int>host, factor)
            merges.count += 1
            merges.is_gone[variable] = True
            sweep.weight[variable] = 0
    return found


cdef void list_what_is_left(Merges* merges) noexcept nogil:
    cdef Index count = 0, k
    for k in range(merges.first_logical + merges.m):
        if not (merges.is_gone[k] or merges.n <= k < merges.first_logical):
            merges.turn[k] = <int>merges.count
            merges.left[count] = <int>k
            count += 1
    for k in range(merges.count):
        merges.turn[merges.merge[k].gone] = <int>k


cdef void find_merges(
    Sweep* sweep, double share, const Source* costs, Index problems
) noexcept nogil:
    """There may be none if they could not leave as little as that share of the cells."""
    cdef Merges* merges = sweep.merges
    cdef Index found, turn, k
    cdef double rows, columns
    for k in range(merges.first_logical + merges.m):
        sweep.weight[k] = mixed(mixed(k + 1)) | 1
    if not sweep.settings.starts and share < 1:
        hash_costs(sweep, costs, min(problems, 1))
        rows = 1 - merge_lines(sweep, True, True) / <double>merges.m
        columns = 1 - merge_lines(sweep, False, True) / <double>merges.n
        if rows * columns > sqrt(share):  # one kind of merge may bring on the other
            return
    hash_costs(sweep, costs, problems)
    for turn in range(MOST_SWEEPS):
        found = merge_lines(sweep, turn % 2 == 0, False)
        merges.rows_left -= found if turn % 2 == 0 else 0
        merges.columns_left -= found if turn % 2 else 0
        if turn and not found:
            break
        # In a sparse matrix, presolve follows such chains too, and needs no check of its own.
        columns = merges.columns_left / <double>merges.n
        if turn and sweep.settings.starts and merges.rows_left * columns > share * merges.m:
            break
    list_what_is_left(merges)


# --- Edits of the matrix

cdef bint merges_outlast(
    const Merges* merges, bint is_row, Index variable, const double* line
) noexcept nogil:
    """If that variable's row or column becomes `line`. It may be a new one."""
    cdef Index first = 0 if is_row else merges.first_logical, k  # of the lines across
    cdef const Merge* merge
    cdef double expected
    for k in range(merges.count):
        merge = merges.merge + k
        if is_row_merge(merges, merge) == is_row:
            if merge.gone == variable or merge.host == variable:
                return False
            continue
        if is_lone_merge(merges, merge):
            expected = (merge.host == variable) * (-merge.factor if is_row else merge.factor)
        else:
            expected = merge.factor * line[merge.host - first]
        if line[merge.gone - first] != expected:
            return False
    return True


cdef bint renumber_merges(
    Merges* merges, const Merges* old, bint of_rows, const char* doomed, int* number
) noexcept nogil:
    """`doomed` may be null, and `number` is room for each old variable."""
    cdef Index rows = 0, columns = 0, k
    cdef Merge merge
    for k in range(old.n):
        number[k] = -1 if doomed and not of_rows and doomed[k] else <int>columns
        columns += number[k] >= 0
    for k in range(old.m):
        number[old.first_logical + k] = (
            -1 if doomed and of_rows and doomed[k] else <int>(merges.first_logical + rows)
        )
        rows += number[old.first_logical + k] >= 0
    for k in range(old.count):
        merge = Merge(number[old.merge[k].gone], number[old.merge[k].host], old.merge[k].factor)
        if merge.gone < 0 or merge.host < 0:
            return False
        merges.merge[k] = merge
        merges.is_gone[merge.gone] = True
    merges.count = old.count
    merges.rows_left -= old.m - old.rows_left
    merges.columns_left -= old.n - old.columns_left
    list_what_is_left(merges)
    return True
