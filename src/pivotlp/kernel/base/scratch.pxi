# Working arrays, which the problems of a block take turns to use.
#
# Each group belongs to the file of its name, and no other file may mention it; a result that
# another file needs is passed through an argument. No array here outlives a step or a pivot, and
# none starts with known contents: the sanitised build fills them with NaN at those moments.


cdef struct UpdateScratch:
    int* changed  # the lines that an update changes
    double* reach


cdef struct RowOperationsScratch:
    int* places
    double* across


cdef struct ScalingScratch:
    double* cross_size
    double* line_shift
    double* cross_shift
    double* total
    double* members


cdef struct LoadingScratch:
    double* lower
    double* upper
    double* cost
    double* sides


cdef struct ProductsScratch:
    int* places
    double* point
    double* size


cdef struct RefinementScratch:
    double* point
    double* residual
    double* dual
    double* high
    double* low
    double* nonbasic_step
    double* basic_step
    double* nonbasic_cost
    double* unit
    double* column


cdef struct NoiseScratch:
    double* share
    double* nonbasic_cost
    double* unit
    double* values
    double* costs


cdef struct PricingScratch:
    double* candidates
    double* blend


cdef struct RatioTestScratch:
    double* gap
    double* rate
    double* drop
    double* ratio
    double* eligible


cdef struct PhasesScratch:
    double* penalty_change
    double* move


cdef struct RepairScratch:
    signed char* position
    double* may_leave
    double* sides


cdef struct CheckScratch:
    double* valid
    double* no_cost
    double* column


cdef struct BlockScratch:
    double* primal
    double* dual
    double* size
    double* iterate
    signed char* position


cdef struct Scratch:
    char* start
    size_t size
    UpdateScratch update
    RowOperationsScratch row_operations
    ScalingScratch scaling
    LoadingScratch loading
    ProductsScratch products
    RefinementScratch refinement
    NoiseScratch noise
    PricingScratch pricing
    RatioTestScratch ratio_test
    PhasesScratch phases
    RepairScratch repair
    CheckScratch check
    BlockScratch block


cdef void carve_scratch(Scratch* s, Index m, Index n, Arena* arena) noexcept nogil:
    cdef Index basic = vectors_for(m), nonbasic = vectors_for(n)
    cdef Index longest = max(basic, nonbasic), variables = basic + nonbasic
    cdef size_t places = (longest * WIDTH + TILE) * sizeof(int), positions = variables * WIDTH
    cdef size_t begin = arena.used
    s.update.changed = <int*>carve(arena, places)
    s.update.reach = carve_vectors(arena, longest)
    s.row_operations.places = <int*>carve(arena, places)
    s.row_operations.across = carve_vectors(arena, longest)
    s.scaling.cross_size = carve_vectors(arena, longest)
    s.scaling.line_shift = carve_vectors(arena, longest)
    s.scaling.cross_shift = carve_vectors(arena, longest)
    s.scaling.total = carve_vectors(arena, longest)
    s.scaling.members = carve_vectors(arena, longest)
    s.loading.lower = carve_vectors(arena, variables)
    s.loading.upper = carve_vectors(arena, variables)
    s.loading.cost = carve_vectors(arena, variables)
    s.loading.sides = carve_vectors(arena, nonbasic)
    s.products.places = <int*>carve(arena, places)
    s.products.point = carve_vectors(arena, variables)
    s.products.size = carve_vectors(arena, variables)
    s.refinement.point = carve_vectors(arena, variables)
    s.refinement.residual = carve_vectors(arena, variables)
    s.refinement.dual = carve_vectors(arena, variables)
    s.refinement.high = carve_vectors(arena, variables)
    s.refinement.low = carve_vectors(arena, variables)
    s.refinement.nonbasic_step = carve_vectors(arena, nonbasic)
    s.refinement.basic_step = carve_vectors(arena, basic)
    s.refinement.nonbasic_cost = carve_vectors(arena, nonbasic)
    s.refinement.unit = carve_vectors(arena, nonbasic)
    s.refinement.column = carve_vectors(arena, basic)
    s.noise.share = carve_vectors(arena, nonbasic)
    s.noise.nonbasic_cost = carve_vectors(arena, nonbasic)
    s.noise.unit = carve_vectors(arena, nonbasic)
    s.noise.values = carve_vectors(arena, basic)
    s.noise.costs = carve_vectors(arena, nonbasic)
    s.pricing.candidates = carve_vectors(arena, longest)
    s.pricing.blend = carve_vectors(arena, nonbasic)
    s.ratio_test.gap = carve_vectors(arena, longest)
    s.ratio_test.rate = carve_vectors(arena, longest)
    s.ratio_test.drop = carve_vectors(arena, longest)
    s.ratio_test.ratio = carve_vectors(arena, longest)
    s.ratio_test.eligible = carve_vectors(arena, longest)
    s.phases.penalty_change = carve_vectors(arena, basic)
    s.phases.move = carve_vectors(arena, nonbasic)
    s.repair.position = <signed char*>carve(arena, positions)
    s.repair.may_leave = carve_vectors(arena, basic)
    s.repair.sides = carve_vectors(arena, nonbasic)
    s.check.valid = carve_vectors(arena, nonbasic)
    s.check.no_cost = carve_vectors(arena, nonbasic)
    s.check.column = carve_vectors(arena, basic)
    s.block.primal = carve_vectors(arena, variables)
    s.block.dual = carve_vectors(arena, variables)
    s.block.size = carve_vectors(arena, variables)
    s.block.iterate = carve_vectors(arena, variables)
    s.block.position = <signed char*>carve(arena, positions)
    s.start, s.size = arena.base + begin if arena.base else NULL, arena.used - begin


cdef inline void spoil_scratch(Scratch* scratch) noexcept nogil:
    spoil(scratch.start, scratch.size)
