"""The fields of a batch as pandas tables."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._model.labels import Axis, default_names
from .results import pandas

#: For each vector, what its entries belong to. None is for entries that are only numbered.
VECTOR_AXES = {
    **dict.fromkeys(("x", "reduced_costs", "feasible_point", "lower", "upper"), "columns"),
    **dict.fromkeys(("activities", "duals"), "rows"),
    **dict.fromkeys(("slack", "ineqlin"), "inequalities"),
    **dict.fromkeys(("con", "eqlin"), "equalities"),
    **dict.fromkeys(("certificate", "basic", "basic_values", "levels")),
}
_SCALARS = ("fun", "status", "success", "nit")


def frame_of_field(result: Mapping[str, Any], field: str, labels: Mapping[str, Any]) -> Any:
    known = _fields_of(result)
    if field not in known or not isinstance(result["status"], np.ndarray):
        raise ValueError(
            f"to_pandas needs a batch's field {field!r}; this result has {', '.join(known)}"
        )
    name, _, member = field.partition(".")
    lead = result["status"].shape
    values = result[name][member] if member else result[name]
    table = np.array(values).reshape(math.prod(lead), math.prod(values.shape[len(lead) :]))
    columns = [field] if name in _SCALARS else _header(VECTOR_AXES[name], labels, table.shape[1])
    return pandas().DataFrame(table, _index(lead, labels.get("scenarios")), columns)


def _fields_of(result: Mapping[str, Any]) -> list[str]:
    fields = []
    for name in (*_SCALARS, *VECTOR_AXES):
        if name in result and name in ("ineqlin", "eqlin", "lower", "upper"):
            fields += [f"{name}.residual", f"{name}.marginals"]
        elif name in result:
            fields.append(name)
    return fields


def _header(axis: str | None, labels: Mapping[str, Any], count: int) -> Any:
    if axis is None:
        return None
    own = labels.get(axis)
    if own is None or len(own) != count:
        return default_names("column" if axis == "columns" else "row", count)
    return own.to_pandas(pandas()) if isinstance(own, Axis) else own


def _index(lead: tuple[int, ...], scenarios: Any) -> Any:
    """The scenarios' labels are those of the last leading axis."""
    if scenarios is None or lead[-1:] != (len(scenarios),):
        return pandas().MultiIndex.from_product(map(range, lead)) if len(lead) > 1 else None
    if len(lead) == 1:
        return scenarios
    *outer, last = np.unravel_index(np.arange(math.prod(lead)), lead)
    inner = [scenarios.get_level_values(k).take(last) for k in range(scenarios.nlevels)]
    return pandas().MultiIndex.from_arrays([*outer, *inner])
