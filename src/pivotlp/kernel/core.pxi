# The kernel's one source. _baseline, _avx2 and _avx512 compile it with different flags.
# Each part uses only those above it.

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, NAN, exp2, fabs, floor, sqrt
from libc.stdint cimport int8_t, int64_t, uint64_t
from libc.string cimport memchr, memcpy, memset

from pivotlp.kernel.vector cimport *

cnp.import_array()

include "tolerances.pxi"
include "arrays.pxi"
include "state.pxi"
include "update.pxi"
include "row_operations.pxi"
include "scaling.pxi"
include "units.pxi"
include "loading.pxi"
include "products.pxi"
include "refinement.pxi"
include "pricing.pxi"
include "ratio_test.pxi"
include "degeneracy.pxi"
include "noise.pxi"
include "simplex.pxi"
include "repair.pxi"
include "check.pxi"
include "job.pxi"
include "ordering.pxi"
include "workspace.pxi"
include "block.pxi"
include "lanes/state.pxi"
include "lanes/loading.pxi"
include "lanes/simplex.pxi"
include "lanes/check.pxi"
include "lanes/answers.pxi"
include "lanes/block.pxi"
include "arguments.pxi"
include "full_tableau.pxi"
