"""The compiled parts: timing a route, placing a rider, and finding a renter's best routes."""
