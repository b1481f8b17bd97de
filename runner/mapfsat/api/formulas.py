"""`encode`: a formula of one's own, to constrain, to hand to any solver, and to decode."""

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

import numpy as np

from mapfcnf.cnf import dimacs
from mapfcnf.cnf.answer import SolverOutput
from mapfcnf.cnf.formula import clauses_from
from mapfcnf.encode import cnf_text, wcnf_text
from mapfcnf.encode import encode as encode_question
from mapfcnf.encodings.constraints import Constraint, add_constraint, variables_at
from mapfcnf.encodings.endings import stored_endings
from mapfcnf.encodings.question import Question, question_for
from mapfcnf.errors import InputError, SolverError
from mapfcnf.problem.arguments import wrong_type
from mapfcnf.problem.changes import agent_number
from mapfcnf.problem.instance import Instance, with_text_names
from mapfcnf.problem.locating import vertex_of
from mapfcnf.solvability import why_out_of_reach, why_unsolvable
from mapfcnf.states.distances import Distances
from mapfcnf.vocabulary import Position
from mapfsat.api import arguments
from mapfsat.api.models import Asked, decode_file, decode_output, without_plan
from mapfsat.options import Options, checked_option, make_options
from mapfsat.result import Result
from mapfsat.solvers.profiles import find_solver
from mapfsat.storage.formula_files import write_formula

FilePath = str | os.PathLike[str]


def encode(
    instance: Instance,
    *,
    delta: int | None = None,
    makespan: int | None = None,
    rule: str | None = None,
    encoding: str | None = None,
    cardinality: str | None = None,
    config: FilePath | None = None,
) -> "PlanFormula":
    """The formula that has a model exactly if there is a plan within one of two bounds.

    `delta` bounds the sum of costs, counted from the sum of the agents' shortest distances.
    `makespan` bounds the last arrival. The other options are those of `solve`.
    """
    arguments.require_instance(instance)
    if (delta is None) == (makespan is None):
        raise InputError("give exactly one of delta= and makespan=")
    name, bound = ("delta", delta) if makespan is None else ("makespan", makespan)
    bound = arguments.whole_number(name, bound)
    options = make_options(config, rule=rule, encoding=encoding, cardinality=cardinality)
    options = replace(options, objective="soc" if makespan is None else "makespan")
    if instance.floor is not None:
        instance.floor.require_rule(options.rule)
    return PlanFormula(with_text_names(instance), bound, options)


