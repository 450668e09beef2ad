"""A layout's graphs as GraphML, for graph tools such as yEd, Gephi and networkx."""

import io
import re
from pathlib import Path
from typing import Any

from railcap_gui.files.text import write_atomically
from railcap_gui.progress import Progress, no_progress
from railcap_gui.traffic.inputs import Inputs

SUFFIX = ".graphml"
GRAPHS = {"tracknet": "The tracknet", "conflicts": "The route conflicts"}
_NOT_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def write_graph(path: Path, inputs: Inputs, which: str, progress: Progress = no_progress) -> None:
    """`which` is one of `GRAPHS`."""
    import networkx as nx

    from railcap_gui.tracknet.networks import conflict_graph, tracknet_graph

    graph: Any = (conflict_graph if which == "conflicts" else tracknet_graph)(inputs.derived)
    out = io.BytesIO()
    nx.write_graphml_xml(graph, out, named_key_ids=True)
    write_atomically(path, _NOT_XML.sub(b" ", out.getvalue()))
