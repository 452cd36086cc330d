from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from ctspweb.organizations.access import member_view
from ctspweb.organizations.models import Membership
from ctspweb.organizations.onboarding import setup_steps
from ctspweb.organizations.todo import todo_list
from ctspweb.plans.overview import featured_plan
from ctspweb.plans.views.plans import render_plan


@member_view
def dashboard(request: HttpRequest, membership: Membership) -> HttpResponse:
    organization = membership.organization
    if not membership.is_admin:
        return redirect("me:day", organization.slug)
    context = {"todos": todo_list(organization)}
    if plan := featured_plan(organization):
        return render_plan(request, plan, is_dashboard=True, **context)
    steps = setup_steps(organization)
    last_done = max((index for index, step in enumerate(steps) if step.done), default=-1)
    return render(
        request, "plans/welcome.html", context | {"steps": steps, "following": steps[last_done + 1]}
    )
