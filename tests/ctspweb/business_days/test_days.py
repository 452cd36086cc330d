"""Every drive takes 10 minutes, with 20 of give. Work is from 480 to 1020."""

import pytest

from ctspweb.business_days.days import ClashError, Diary, Stay

HOME, SITE, CLIENT, OTHER = range(4)
WORK = Stay(SITE, "site", 480, 1020)
TO_WORK, TO_HOME = (HOME, SITE, 450, 480, True), (SITE, HOME, 1020, 1050, False)


def trips(*visits, work=WORK):
    diary = Diary(lambda *_: 10, slack=20, minutes_before=5, shortest_stay=30)
    appointments = [Stay(place, "appointment", *hours) for place, *hours in visits]
    return [trip[:5] for trip in diary.trips(HOME, work, appointments)]


def test_a_visit_in_the_middle_of_the_day_leaves_time_to_be_back():
    there, back = (SITE, CLIENT, 565, 595, True), (CLIENT, SITE, 660, 690, False)
    assert trips((CLIENT, 600, 660)) == [TO_WORK, there, back, TO_HOME]


def test_an_early_or_late_visit_is_made_from_home_or_on_the_way_there():
    assert trips((CLIENT, 510, 600))[0] == (HOME, CLIENT, 475, 505, True)
    assert trips((CLIENT, 900, 1000))[-1] == (CLIENT, HOME, 1000, 1030, False)


def test_people_go_home_in_a_long_gap_between_a_visit_and_their_hours():
    evening = [(HOME, CLIENT, 1225, 1255, True), (CLIENT, HOME, 1320, 1350, False)]
    assert trips((CLIENT, 1260, 1320)) == [TO_WORK, TO_HOME, *evening]
    before_a_night_shift = trips((CLIENT, 540, 600), work=Stay(SITE, "site", 1320, 1800))
    assert before_a_night_shift[1:3] == [(CLIENT, HOME, 600, 630, False), (HOME, SITE, 1290, 1320, True)]


def test_with_little_time_people_go_straight_on_and_give_up_their_margin():
    assert trips((CLIENT, 600, 660), (OTHER, 672, 700))[2] == (CLIENT, OTHER, 660, 670, True)


def test_visits_at_one_place_need_no_trip_between_them():
    assert trips((CLIENT, 600, 660), (CLIENT, 630, 650), (CLIENT, 680, 700)) == trips((CLIENT, 600, 700))


def test_on_a_day_off_people_wait_at_home():
    ends = [trip[1] for trip in trips((CLIENT, 540, 600), (OTHER, 900, 960), work=None)]
    assert ends == [CLIENT, HOME, OTHER, HOME]


def test_a_short_working_day_is_still_made():
    assert len(trips(work=WORK._replace(end=490))) == 2


def test_two_places_at_once_clash():
    with pytest.raises(ClashError):
        trips((CLIENT, 600, 660), (OTHER, 665, 700))
