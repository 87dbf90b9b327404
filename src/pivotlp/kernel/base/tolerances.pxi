# The tolerances of the kernel. The caller's two are in options.py, and the thresholds that choose a
# route are in _solve/rungs.py.
# Once scaled, the largest entry of each row and column, and a typical limit and cost, are near 1.

# An upper limit from here up, or a lower one from its negative down, stands in for infinity, as in
# other solvers. It is left out of the pivoting, and proof/stand_ins.pxi sees that it is not broken.
cdef const double INFINITE_BOUND = 1e20
# A row's limit is no stand-in if a step this short along a ray reaches it.
cdef const double ORDINARY_STEP = 1e7

# --- Scaling
# Up to this ratio of largest to smallest entry, one pass of equilibration is enough.
cdef const double MILD_SPREAD = 1e6
# Beyond it, so it is if each row and column has few equilibrated entries below this.
cdef const double FAINT_ENTRY = 1e-5
# An entry 2^43 times below its equilibrated neighbours must not pull the scale factors.
cdef const double IGNORED_EXPONENT = -43
# But one above 2^-33 in the caller's own units is no round-off, whatever it stands beside.
cdef const double ORDINARY_EXPONENT = -33
# A scaled entry within 16 units in the last place of zero is the round-off of the caller's formula.
cdef const double ROUND_OFF_ENTRY = 3.6e-15
# Limits or costs that spread wider than this have outliers; their median is then the unit.
cdef const double OUTLIER_SPREAD = 1e9
# A limit or cost this small beside the largest is a rounded zero, and sets no unit.
cdef const double DUST = 1e-14
# The largest counts as at most this, or a stand-in for infinity would turn real data to dust.
cdef const double DUST_CEILING = 100
# Beyond this a unit, or its inverse, is too near overflow to be used.
cdef const double WIDEST_UNIT = 1e300
# The largest exponent by which one part of a problem is scaled against the others.
cdef const double WIDEST_SHIFT = 200
# Presolve makes no entry beyond this or its inverse, where a product's rounding could go unseen.
cdef const double WIDEST_FACTOR = 1e100
# A long equality is solved only for a column whose entry has this share of its largest.
cdef const double SUBSTITUTED_SHARE = 0.01
# Balancing ends once no factor's exponent moves by this much: rounding would undo the rest.
cdef const double BALANCED = 0.25
# It does not begin for less than a mild spread could ask for. That is so if all the lines have
# faint entries alike, as probabilities do.
cdef const double HARMLESS_IMBALANCE = 10
# A limit or cost this large beside the least, and beside 1, stands for infinity and sets no unit.
cdef const double STAND_IN = 1e9
# Starting at a scaled bound beyond this would cost six digits of every basic value.
cdef const double FAR_BOUND = 1e6
# A variable starts at a bound only up to this. The digits that a farther one costs need refinement.
cdef const double NEAR_BOUND = 1e3
# An edit's entry must be this far below the least that scaling left before it brings a new scaling.
cdef const double RESCALING_MARGIN = 1e-3

# --- Pricing
# A free variable never leaves the basis again, so it enters before a bounded one of similar merit.
cdef const double FREE_PREFERENCE = 100
# A fixed variable never returns, so in a dense T it leaves before one of similar merit.
cdef const double FIXED_PREFERENCE = 2
# Costs and bounds are lifted by this many times their worst violation. From 1.1 to 2 does as well.
cdef const double LIFT = 1.5
# The share of the costs' squares that the equalities must promise to explain, for each step.
cdef const double FIRST_EXPLAINED = 0.5
cdef const double FURTHER_EXPLAINED = 0.2

# --- Pivoting, in scaled units
# Seven digits above the noise of a fresh tableau. Repair lowers it.
cdef const double PIVOT_TOLERANCE = 1e-9
# A basis that is being installed has no other pivots to offer, so they may be this much smaller.
cdef const double GIVEN_PIVOT_LEEWAY = 100
# A few units in the last place: what one division and one product may lose.
cdef const double LAST_PLACES = 1e-15
# Phase I's slope counts as used up within this share of it, so that rounding passes no breakpoint.
cdef const double FLAT_SLOPE = 1e-9
# Entries this far below the pivot tolerance are dropped, or noise would fill a sparse model.
cdef const double DROP_FRACTION = 1e-5
# A pivot this small beside its row or column may be noise, and is verified before use.
cdef const double SUSPECT_PIVOT = 1e-5
# A suspect pivot whose terms cancelled shows ill-conditioning. In a large model the terms are
# overestimated, so beyond the ordinary size a pivot must be near the square root of rounding.
cdef const double ORDINARY_SIZE = 100
cdef const double CANCELLED_PIVOT = 3e-8
# A row of T whose squares sum to this has come through a pivot that lost four digits.
cdef const double LARGE_WEIGHT = 1e8
# A verified pivot must keep this many digits.
cdef const double PIVOT_AGREEMENT = 1e-6
# A column with this relative error is about to mislead the ratio test: rebuild.
cdef const double DRIFT_LIMIT = 1e-9
# Dividing a slice by adding (1/p - 1) times itself loses log2(p) bits; five are acceptable.
cdef const double ADDITIVE_PIVOT = 32
# A long step falls back to an earlier breakpoint rather than pivot this far below the best passed.
cdef const double LONG_STEP_PIVOT = 0.01
# An edited line returns to its place in the basis if that pivot has this share of its slice.
cdef const double RETURNING_PIVOT = 0.01
# Far above the feasibility tolerance, so that it breaks ties; small enough to be cheap to remove.
cdef const double PERTURBATION = 1e-6
# The feasibility tolerances of pivoting. A looser `tol` widens the check, but not these.
cdef const double LOOSEST_PIVOTING = 1e-9
# Merits are capped here, since an infinite one cannot carry a tag.
cdef const double HIGHEST_MERIT = 1e300
# Nor can a zero carry one, on a CPU that has been told to flush tiny numbers.
cdef const double LOWEST_RATIO = 1e-300

