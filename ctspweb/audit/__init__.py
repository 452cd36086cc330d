"""The audit trail: which admin did what, and when."""
