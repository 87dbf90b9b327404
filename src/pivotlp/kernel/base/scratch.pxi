# Working arrays, which the problems of a block take turns to use.
#
# Each group belongs to the file of its name, and no other file may mention it; a result that
# another file needs is passed through an argument. No array here outlives a step or a pivot, and
# none starts with known contents: the sanitised build fills them with NaN at those moments.


cdef struct UpdateScratch:
    int* changed
    double* reach


cdef struct SparseUpdateScratch:
    int* active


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
    double* values


cdef struct ProductsScratch:
    int* places


cdef struct RefinementScratch:
    double* point
    double* point_low
    double* residual
    double* dual
    double* dual_low
    double* high
    double* low
    double* nonbasic_step
    double* basic_step
    double* nonbasic_cost
    double* value_low
    double* value_change
    double* cost_low
    double* cost_change


cdef struct NoiseScratch:
    double* vector
    double* size
    double* amount


cdef struct VerificationScratch:
    double* unit
    double* error
    double* step


cdef struct VertexScratch:
    double* unit
    double* ray
    double* value_low
    double* value_change
    double* value_size
    double* nonbasic_cost
    double* cost_low
    double* cost_change
    double* cost_size
    double* column_size


cdef struct PricingScratch:
    double* candidates
    double* blend


cdef struct RatioTestScratch:
    double* gap
    double* rate
    double* drop
    double* ratio


cdef struct PhasesScratch:
    double* penalty_change
    double* move


cdef struct RepairScratch:
    signed char* position
    double* may_leave
    double* length
    double* sides


cdef struct OptimumScratch:
    double* valid
    double* error
    double* step


cdef struct ConflictScratch:
    double* sides


cdef struct CheckScratch:
    double* column
    double* no_cost


cdef struct BlockScratch:
    double* iterate
    signed char* position


cdef struct SparseScalingScratch:
    double* column_size
    double* column_shift
    double* row_shift
    double* total
    double* members


cdef struct EditsScratch:
    double* by_variable
    double* entries
    double* amount
    double* values
    int* numbers


cdef struct SlotScratch:
    double* primal
    double* dual
    double* size
    signed char* position


cdef struct SubsetBlockScratch:
    signed char* position


cdef struct OrderingScratch:
    double* move
    double* response
    double* by_variable


cdef struct Scratch:
    char* start
    size_t size
    UpdateScratch update
    SparseUpdateScratch sparse_update
    RowOperationsScratch row_operations
    ScalingScratch scaling
    LoadingScratch loading
    ProductsScratch products
    RefinementScratch refinement
    NoiseScratch noise
    VerificationScratch verification
    VertexScratch vertex
    PricingScratch pricing
    RatioTestScratch ratio_test
    PhasesScratch phases
    RepairScratch repair
    OptimumScratch optimum
    ConflictScratch conflict
    CheckScratch check
    BlockScratch block
    SparseScalingScratch sparse_scaling
    EditsScratch edits
    SlotScratch slot
    SubsetBlockScratch subset_block
    OrderingScratch ordering


