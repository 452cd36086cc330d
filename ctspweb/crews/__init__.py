"""Crews with skills, the visits that need them, and who goes where."""
