"""The tools of the canvas, one class for each.

A tool turns a gesture into a proposed layout, by pure functions of `layout.shapes` and
`tracknet.works`. The canvas, which it knows only as a `Surface`, paints the difference as a ghost.
Tools work in true coordinates: in the schematic, a `Projection` carries the pointer there and the
ghost back. A ghost's figures come from `tracknet.preview`, which rereads only the track around it.
"""
