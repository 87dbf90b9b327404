"""Every tolerance of the Python layer. The kernel's are in kernel/base/tolerances.pxi.

"Beside its terms" means as a share of the sum of the magnitudes of a sum's terms.
"""

# --- Limits
#: An upper limit from here up, or a lower one from its negative down, stands in for infinity,
INFINITE_BOUND = 1e20
#: unless an optimum would break it, or a step this short along a ray would.
ORDINARY_STEP = 1e7

# --- The check, as in the kernel
#: The default of `tol`: a hundred times stricter than is usual, which dense data can afford.
DEFAULT_TOLERANCE = 1e-9
#: Large units never excuse a larger error in a row, rounding apart.
ABSOLUTE_CAP = 1e-7
#: SciPy accepts rows that conflict by less than this, so such a verdict comes with a note.
SLIGHT_CONFLICT = 1e-7
#: Data that were normalised or summed in a coarse type are off by a few of its spacings.
ROW_SPACINGS = 8
COST_SPACINGS = 2
#: What the rounding of float64 costs explains of a ray's gain, beside its terms.
COST_ROUNDING = 5e-14
#: An entry of a certificate's sum is zero if it is this small beside its terms.
CERTIFICATE_TOLERANCE = 1e-11

# --- Noise in what a solve has found
#: What rounding leaves in one sum, beside its terms.
SUM_ROUNDING = 2e-15
#: What pivoting may leave in a number, beside the typical size of its terms.
PIVOTING_NOISE = 1e-13
#: What it may leave in a difference of two solves' vectors.
DIFFERENCE_NOISE = 1e-10
#: A slack or a move this small beside its terms is taken for zero where a guess will do.
NEARLY_ZERO = 1e-9
#: A gap this large beside its terms is no error of a solve, at the default tolerance.
CLEAR_GAP = 1e-7

# --- Sensitivity analysis
#: What rounding may have done to an entry of the matrix, or to a product with it.
PRODUCT_ROUNDING = 4e-16
#: An entry of the tableau is sure if its estimated error is within this share of it.
SURE_SHARE = 1e-7
#: One that is not sure is zero if it is this small beside the largest of its column;
ROUND_OFF_SHARE = 1e-14
#: or this small, and within so many times its error. An estimate may be that far out by chance.
NOISE_SHARE = 1e-11
ESTIMATE_LEEWAY = 1e3
#: However large its neighbours are, a scaled entry above this is never taken for zero.
LOUDEST_NOISE = 1e-7

# --- The search for facets
#: Within a flat, rounding is magnified by the inverse of this at most: the least share of a normal
#: that the flat must keep, and the least singular value of the equalities.
WELL_PLACED = 1e-3
#: A smaller ball in a flat, beside the point's own size, may be only the rounding of the point.
LEAST_RADIUS = 1e-6

# --- A working set of groups
#: The rounding of a substitution may be magnified by this condition number at most.
SAFE_CONDITION = 1e6
#: Tied costs move by this share of a small one: far above `tol`, and far below their differences.
COST_PERTURBATION = 1e-4

# --- The exact finish
#: Once rows are seen to conflict, all may be relaxed by this share of their limits. That is far
#: below `tol`, and ends at one stroke the countless conflicts among rounded, ill-conditioned rows.
LEAST_RELAXATION = 1e-12
#: Rounding x matters if it moves a row, or the objective, by this share of 1 more than its value.
VISIBLE_MOVE = 1e-6