# --- Telling small numbers from noise, each beside the size of the terms that sum to it
# Rounding each datum a few times explains this much, and a reduced cost no larger counts as zero.
cdef const double DATA_ROUNDING = 2e-15
# Data that were themselves computed by long sums explain this much of a violation, or a ray's gain.
cdef const double CANCELLATION_NOISE = 5e-14
# What is left once refinement in twice the working precision has converged.
cdef const double REFINED_NOISE = 1e-28
# A few units in the last place of that precision.
cdef const double REFINED_PLACES = 1e-31
# A correction this small leaves about its square, so that a sound basis needs no further one.
cdef const double LAST_CORRECTION = 1e-13
# If the corrections stall above this, T is too poor an inverse to decide anything.
cdef const double CONVERGED = 1e-18
# A row or a column can nearly cancel another in most places only if this share of it is nonzero.
cdef const double FULL_SHARE = 0.4
# The shapes of two lines of one pattern differ by this if their entries do by about 0.3%.
cdef const double NEAR_SHAPES = 5e-5
# A fit's columns are near a combination of at most this many others, however few its rows are.
cdef const double FEW_COLUMNS = 8
# Tied lines that each keep less than this share of their size, once the others are taken from them,
# act together. If their shares multiply to less than the second number, T is ill-conditioned.
cdef const double NEARLY_PARALLEL = 1e-2
cdef const double JOINT_NEARNESS = 1e-10
# A column whose scaled entries in the priced rows are all this small was scaled by the other rows.
cdef const double DWARFED_ENTRY = 1e-2
# If they are this small, what is left when they cancel can be below even the noise of refinement.
cdef const double BURIED_ENTRY = 1e-7
# Where costs differ by more than 1 / CLEAR_OF_ZERO, a gain among the small ones counts this many
# times over, since the large ones' share of the tolerance would hide it.
cdef const double SMALL_COSTS_WEIGHT = 1e5
# A tie is in doubt if it is more than this share of the costs along its edge. So is a reduced cost
# this small beside its size, if presolve has summed the costs and so hidden some of that size.
cdef const double DOUBTFUL_TIE = 1e-9
# Data that were normalised or summed in a coarse type are off by a few of its spacings, not by one.
cdef const double ROW_SPACINGS = 8
cdef const double COST_SPACINGS = 2
# A reduced cost or a slack of this size, scaled, keeps its sign under the drift of a sound T.
cdef const double CLEAR_OF_ZERO = 1e-7

# --- The check, on the caller's data
# Large units never excuse more than this absolute error (HiGHS's default), rounding apart.
cdef const double ABSOLUTE_CAP = 1e-7
# What rounding alone may leave in a sum, relative to its terms. Above CANCELLATION_NOISE.
cdef const double ROUNDING = 2e-13
# Slack for a sum whose terms are all noise, relative to the largest scaled entry of the solution.
cdef const double NOISE_FLOOR = 1e-13
# Where the product of the two noise floors is this share of the objective's allowed error, no
# violation that rounding hides can matter to the objective.
cdef const double SAFE_NOISE = 1e-14
# A certificate extends to infinity, so its sums must cancel more exactly than a point's.
cdef const double CERTIFICATE_TOLERANCE = 1e-11
# A certificate's margin beside its terms, before refinement and after it.
cdef const double PLAIN_MARGIN = 1e-7
cdef const double REFINED_MARGIN = 1e-14
# An objective this small beside its terms has lost four digits, and is summed again exactly.
cdef const double HEAVY_CANCELLATION = 1e-4
# A row that gives way to a conflict gives this much more, or rounding its limit could undo that.
cdef const double EXTRA_GIVE = 1e-15
# Nothing tells a tiny entry from noise but whether the proof holds without it, so several cuts are
# tried, each beside the largest entry. Any that passes is a proof.
cdef const double PLAIN_CUT = 1e-15  # for a point that has not been refined
cdef double[4] POINT_CUTS = [0, 1e-15, 1e-13, 1e-11]
cdef double[4] CERTIFICATE_CUTS = [1e-11, 1e-14, 1e-24, 0]
# A line outside a working set must meet its condition by this share of its size, or it is taken in.
cdef const double CLEAR_OUTSIDE = 1e-9
# A point shows a facet if it is beyond it by this share of an inner point's slack.
cdef const double FACET_MARGIN = 1e-6
# A normal is in the span of others if its squared length outside it is this share of the whole.
cdef const double FLAT_REST = 1e-12
# A tableau whose answer used this share of the check's allowance is rebuilt before its next use.
cdef const double MARGINAL_ERROR = 0.01
