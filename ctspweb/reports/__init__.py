"""What the published plans add up to over time."""
