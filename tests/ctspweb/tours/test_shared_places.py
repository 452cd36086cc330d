from ctspweb.commuters import privacy
from ctspweb.plans.models import Plan
from ctspweb.tours.places import Places
from ctspweb.tours.records import Posed, read_record, store_record
from tests.cast import MONDAY, add_commuter


def test_a_place_that_two_share_loses_the_erased_ones_words_and_keeps_its_point(organization):
    ann, bob = (add_commuter(organization, name, address=f"Flat of {name}") for name in ("Ann", "Bob"))
    places = Places(organization)
    assert places.add_home(ann) == places.add_home(bob)
    plan = Plan.objects.create(organization=organization, kind="crews", date=MONDAY, time_limit=1)
    store_record(Posed(plan, {}, places.table(), places.all), {})
    privacy.erase(ann)
    (place,) = read_record(Plan.objects.get())[0].places
    assert (place.name, place.point, place.owners) == ("", bob.home, (bob.pk,))
