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
    """scikit-learn's estimator of this name, with its parameters and attributes.

    Parameters
    ----------
    quantile, alpha, fit_intercept
        As in `sklearn.linear_model.QuantileRegressor`.
    solver : str
        It has no effect.
    solver_options : dict, optional
        The options in :doc:`api`.

    Examples
    --------
    >>> from pivotlp.interop.sklearn import QuantileRegressor
    >>> fit = QuantileRegressor(alpha=0).fit([[0], [1], [2], [3], [4]], [1, 3, 50, 7, 9])
    >>> fit.coef_, fit.intercept_
    (array([2.]), 1.0)
    """

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> QuantileRegressor:
        """Fit the quantile.

        Parameters
        ----------
        X : array_like or sparse matrix, shape (samples, features)
            The features.
        y : array_like, shape (samples,)
            The targets.
        sample_weight : array_like, shape (samples,), optional
            Weights of zero or more.

        Returns
        -------
        QuantileRegressor
            This estimator.

        Raises
        ------
        RuntimeError
            If the fit reaches a limit, and so has no proven coefficients.
        """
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
