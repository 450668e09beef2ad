"""CAD drawings as DXF. Importing this package loads ezdxf, which is slow."""

from railcap_gui.files.dxf.reader import Contents, Layer, dxf_contents, read_dxf
from railcap_gui.files.dxf.writer import write_dxf

__all__ = ["Contents", "Layer", "dxf_contents", "read_dxf", "write_dxf"]
