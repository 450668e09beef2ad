"""Judges layouts by running analyses on them.

- `comparison`: the alternatives side by side, with their costs and differences.
- `advice`: what each part is worth, and which changes would pay.
"""
