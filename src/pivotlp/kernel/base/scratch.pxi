# Working arrays, which the steps of a solve take turns to use.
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


cdef struct ScalingScratch:
    double* cross_size
    double* line_shift
    double* cross_shift
    double* total
    double* members


cdef struct ComponentsScratch:
    int* part
    double* limit_total
    double* limit_count
    double* cost_total
    double* cost_count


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


cdef struct ProjectionScratch:
    double* multiples
    double* direction
    double* wrong


cdef struct RatioTestScratch:
    double* gap
    double* rate
    double* drop
    double* ratio


cdef struct DualPhaseScratch:
    double* move


cdef struct PhasesScratch:
    double* penalty_change


cdef struct RepairScratch:
    signed char* position
    double* may_leave
    double* length
    double* sides


cdef struct TiesScratch:
    double* weight
    double* size


cdef struct OptimumScratch:
    double* valid
    double* error
    double* lower
    double* upper


cdef struct ConflictScratch:
    double* sides


cdef struct CheckScratch:
    double* column
    double* no_cost
    double* zeros
    double* residual


cdef struct BlockScratch:
    double* iterate


cdef struct SparseScalingScratch:
    double* column_size
    double* column_shift
    double* row_shift
    double* total
    double* members


cdef struct NearnessScratch:
    double* length
    double* weight
    double* crossings
    double* pattern
    double* shape
    double* size
    int* last
    int* earlier


cdef struct EditsScratch:
    double* by_variable
    double* entries
    double* amount
    double* values
    int* numbers


cdef struct AnswersScratch:
    int* columns


cdef struct ProblemScratch:
    double* primal
    double* dual
    double* size
    signed char* position


cdef struct OrderingScratch:
    double* move
    double* response
    double* by_variable


cdef struct Scratch:
    UpdateScratch update
    SparseUpdateScratch sparse_update
    RowOperationsScratch row_operations
    ScalingScratch scaling
    ComponentsScratch components
    LoadingScratch loading
    ProductsScratch products
    RefinementScratch refinement
    NoiseScratch noise
    VerificationScratch verification
    VertexScratch vertex
    PricingScratch pricing
    ProjectionScratch projection
    RatioTestScratch ratio_test
    DualPhaseScratch dual_phase
    PhasesScratch phases
    RepairScratch repair
    TiesScratch ties
    OptimumScratch optimum
    ConflictScratch conflict
    CheckScratch check
    BlockScratch block
    SparseScalingScratch sparse_scaling
    NearnessScratch nearness
    EditsScratch edits
    AnswersScratch answers
    ProblemScratch problem
    OrderingScratch ordering
    char* start  # these two come last, since carve_scratch takes all the others for arrays
    size_t size


cdef void carve_scratch(Scratch* scratch, Index m, Index n, Arena* arena) noexcept nogil:
    """Every array has room for an entry for each variable, and a tile of places more."""
    cdef void** arrays = <void**>scratch
    cdef size_t begin = arena.used, k
    for k in range(sizeof(Scratch) // sizeof(void*) - 2):
        arrays[k] = carve_vectors(arena, vectors_for(m) + vectors_for(n) + vectors_for(TILE // 2))
    scratch.start, scratch.size = <char*>arrays[0], arena.used - begin


cdef void carve_check_scratch(Scratch* scratch, Index m, Index n, Arena* arena) noexcept nogil:
    """Only what the check of a proposal uses."""
    scratch.products.places = carve_ints(arena, vectors_for(m) * WIDTH)
    scratch.sparse_scaling.column_size = carve_vectors(arena, vectors_for(n))
    scratch.scaling.cross_size = scratch.sparse_scaling.column_size
    scratch.answers.columns = carve_ints(arena, (vectors_for(m) + vectors_for(n)) * WIDTH)
    scratch.optimum.error = carve_vectors(arena, vectors_for(n))
    scratch.optimum.lower = carve_vectors(arena, vectors_for(n))
    scratch.optimum.upper = carve_vectors(arena, vectors_for(n))


cdef inline void spoil_scratch(Scratch* scratch) noexcept nogil:
    spoil(scratch.start, scratch.size)