class PlanFormula:
    """What `encode` returns. An agent is its number or its name, and time counts steps from 0."""

    def __init__(self, instance: Instance, bound: int, options: Options) -> None:
        self.instance, self._options = instance, options
        self._constraints: list[Constraint] = []
        self._edited = False
        self._distances = distances = Distances(instance, options.objective)
        self._why_unsolvable = None
        if not distances.all_can_arrive:
            self._why_unsolvable = why_unsolvable(instance, options.rule) or why_out_of_reach(
                distances
            )
            text = "Is there a plan, although an agent cannot reach its goal?"
            question = Question(options.objective, (-1,) * instance.agent_count, None, text)
        else:
            question = question_for(distances, bound)
        self._encoded = encode_question(
            distances, question, options.encoding, options.rule, options.cardinality
        )

    @property
    def variables(self) -> int:
        """The highest variable so far. Higher numbers are free for your own."""
        return self._encoded.formula.variables

    @property
    def clauses(self) -> list[list[int]]:
        """A fresh list of all clauses, as PySAT takes them. To add one, use `add_clause`."""
        families = dimacs.by_family(self._encoded.formula.blocks).values()
        return [row for arrays in families for array in arrays for row in dimacs.rows(array)]

    def variable(self, agent: int | str, position: Position, time: int) -> int | None:
        """The variable for "the agent may be there at that step", or None if it has none."""
        _, agent, vertex, time = self._constraint("forbid", agent, position, time)
        graph = self._distances.graphs[agent]
        found = variables_at(self._encoded.varmap.diagrams, graph, agent, vertex, time)
        if len(found) > 1:
            cause = f"agent {agent} has {len(found)} variables there, for its headings and stops"
            raise InputError(f"{cause}; use forbid or require")
        return int(found[0]) if len(found) else None

    def add_clause(self, literals: Iterable[int]) -> None:
        """One of these literals must be true in the model. They may be of new variables."""
        clause, formula = arguments.literals("a clause", literals), self._encoded.formula
        if 0 in clause:
            raise InputError("0 is no literal; pass the clause without its closing 0")
        if clause:
            formula.new_variables(max(max(map(abs, clause)) - formula.variables, 0))
            formula.add("added", clauses_from([clause]))
        else:
            formula.contradict("added")
        self._edited = True

    def forbid(self, agent: int | str, position: Position, time: int) -> None:
        """In the plan, the agent is not there at that step."""
        self._add(self._constraint("forbid", agent, position, time))

    def require(self, agent: int | str, position: Position, time: int) -> None:
        """In the plan, the agent is there at that step."""
        self._add(self._constraint("require", agent, position, time))

    def write(self, path: FilePath) -> None:
        """Write DIMACS, or MaxSAT if the name ends in .wcnf, and the variable map beside it."""
        file, notes = arguments.file_path(path), [wish.note for wish in self._constraints]
        text = wcnf_text if file.suffix.lower() == ".wcnf" else cnf_text
        write_formula(file, self._encoded, text=text(self._encoded, notes))

    def solve(
        self,
        solver: FilePath | None = None,
        time_limit: float | None = None,
        *,
        on_interrupt: Literal["return", "raise"] = "return",
    ) -> Result:
        """Ask a SAT solver once. The plan is any within the bound, and need not be the cheapest."""
        from mapfsat.api.asking import ask_within

        options = self._options
        wanted = options.solver if solver is None else checked_option("solver", solver)
        limit = (
            options.time_limit if time_limit is None else checked_option("time_limit", time_limit)
        )
        if on_interrupt not in ("return", "raise"):
            raise InputError(f"on_interrupt must be 'return' or 'raise', not {on_interrupt!r}")
        found = find_solver(wanted, options.solvers)
        if self._why_unsolvable:
            return without_plan(self._asked(), "unsolvable", self._why_unsolvable)
        try:
            output = ask_within(found, self._encoded, limit)
        except KeyboardInterrupt:
            if on_interrupt == "raise":
                raise
            return without_plan(self._asked(), "interrupted")
        if output is None:
            return without_plan(self._asked(), "timeout")
        try:
            return decode_output(self._asked(), output, tidy=True)
        except SolverError as error:
            raise SolverError(f"the solver {found.name} failed: {error}") from None

    def decode(self, model: Iterable[int] | FilePath) -> Result:
        """The checked plan of a model: its literals, or the file that a solver wrote.

        The plan is not tidied, since the solver may have had clauses or assumptions of yours.
        """
        if isinstance(model, str | os.PathLike):
            return decode_file(self._asked(), arguments.file_path(model), tidy=False)
        if model is None:
            raise wrong_type("model", "a list of literals (did the solver find none?)", model)
        # Any higher variable is one that the caller gave to the solver alone.
        ours = [n for n in arguments.literals("model", model) if 0 < abs(n) <= self.variables]
        output = SolverOutput("sat", np.array(ours, dtype=np.int64), closed=True)
        return decode_output(self._asked(), output, tidy=False)

    def __repr__(self) -> str:
        formula, varmap = self._encoded
        size = f"{formula.variables:,} variables, {formula.clauses:,} clauses"
        return f"<formula of {size}: {varmap.question.text}>"

    def _asked(self) -> Asked:
        formula, varmap = self._encoded
        size = formula.variables, formula.clauses
        return Asked(varmap, *size, formula.blocks, self._constraints, self._edited)

    def _add(self, constraint: Constraint) -> None:
        formula, varmap = self._encoded
        takes = varmap.takes[constraint.agent] if varmap.takes else {}
        endings = stored_endings(self._distances, constraint.agent, takes)
        add_constraint(formula, varmap.diagrams, self._distances, endings, constraint)
        self._constraints.append(constraint)

    def _constraint(
        self, kind: Literal["forbid", "require"], agent: int | str, position: Position, time: int
    ) -> Constraint:
        number = agent_number(self.instance.names, agent)
        vertex = vertex_of(self.instance.graph, position, "the position")
        step = arguments.whole_number("time", time)
        if step < 0:
            raise InputError(f"time counts steps from 0, so it cannot be {step}")
        return Constraint(kind, number, vertex, step)
