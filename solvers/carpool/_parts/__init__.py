"""Carpools for more people than one search should take, in parts that any process can solve."""
