"""The sections of a page on basic solutions."""

from __future__ import annotations

from .bases import NoBasicSolution
from .document import Blocks, Heading, Table
from .wording import Wording


class Inspection(Wording):
    def all_bases(self) -> Blocks:
        survey, names = self.trace._bases.survey(), self.trace._bases.names
        rows = []
        for basis, found in survey.items():
            if found is None:
                rows.append([", ".join(basis), *["-"] * (len(names) + 1), "no solution"])
                continue
            kind = (
                "feasible" if found.feasible else "infeasible"
            ) + ", degenerate" * found.degenerate
            numbers = map(self.number, (*found.values.values(), found.objective))
            rows.append([", ".join(basis), *numbers, kind])
        solutions = [found for found in survey.values() if found]
        yield Heading(2, "All basic solutions")
        feasible = sum(found.feasible for found in solutions)
        yield f"There are {len(solutions)}, of which {feasible} are feasible."
        yield Table(["basis", *names, self.objective, "kind"], rows, (), (1, len(names) + 1))

    def one_basis(self, basis: list[str]) -> Blocks:
        yield Heading(2, f"The variables {', '.join(basis)}")
        try:
            found = self.trace.basic_solution(basis)
        except NoBasicSolution as reason:
            yield f"There is no basic solution: {reason}."
            return
        yield (
            f"The basic solution is {self.listed(found.values)}, with {self.objective} = "
            f"{self.number(found.objective)}. It is {'' if found.feasible else 'in'}feasible and "
            f"{'' if found.degenerate else 'not '}degenerate."
        )
        if found.feasible:
            yield "The simplex directions, each for one unit of a nonbasic variable:"
            rows = [
                [
                    edge.entering,
                    *map(self.number, (*edge.change.values(), edge.reduced_cost)),
                    "no limit" if edge.step is None else self.number(edge.step),
                ]
                for edge in self.trace.directions(basis)
            ]
            header = ["entering", *found.values, "reduced cost", "maximum step"]
            yield Table(header, rows, (), (1, len(found.values) + 1))
