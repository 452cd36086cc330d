"""The organization's own vehicles, which several kinds of plan draw on."""
