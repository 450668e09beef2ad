"""Railcap: draw railway stations and junctions, and see what they can carry.

The public Python surface is `railcap_gui.__version__` and `railcap_gui.cli.main`.
Every other module is internal and may change between releases.
"""

__version__ = "0.1.0"
