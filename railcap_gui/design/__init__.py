"""Judges layouts by running analyses on them.

- `comparison`: the alternatives side by side, with their costs and differences.
- `block_spacing`: block signals for a wanted headway.
- `changes`: what could be built, and where.
- `search`: the least that must be built for a target.
- `advice`: what each part is worth, and which single changes would pay.
"""
