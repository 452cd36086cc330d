"""Deletes what is older than an organization's retention period, and what nothing uses any more."""
