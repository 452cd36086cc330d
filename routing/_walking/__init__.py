"""Walks between a door and the spots where a car can stop."""
