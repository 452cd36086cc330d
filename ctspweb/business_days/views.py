from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize

from ctspweb.business_days.catalogs import LOTS
from ctspweb.business_days.lots import add_lots, mapped_lots
from ctspweb.organizations.access import admin_view
from ctspweb.organizations.models import Organization
from ctspweb.organizations.roads import current_road_map

_MOST_SHOWN = 400


@admin_view
def pick_lots(request: HttpRequest, organization: Organization) -> HttpResponse:
    query = request.GET.get("q", "").strip()
    lots = mapped_lots(organization, query)
    if request.method == "POST":
        picked = set(request.POST.getlist("lot"))
        try:
            added, faults = add_lots(
                organization, [lot for lot in lots if lot.key in picked and not lot.is_listed]
            )
        except ValidationError as error:
            added, faults = 0, error.messages
        for fault in faults[:10] or ([] if added else ["Tick the car parks to add."]):
            messages.error(request, fault)
        if added:
            messages.success(request, f"{added:,} lot{pluralize(added)} added.")
            return redirect("catalogs:list", organization.slug, LOTS.name)
    context = {
        "section": LOTS.section,
        "catalog": LOTS,
        "query": query,
        "lots": lots[:_MOST_SHOWN],
        "count": len(lots),
        "has_road_map": current_road_map(organization) is not None,
    }
    return render(request, "business_days/pick_lots.html", context)
