"""GML, GraphML and GEXF. NetworkX reads them; what it passes over in silence is checked here."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.parsers import expat

from hopbench.errors import InputError
from hopbench.formats.instances.entries import Entries
from hopbench.formats.instances.graphs.attributes import distinct_names, from_attributes
from hopbench.formats.instances.instance_file import InstanceFile
from hopbench.formats.text.limits import MAX_DEPTH, check_memory

# The peak while a parser holds the whole document as objects.
_BYTES_PER_CHARACTER = 40


def read_gml(file: InstanceFile, text: str) -> Entries:
    import networkx as nx

    check_memory(file.path, _BYTES_PER_CHARACTER * len(text), "this GML file")
    # NetworkX takes 1e-05 for the number 1 and a key e, and refuses parallel edges unless told.
    text = re.sub(r'("[^"]*")|(?<=\s)([+-]?\d+)(?=[eE][+-]?\d+\b)', _with_point, text)
    text = re.sub(r"(?m)^(\s*)multigraph +0\b", r"\1", text)
    text = re.sub(r"(?m)^([ \t]*graph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    with _blamed(file, "GML"):
        graph = nx.parse_gml(text, label=None)
    labels = [label for _, label in graph.nodes(data="label")]
    usable = None not in labels and len(set(map(str, labels))) == len(labels)
    return _entries(file, graph, labels if usable else list(graph), {})


def _with_point(hit: re.Match[str]) -> str:
    return hit[1] or f"{hit[2]}.0"


def read_graphml(file: InstanceFile, text: str) -> Entries:
    import networkx as nx

    counts = _count_elements(file, text)
    # NetworkX drops the default of a key for all elements, which one with no `for` also is.
    text = re.sub(r"""(<key\b[^<>]*\sfor\s*=\s*["'])all\b""", r"\1edge", text)
    text = re.sub(r"<key\b(?![^<>]*\sfor\s*=)", '<key for="edge"', text)
    with _blamed(file, "GraphML"):
        graph = nx.parse_graphml(text.lstrip(), force_multigraph=True)
    return _xml_entries(file, graph, counts)


def read_gexf(file: InstanceFile, text: str) -> Entries:
    import networkx as nx

    counts = _count_elements(file, text)
    # Programs spell the namespace in more ways than NetworkX knows.
    opening = '<gexf xmlns="http://www.gexf.net/1.2draft"'
    text = re.sub(r"""\sxmlns=["'][^"']*gexf[^"']*["']""", "", text.lstrip(), count=1)
    with _blamed(file, "GEXF"):
        graph = nx.read_gexf(io.StringIO(text.replace("<gexf", opening, 1)))
    return _xml_entries(file, graph, counts)


@contextmanager
def _blamed(file: InstanceFile, format: str) -> Iterator[None]:
    """NetworkX meets a bad file with whatever exception comes up."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except RecursionError:
        raise file.error(f"this {format} is nested too deeply") from None
    except MemoryError:
        raise
    except Exception as error:
        place = re.search(r" at \((\d+), \d+\)$", cause := str(error))
        cause = cause[: place.start() if place else None][:120].replace("\n", " ")
        hint = "; is the file truncated?" if cause.endswith("EOF") else ""
        line = int(place[1]) if place and not hint else None
        raise file.error(f"this is not valid {format}: {cause}{hint}", line) from None


def _count_elements(file: InstanceFile, text: str) -> Counter[str]:
    """Check that XML is whole and harmless, and count its elements by name."""
    check_memory(file.path, _BYTES_PER_CHARACTER * len(text), "this XML file")
    parser = expat.ParserCreate()
    skipped = text.count("\n", 0, len(text) - len(text.lstrip()))
    counts: Counter[str] = Counter()
    open_elements: list[tuple[str | None, int]] = []  # a declared count, and the count so far

    def refusal(cause: str) -> InputError:
        return file.error(cause, parser.CurrentLineNumber + skipped)

    def start(name: str, attributes: dict[str, str]) -> None:
        counts[name] += 1
        if name == "edge" and "weight" in attributes and counts["graphml"]:
            raise refusal('GraphML keeps a weight in <data key="...">, and not in <edge> itself')
        declared = attributes.get("count") if name in ("nodes", "edges") else None
        open_elements.append((declared, counts[name[:-1]]))
        if len(open_elements) > MAX_DEPTH:
            raise refusal("this XML is nested too deeply")

    def end(name: str) -> None:
        declared, before = open_elements.pop()
        if declared is not None and declared != str(found := counts[name[:-1]] - before):
            raise refusal(f"<{name}> announces {declared[:20]}, but holds {found:,}")

    def entity(*_: object) -> None:
        raise refusal("XML entities are not supported; write their text out")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        cause = f"the XML is truncated or damaged: {expat.ErrorString(error.code)}"
        raise file.error(cause, error.lineno + skipped) from None
    return counts


def _xml_entries(file: InstanceFile, graph: Any, counts: Counter[str]) -> Entries:
    nodes, edges = len(graph), graph.number_of_edges()
    if nodes != counts["node"] or edges < counts["edge"]:
        raise file.error(
            f"the file lists {counts['node']:,} nodes and {counts['edge']:,} edges, but its graph "
            f"has {nodes:,} and {edges:,}: an id is repeated or not declared, or there are "
            "several or nested graphs"
        )
    return _entries(file, graph, list(graph), graph.graph.get("edge_default", {}))


def _entries(
    file: InstanceFile, graph: Any, labels: list[Any], defaults: dict[str, Any]
) -> Entries:
    index = {node: place for place, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    pairs = [(index[u], index[v]) for u, v, _ in edges]
    attributes = [defaults | data for _, _, data in edges]
    names = distinct_names(file, labels)
    return from_attributes(file, names, pairs, attributes, graph.is_directed())
