"""Tools to understand a plan."""
