"""The benchmark behind docs/performance.md: python packaging/launch.py bench"""
