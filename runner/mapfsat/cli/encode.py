"""`mapfsat encode`."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from mapfsat.cli import parameters as p


def command(
    instance: p.InstanceFile,
    output: Annotated[
        Path,
        Option(
            "-o",
            "--output",
            metavar="X.cnf",
            help="Or X.wcnf, for MaxSAT. A .vars.json beside it says what each variable means.",
        ),
    ],
    delta: Annotated[
        int | None,
        Option(
            metavar="D",
            help="Ask for a sum of costs of at most SIC + D. SIC (sum of individual costs) adds "
            "up the agents' shortest distances, so D is the delay that they may share.",
        ),
    ] = None,
    makespan: Annotated[
        int | None, Option(metavar="T", help="Ask that all agents arrive by step T.")
    ] = None,
    map: p.MapFile = None,
    agents: p.Agents = None,
    rule: p.RuleName = None,
    objective: p.ObjectiveName = None,
    encoding: p.EncodingName = None,
    cardinality: p.CardinalityName = None,
    config: p.ConfigName = None,
    annotate: Annotated[
        bool, Option("--annotate", help="Spell out each clause in a comment (small formulas).")
    ] = False,
    wcnf_2022: Annotated[
        bool, Option("--wcnf-2022", help="For X.wcnf: no 'p' line, and 'h' before hard clauses.")
    ] = False,
) -> None:
    """Write the DIMACS formula that asks whether a plan exists within a bound."""
    from mapfcnf.encode import cnf_text, encode, wcnf_text
    from mapfcnf.encodings.question import question_for
    from mapfcnf.errors import InputError
    from mapfcnf.explain import annotated_text
    from mapfcnf.solvability import why_out_of_reach, why_unsolvable
    from mapfcnf.states.distances import Distances
    from mapfsat.cli.output import input_files, require_destination
    from mapfsat.formats import load
    from mapfsat.options import make_options
    from mapfsat.storage.formula_files import variable_map_path, write_formula

    options = make_options(
        config, rule=rule, objective=objective, encoding=encoding, cardinality=cardinality
    )
    if (delta is None) == (makespan is None):
        raise InputError(
            "give exactly one of --delta D, the steps of delay that the agents may share, "
            "and --makespan T, the step by which all arrive"
        )
    if objective is not None and (options.objective == "soc") != (makespan is None):
        raise InputError("--delta goes with the objective soc, and --makespan with makespan")
    weighted = output.suffix.lower() == ".wcnf"
    if weighted and (annotate or makespan is not None):
        raise InputError("a .wcnf file takes --delta, and neither --makespan nor --annotate")
    if wcnf_2022 and not weighted:
        raise InputError("--wcnf-2022 needs a file whose name ends in .wcnf")
    problem = load(instance, map=map, agents=agents)
    for path in output, variable_map_path(output):
        require_destination(path, input_files(instance, map, problem))
    if problem.floor is not None:
        problem.floor.require_rule(options.rule)
    distances = Distances(problem, "soc" if makespan is None else "makespan")
    if not distances.all_can_arrive:
        reason = why_unsolvable(problem, options.rule) or why_out_of_reach(distances)
        print(f"unsolvable: {reason}", file=sys.stderr)
        raise typer.Exit(3)
    question = question_for(distances, (delta or 0) if makespan is None else makespan)
    encoded = encode(distances, question, options.encoding, options.rule, options.cardinality)
    text = annotated_text(encoded) if annotate else cnf_text(encoded)
    write_formula(output, encoded, text=wcnf_text(encoded, of_2022=wcnf_2022) if weighted else text)
    print(question.text + " What is the least?" * weighted)
    print(
        f"  {output}: {encoded.formula.variables:,} variables, {encoded.formula.clauses:,} clauses"
    )
    print(f"  {variable_map_path(output)}: rule {options.rule}, encoding {options.encoding}")
