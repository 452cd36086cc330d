"""Asking for a plan, and calling it off."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone

from ctspweb import jobs
from ctspweb.accounts.models import User
from ctspweb.celery import enqueue
from ctspweb.kinds import planner_for
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import Plan
from ctspweb.plans.planner import Planner
from ctspweb.plans.tasks import solve_plan
from solvers import ProblemError, get_kind

_MOST_AT_ONCE = 50


def request_plan(
    organization: Organization,
    day: date,
    *,
    kind: str = "carpool",
    method: str = "auto",
    options: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    user: User | None = None,
) -> Plan:
    """Queue a plan. A wrong setting raises `ValidationError` under that setting's name."""
    try:
        cleaned = get_kind(kind).clean_options(method, options or {})
    except ProblemError as error:
        name, _, cause = str(error).partition(": ")
        raise ValidationError(
            {name: cause} if name in ("kind", "method") else {"options": str(error)}
        ) from error
    planner = planner_for(kind)
    for name in cleaned.keys() & set(planner.own_options):
        raise ValidationError({"options": f"{name}: the app sets this itself, from `settings`"})
    plan = Plan(
        organization=organization,
        date=day,
        kind=kind,
        method=method,
        options=cleaned,
        settings=_clean_settings(planner, organization, settings or {}),
        time_limit=organization.time_limit if time_limit is None else time_limit,
        seed=seed,
        created_by=user,
    )
    plan.clean_fields()
    if user is not None:  # The daily service is never turned away, and shows why a plan of its own failed.
        _check_room(plan)
    plan.save()
    enqueue(solve_plan, plan.pk)
    return plan


def _check_room(plan: Plan) -> None:
    if Plan.objects.filter(status__in=[jobs.QUEUED, jobs.RUNNING]).count() >= _MOST_AT_ONCE:
        raise ValidationError(f"{_MOST_AT_ONCE} plans are under way. Wait for one, or cancel it.", "busy")
    try:
        plan.planner.check_size(plan)
    except ProblemError as error:
        raise ValidationError(str(error), "too_large") from error


def _clean_settings(
    planner: Planner[Any], organization: Organization, given: Mapping[str, Any]
) -> dict[str, Any]:
    form = planner.settings_form.with_defaults(organization, given)
    unknown = ValidationError(f"A {planner.noun} has no such setting.", "unknown_field")
    faults: dict[str, Any] = {name: [unknown] for name in list(given)[:20] if name not in form.fields}
    for name, value in given.items():
        parts = value if isinstance(value, list) else [value]
        if not all(part is None or isinstance(part, str | int | float) for part in parts):
            faults[name] = [ValidationError("Give a number, a text or a list of them.", "invalid")]
    if faults := faults or form.errors.as_data():
        raise ValidationError(
            {f"settings.{name}".removesuffix(".__all__"): it for name, it in faults.items()}
        )
    return form.stored()


def cancel_plan(plan: Plan) -> bool:
    """False if it has already ended. The worker notices at its next heartbeat."""
    unfinished = Plan.objects.filter(pk=plan.pk, status__in=[jobs.QUEUED, jobs.RUNNING])
    cancelled = unfinished.update(status=Plan.Status.CANCELLED, stage="", finished_at=timezone.now())
    plan.refresh_from_db()
    return bool(cancelled)
