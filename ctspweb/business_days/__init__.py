"""Days of client visits, on which people park, ride on with colleagues, and get back to their car."""
