"""`ctsp backup` and `ctsp restore`."""
