"""The text format of university courses. Sizes and cells put the row first."""

from mapfcnf.errors import InputError, counted
from mapfcnf.problem.instance import Instance
from mapfcnf.problem.sizes import MAX_AGENTS
from mapfsat.formats.movingai import read_grid
from mapfsat.formats.parsing import (
    Agent,
    build_instance,
    content_lines,
    excerpt,
    first_agents,
    require_grid_size,
    require_within,
    warn,
    whole_number,
)


def read_instance(text: str, count: int | None) -> Instance:
    lines = content_lines(text)
    line, content = next(lines)
    height, width = _numbers(content, line, "number of rows", "number of columns")
    require_grid_size(width, height, line)
    graph = read_grid(lines, width, height, line)
    line, content = next(lines, (line + height, ""))
    count_line, (stated,) = line, _numbers(content, line, "number of agents")
    require_within(stated, MAX_AGENTS, "agents", line)
    agents: list[Agent] = []
    for line, content in lines:
        if len(agents) >= stated:
            warn(f"line {count_line} says {counted(stated, 'agent')}, so the rest is ignored", line)
            break
        y, x, goal_y, goal_x = _numbers(
            content, line, "start row", "start column", "goal row", "goal column"
        )
        agents.append(Agent((x, y), (goal_x, goal_y), line))
    if len(agents) != stated:
        raise InputError(
            f"it says {counted(stated, 'agent')}, but {len(agents)} follow", line=count_line
        )
    chosen = first_agents(agents, count)
    try:
        return build_instance(graph, chosen)
    except InputError as error:
        cause = f"{error.cause} (cells are shown as (x,y); this format gives the row, y, first)"
        raise InputError(cause, line=error.line) from None


def write_instance(instance: Instance) -> str:
    rows, cells = instance.graph.rows(), instance.graph.cells
    lines = [f"{len(rows)} {len(rows[0])}", *map(" ".join, rows), str(instance.agent_count)]
    for start, goal in zip(instance.starts, instance.goals, strict=True):
        lines.append(" ".join(map(str, [*cells[start][::-1], *cells[goal][::-1]])))
    return "\n".join([*lines, ""])


def _numbers(content: str, line: int, *names: str) -> list[int]:
    words = content.split(maxsplit=len(names))
    if len(words) != len(names):
        found = excerpt(content) if content else "the end of the file"
        raise InputError(f"expected the {', '.join(names)}, not {found}", line=line)
    return [
        whole_number(word, f"the {name}", line) for word, name in zip(words, names, strict=True)
    ]
