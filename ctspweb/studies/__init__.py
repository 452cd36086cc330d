"""What-if studies: one day, planned many times over. They never touch a plan."""