cdef void carve_scratch(Scratch* s, Index m, Index n, Arena* arena) noexcept nogil:
    cdef Index basic = vectors_for(m), nonbasic = vectors_for(n)
    cdef Index longest = max(basic, nonbasic), variables = basic + nonbasic
    cdef size_t places = (longest * WIDTH + TILE) * sizeof(int), positions = variables * WIDTH
    cdef size_t variable_places = positions * sizeof(int)
    cdef size_t begin = arena.used
    s.update.changed = <int*>carve(arena, places)
    s.update.reach = carve_vectors(arena, longest)
    s.sparse_update.active = <int*>carve(arena, places)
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
    s.loading.values = carve_vectors(arena, nonbasic)
    s.products.places = <int*>carve(arena, places)
    s.refinement.point = carve_vectors(arena, variables)
    s.refinement.point_low = carve_vectors(arena, variables)
    s.refinement.residual = carve_vectors(arena, variables)
    s.refinement.dual = carve_vectors(arena, variables)
    s.refinement.dual_low = carve_vectors(arena, variables)
    s.refinement.high = carve_vectors(arena, variables)
    s.refinement.low = carve_vectors(arena, variables)
    s.refinement.nonbasic_step = carve_vectors(arena, nonbasic)
    s.refinement.basic_step = carve_vectors(arena, basic)
    s.refinement.nonbasic_cost = carve_vectors(arena, nonbasic)
    s.refinement.value_low = carve_vectors(arena, basic)
    s.refinement.value_change = carve_vectors(arena, basic)
    s.refinement.cost_low = carve_vectors(arena, nonbasic)
    s.refinement.cost_change = carve_vectors(arena, nonbasic)
    s.noise.vector = carve_vectors(arena, variables)
    s.noise.size = carve_vectors(arena, variables)
    s.noise.amount = carve_vectors(arena, longest)
    s.verification.unit = carve_vectors(arena, nonbasic)
    s.verification.error = carve_vectors(arena, basic)
    s.verification.step = carve_vectors(arena, nonbasic)
    s.vertex.unit = carve_vectors(arena, nonbasic)
    s.vertex.ray = carve_vectors(arena, basic)
    s.vertex.value_low = carve_vectors(arena, basic)
    s.vertex.value_change = carve_vectors(arena, basic)
    s.vertex.value_size = carve_vectors(arena, basic)
    s.vertex.nonbasic_cost = carve_vectors(arena, nonbasic)
    s.vertex.cost_low = carve_vectors(arena, nonbasic)
    s.vertex.cost_change = carve_vectors(arena, nonbasic)
    s.vertex.cost_size = carve_vectors(arena, nonbasic)
    s.vertex.column_size = carve_vectors(arena, variables)
    s.pricing.candidates = carve_vectors(arena, longest)
    s.pricing.blend = carve_vectors(arena, nonbasic)
    s.ratio_test.gap = carve_vectors(arena, longest)
    s.ratio_test.rate = carve_vectors(arena, longest)
    s.ratio_test.drop = carve_vectors(arena, longest)
    s.ratio_test.ratio = carve_vectors(arena, longest)
    s.phases.penalty_change = carve_vectors(arena, basic)
    s.phases.move = carve_vectors(arena, nonbasic)
    s.repair.position = <signed char*>carve(arena, positions)
    s.repair.may_leave = carve_vectors(arena, basic)
    s.repair.length = carve_vectors(arena, nonbasic)
    s.repair.sides = carve_vectors(arena, nonbasic)
    s.optimum.valid = carve_vectors(arena, nonbasic)
    s.optimum.error = carve_vectors(arena, variables)
    s.optimum.step = carve_vectors(arena, basic)
    s.conflict.sides = carve_vectors(arena, nonbasic)
    s.check.column = carve_vectors(arena, basic)
    s.check.no_cost = carve_vectors(arena, nonbasic)
    s.block.iterate = carve_vectors(arena, variables)
    s.block.position = <signed char*>carve(arena, positions)
    s.sparse_scaling.column_size = carve_vectors(arena, nonbasic)
    s.sparse_scaling.column_shift = carve_vectors(arena, nonbasic)
    s.sparse_scaling.row_shift = carve_vectors(arena, basic)
    s.sparse_scaling.total = carve_vectors(arena, nonbasic)
    s.sparse_scaling.members = carve_vectors(arena, nonbasic)
    s.edits.by_variable = carve_vectors(arena, variables)
    s.edits.entries = carve_vectors(arena, longest)
    s.edits.amount = carve_vectors(arena, longest)
    s.edits.values = carve_vectors(arena, nonbasic)
    s.edits.numbers = <int*>carve(arena, variable_places)
    s.slot.primal = carve_vectors(arena, variables)
    s.slot.dual = carve_vectors(arena, variables)
    s.slot.size = carve_vectors(arena, variables)
    s.slot.position = <signed char*>carve(arena, positions)
    s.subset_block.position = <signed char*>carve(arena, positions)
    s.ordering.move = carve_vectors(arena, nonbasic)
    s.ordering.response = carve_vectors(arena, basic)
    s.ordering.by_variable = carve_vectors(arena, variables)
    s.start, s.size = arena.base + begin if arena.base else NULL, arena.used - begin


cdef inline void spoil_scratch(Scratch* scratch) noexcept nogil:
    spoil(scratch.start, scratch.size)
