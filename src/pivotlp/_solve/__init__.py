"""From a problem to its answer: the route, the reductions, the phases and the threads."""
