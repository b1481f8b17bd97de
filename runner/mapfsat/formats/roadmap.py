"""The roadmaps of libMultiRobotPlanning: graphs whose vertices are named by text."""

from itertools import chain

from mapfcnf.errors import InputError
from mapfcnf.problem.graph import Graph
from mapfcnf.problem.networks import named_graph
from mapfsat.formats.parsing import at_line, excerpt, unsupported, warn
from mapfsat.formats.tables import Table, as_list, as_text

KEYS = ("undirected", "allow_wait_actions", "vertices", "edges")


def read_roadmap(roadmap: Table) -> Graph:
    line = roadmap.line_of("edges")
    edges = [_edge(edge, line) for edge in roadmap.sequence("edges")]
    points = _listed_vertices(roadmap)
    names = list(dict.fromkeys(chain(points, *edges)))
    arcs = set(edges)
    if not roadmap.flag("undirected", default=False):
        for u, v in edges:
            if (v, u) not in arcs:
                cause = f"without 'undirected: true', the edge from {excerpt(u)} to {excerpt(v)}"
                raise unsupported(
                    f"{cause} is one-way: directed edges", roadmap.line_of("undirected")
                )
    can_wait = roadmap.flag("allow_wait_actions", default=True)
    if not can_wait and not all((name, name) in arcs for name in names):
        cause = "'allow_wait_actions' is false: agents that cannot wait"
        raise unsupported(cause, roadmap.line_of("allow_wait_actions"))
    line = roadmap.line_of("vertices")
    unplaced = [name for name in names if points.get(name) is None]
    if unplaced and len(unplaced) < len(names):
        warn(f"the vertex {excerpt(unplaced[0])} has no coordinates, so none are used", line)
    elif points and len(points) < len(names):
        warn(f"the vertex {excerpt(names[len(points)])} is in an edge, but is not listed", line)
    with at_line(line):
        return named_graph(names, edges, None if unplaced else list(points.values()))


def as_vertex(value: object, what: str, line: int) -> str:
    if value is None or isinstance(value, list | dict):
        raise InputError(f"{what} must be the name of a vertex, not {excerpt(value)}", line=line)
    return as_text(value)


def vertex_texts(graph: Graph) -> list[str]:
    texts = list(map(str, graph.plain_names or range(graph.size)))
    if len(set(texts)) < len(texts):
        raise InputError("two vertices have names that read alike in YAML; use JSON")
    return texts


def _edge(item: object, line: int) -> tuple[str, str]:
    ends = as_list(item, "each edge", line)
    if len(ends) == 3:
        raise unsupported("an edge has a third value: edge weights", line)
    if len(ends) != 2:
        raise InputError("each edge must be a pair of vertices, such as [dock, hall]", line=line)
    return as_vertex(ends[0], "an edge's end", line), as_vertex(ends[1], "an edge's end", line)


def _listed_vertices(roadmap: Table) -> dict[str, object]:
    """Each with its coordinates, or None."""
    vertices, line = roadmap.get("vertices") or [], roadmap.line_of("vertices")
    if isinstance(vertices, Table):
        return {as_text(name): point for name, point in vertices.items()}
    names = as_list(vertices, "'vertices'", line)
    return dict.fromkeys(as_vertex(name, "each of 'vertices'", line) for name in names)
