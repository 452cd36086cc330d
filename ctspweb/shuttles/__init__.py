"""Shuttle plans in the app: their fleet, their page, their run sheets and their cost."""
