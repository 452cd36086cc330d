"""What the kinds of plan beyond the daily commute share: places, tours, their page and their publishing."""
