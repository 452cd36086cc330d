"""Rides that colleagues offer and ask for, matched at corners that the riders walk to."""
