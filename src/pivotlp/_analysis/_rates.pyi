from collections.abc import Callable

from ..records import Array

def arrange(
    starts: Array,
    columns: Array,
    values: Array,
    is_basic: Array,
    admit: Callable[[int, int, int], None],
) -> tuple[tuple[Array, Array, Array, Array], Array, Array, Array]: ...
def clean(numbers: Array, error: Array, beside: Array, sure: float, noise: float) -> Array: ...
