"""Fuzzy parameters in Pyomo; reading a Pyomo model and writing one."""
