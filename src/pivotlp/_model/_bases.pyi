from ..records import Array
from .answer import Answer
from .lp import LP

def positions_of(answers: Answer, batch: LP) -> Array: ...
