"""scikit-learn's QuantileRegressor, fitted by pivotlp."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..errors import needs_extra
from ..problem import Problem
from ..solution import solve

with needs_extra("sklearn", "pivotlp.interop.sklearn"):
    from scipy import sparse
    from sklearn import linear_model
    from sklearn.utils.validation import _check_sample_weight, validate_data

__all__ = ["QuantileRegressor"]


class QuantileRegressor(linear_model.QuantileRegressor):  # type: ignore[misc]
    """It has the original's parameters and attributes.

    `solver` has no effect, and `solver_options` are pivotlp's options. A fit that reaches a limit
    has no proven coefficients, so it raises RuntimeError.
    """

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> QuantileRegressor:
        self._validate_params()
        X, y = validate_data(self, X, y, accept_sparse="csc", y_numeric=True, dtype=np.float64)
        weights = _check_sample_weight(sample_weight, X, dtype=np.float64, ensure_non_negative=True)

        # The fit's dual has a row for each coefficient, and a bounded variable for each sample.
        features = X.shape[1]
        rows = [X.T, np.ones((int(self.fit_intercept), len(y)))]
        limits = np.zeros(features + int(self.fit_intercept))
        limits[:features] = self.alpha * weights.sum()
        dual = Problem(
            np.asarray(y, float),
            sparse.vstack(rows) if sparse.issparse(X) else np.vstack(rows),
            -limits,
            limits,
            (self.quantile - 1) * weights,
            self.quantile * weights,
            maximize=True,
        )
        found = solve(dual, options=self.solver_options)
        if found.duals is None:
            raise RuntimeError(f"the fit did not succeed. {found.message}")
        self.n_iter_ = max(1, found.nit)  # scikit-learn expects at least one
        self.coef_ = found.duals[:features].copy()
        self.intercept_ = float(found.duals[-1]) if self.fit_intercept else 0.0
        return self
