from collections.abc import Callable

from ..records import Array

class Entries:
    count: int
    def arrays(self) -> tuple[Array, Array, Array, Array]: ...
    def read_terms(
        self,
        text: str,
        place: int,
        numbers: dict[str, int],
        owner: int,
        spaced: bool,
        touching: bool,
    ) -> int: ...
    def read_columns(
        self, text: str, place: int, rows: dict[str, int], find_column: Callable[[str], int]
    ) -> int: ...
