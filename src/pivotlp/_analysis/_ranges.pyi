from ..records import Array
from .rates import Rates

def ranges(
    rates: Rates, positions: Array, lower: Array, upper: Array, n: int
) -> tuple[Array, Array]: ...
