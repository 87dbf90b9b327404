# The kernel's one source. _baseline, _avx2 and _avx512 compile it with different flags.
# Each part uses only those above it.

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, NAN, exp2, fabs, floor, isnan, nextafter, pow, rint, sqrt
from libc.stdint cimport int8_t, int64_t, uint64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memchr, memcmp, memcpy, memmove, memset

from pivotlp._model cimport answer as answers
from pivotlp._model.answer cimport Answer, new_answer
from pivotlp._model.lp cimport LP, Blocks, Entries, OwnLines
from pivotlp.kernel.vector cimport *

from numpy import zeros

from pivotlp._model.matrix import Dense

cnp.import_array()

include "base/tolerances.pxi"
include "base/arrays.pxi"
include "base/memory.pxi"
include "base/predicates.pxi"
include "base/scratch.pxi"
include "base/state.pxi"
include "base/staleness.pxi"
include "base/storage.pxi"
include "base/sources.pxi"
include "base/stacks.pxi"

include "tableau/invariants.pxi"
include "tableau/copying.pxi"
include "tableau/update.pxi"
include "tableau/sparse_update.pxi"
include "tableau/row_operations.pxi"
include "tableau/pivot.pxi"

include "setup/scaling.pxi"
include "setup/sparse_scaling.pxi"
include "setup/nearness.pxi"
include "setup/units.pxi"
include "setup/components.pxi"
include "setup/matrix.pxi"
include "setup/loading.pxi"
include "setup/edits.pxi"

include "accuracy/sparse_products.pxi"
include "accuracy/products.pxi"
include "accuracy/coarse.pxi"
include "accuracy/refinement.pxi"
include "accuracy/noise.pxi"
include "accuracy/verification.pxi"
include "accuracy/vertex.pxi"

include "simplex/pricing.pxi"
include "simplex/lifting.pxi"
include "simplex/projection.pxi"
include "simplex/breakpoints.pxi"
include "simplex/ratio_test.pxi"
include "simplex/degeneracy.pxi"
include "simplex/iteration.pxi"
include "simplex/dual_phase.pxi"
include "simplex/phases.pxi"
include "simplex/repair.pxi"

include "proof/conditions.pxi"
include "proof/stand_ins.pxi"
include "proof/ties.pxi"
include "proof/optimum.pxi"
include "proof/doubts.pxi"
include "proof/certificates.pxi"
include "proof/conflict.pxi"
include "proof/check.pxi"
include "proof/scan.pxi"
include "proof/proposal.pxi"

include "presolve/links.pxi"
include "presolve/steps.pxi"
include "presolve/elimination.pxi"
include "presolve/bounding.pxi"
include "presolve/passes.pxi"
include "presolve/reducing.pxi"
include "presolve/restoring.pxi"
include "presolve/merges.pxi"
include "presolve/patterns.pxi"
include "presolve/merging.pxi"
include "presolve/members.pxi"
include "presolve/folding.pxi"
include "presolve/unfolding.pxi"

include "facets/sliding.pxi"
include "facets/search.pxi"

include "lanes/state.pxi"
include "lanes/update.pxi"
include "lanes/products.pxi"
include "lanes/placing.pxi"
include "lanes/reading.pxi"
include "lanes/merging.pxi"
include "lanes/loading.pxi"
include "lanes/selection.pxi"
include "lanes/conflict.pxi"
include "lanes/simplex.pxi"
include "lanes/restoring.pxi"
include "lanes/check.pxi"
include "lanes/answers.pxi"

include "driver/answers.pxi"
include "driver/problem.pxi"
include "driver/job.pxi"
include "working_set/subset.pxi"
include "warm_start/changes.pxi"
include "warm_start/ordering.pxi"
include "bindings/workspace.pxi"
include "bindings/proposals.pxi"
include "bindings/sifting.pxi"
include "bindings/presolving.pxi"
include "bindings/merging.pxi"
include "bindings/block.pxi"
include "bindings/model_block.pxi"
include "bindings/walk.pxi"
include "bindings/subset_block.pxi"
include "bindings/lanes_block.pxi"
include "bindings/halfspaces.pxi"
include "bindings/entry.pxi"
include "bindings/full_tableau.pxi"
