"""Painting, for the canvas and reports alike.

- `scene.Scene` is a layout made ready to paint. `drawing` paints it, with `symbols` and `labels`.
- `overlay` and `legend` paint a result on the drawing, and `ghost` a proposed change.
- `chart` and `marks` paint charts, `pictures` makes images, and `theme.Theme` has the colours.
"""
