"""Trains together."""
