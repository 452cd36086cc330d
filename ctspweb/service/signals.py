"""Both are sent inside the organization's scope and the transaction that makes the change."""

from django.dispatch import Signal

# Sent with `plan` whenever one comes into force, each revision too, and `previous`, the plan that it
# supersedes, or None.
plan_published = Signal()

# Sent with `organization`, `date`, `plan` and `commuter_ids`: the people who are told of their day.
itinerary_changed = Signal()
# Sent with `organization`, under the lock on its trips, when an erased person's homes may have left the
# travel tables.
homes_erased = Signal()
