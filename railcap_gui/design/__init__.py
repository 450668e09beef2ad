"""Judges layouts by running analyses on them.

- `comparison`: the alternatives side by side, with their costs and differences.
- `block_spacing`: block signals for a wanted headway.
- `advice`: what each part is worth, and which changes would pay.
"""
