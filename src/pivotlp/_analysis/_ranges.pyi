from collections.abc import Callable

from .._model.lp import LP
from ..records import Array

class Ranger:
    def __init__(
        self,
        lp: LP,
        positions: Array,
        is_as_written: bool,
        max_memory: float,
        refusal: Callable[[], Exception],
    ) -> None: ...
    def look_closely(self) -> None: ...
    def correct(
        self, values: Array, reduced_costs: Array, exact_column: Callable[[int], Array]
    ) -> None: ...
    def ranges(self) -> tuple[Array, Array, bool]: ...
