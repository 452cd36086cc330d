"""Where drivers are wanted, as a list and a map. For admins only: it holds homes."""

from collections.abc import Sequence

from django.template.defaultfilters import pluralize

from ctspweb import clock
from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import Site
from ctspweb.plans.travel import table_places
from ctspweb.studies.models import Study
from ctspweb.studies.results import Result
from ctspweb.studies.showing.findings import Findings
from ctspweb.ui import formats
from ctspweb.ui.exhibits import Figure, Table
from solvers import Document


def wanted(study: Study) -> list[Document]:
    """The best first. A home that has been erased since has no point."""
    if not study.answer.get("drivers"):
        return []
    points, zone = table_places(study.snapshot.travel), study.organization.zone
    sites = {site.point: site.name for site in Site.objects.all()}
    return [
        {
            "point": points[driver["home"]],
            "site": sites.get(points[driver["site"]], "A former site"),
            **{end: clock.instant(study.date, driver[end], zone) for end in ("arrive", "depart")},
            "riders": [points[place] for place in driver["riders"]],
        }
        for driver in study.answer["drivers"]
    ]


def findings(study: Study, results: Sequence[Result]) -> Findings:
    if not study.answer:
        return Findings("The answer held people's homes, and was deleted with that day's trips.", (), ())
    organization, drivers, waiting = study.organization, wanted(study), len(study.answer["unserved"])
    if not waiting:
        return Findings("Everyone who takes part has a seat, so no more drivers are needed.", (), ())
    served, points = sum(len(driver["riders"]) for driver in drivers), table_places(study.snapshot.travel)
    answer = (
        f"{len(drivers)} more driver{pluralize(len(drivers))} would give a seat both ways to "
        f"{served:,} of the {waiting:,} {pluralize(waiting, 'person who has,people who have')} none."
    )
    if not study.answer["is_complete"]:
        answer += " The search ran out of time, and more seconds may find more."
    homes = Commuter.objects.exclude(address="").values_list("home_lat", "home_lon", "address")
    addresses = {(lat, lon): address for lat, lon, address in homes}
    rows = [
        (
            number,
            addresses.get(driver["point"]) or f"Pin {number}",
            driver["site"],
            " to ".join(formats.clock(driver[end], organization) for end in ("arrive", "depart")),
            len(driver["riders"]),
        )
        for number, driver in enumerate(drivers, 1)
    ]
    figures = [
        Figure("Drivers wanted", f"{len(drivers)}", "each with three free seats"),
        Figure("People served", f"{served:,}", "to work and home again"),
        Figure(
            "Still with no seat",
            f"{waiting - served:,}",
            f"of {results[0].kpis['participants']:,} who take part",
        ),
    ]
    header = "Driver", "Living near", "Working at", "Hours", "People served"
    map_data = {
        "unserved": list(filter(None, (points[place] for place in study.answer["unserved"]))),
        "drivers": [(driver["point"], list(filter(None, driver["riders"]))) for driver in drivers],
    }
    return Findings(answer, figures, [Table("Whom to look for", "", header, rows, figures_from=4)], map_data)
