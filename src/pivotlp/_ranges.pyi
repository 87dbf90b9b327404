from .records import Array, Rates

def ranges(
    rates: Rates, positions: Array, lower: Array, upper: Array, n: int
) -> tuple[Array, Array]: ...
