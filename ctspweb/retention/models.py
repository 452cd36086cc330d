from ctspweb.organizations.models import Owned


class PendingSweep(Owned):
    """A person or a plan has gone, and the shared travel tables may hold places that only they explained."""
