"""The service tests' campus on one street, with shuttles."""

from ctspweb.catalogs.registry import catalog_named
from ctspweb.catalogs.services import announce
from ctspweb.fleets.models import Depot, Vehicle, VehicleType
from tests.cast import SITE, solved_plan
from tests.ctspweb.service.campus import Campus


class ShuttleCampus(Campus):
    def add_fleet(self, *names, **of_the_type):
        """Kept a kilometre south of the site."""
        owned = {"organization": self.organization}
        kind = VehicleType.objects.create(name="Van", **owned, **of_the_type)
        depot = Depot.objects.create(name="Yard", lat=SITE[0] - 0.009, lon=SITE[1], **owned)
        for name in names:
            Vehicle.objects.create(name=name, type=kind, depot=depot, **owned)

    def edit_vehicle(self, name, /, **changes):
        with self.commit():
            Vehicle.objects.filter(name=name).update(**changes)
            announce(catalog_named("vehicles"), self.organization, [None])

    def shuttles(self, **settings):
        plan = solved_plan(self.organization, self.day, kind="shuttle", time_limit=0.2, settings=settings)
        assert (plan.status, plan.error) == ("ready", "")
        return plan

    def ways(self, name):
        """For each leg, the shuttle's name if they ride in one, else the state."""
        return tuple(leg.vehicle or leg.state.value for leg in self.itinerary(name).legs)
