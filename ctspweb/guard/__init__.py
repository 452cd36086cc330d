"""Solves in a child process of the worker, which outlives a solver that hangs, crashes or runs out of memory.

`running.run_guarded` is the general entry, and `solving` has those that answer with a plan file.
"""
