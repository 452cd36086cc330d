"""Putting a plan in force, and revising it. Each change holds the lock on the organization's trips."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.db import transaction
from django.utils import timezone

from ctspweb.accounts.models import User
from ctspweb.commuters.models import Commuter, Trip
from ctspweb.commuters.trips import carried_elsewhere, lock_trips
from ctspweb.garbage import collector_paused
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import Plan, commute_plans
from ctspweb.plans.planner import PublishError
from ctspweb.plans.walkers import never_at_door
from ctspweb.service.causes import Cause, causes_between
from ctspweb.service.days import write_days
from ctspweb.service.models import GuaranteedRide, PendingRepair, Publication
from ctspweb.service.revising import Solved, has_begun, read_plan, revise, seconds_into
from ctspweb.service.signals import plan_published
from solvers import carpool
from solvers.carpool import MoveError

_WAY = {"inbound": "to work", "outbound": "home", "both": "both ways"}


def published_plan(day: date) -> Plan | None:
    return (
        commute_plans().filter(date=day, status=Plan.Status.PUBLISHED).select_related("organization").first()
    )


@collector_paused()
@transaction.atomic
def publish_plan(plan: Plan, user: User | None = None, *, now: int | None = None) -> Plan:
    """Returns the plan in force, which is a revision of this one if trips changed since it was solved.

    `now` stands in for the present, on the plan's clock, as the demo's past days need.
    """
    lock_trips(plan.organization)
    plan.refresh_from_db()
    current = published_plan(plan.date)
    if current is not None and _origin_of(current) == _origin_of(plan):
        return current
    _check_status(plan, current)
    stored = read_plan(plan, now)
    if violations := plan.planner.kind.verify(stored.inputs.problem, stored.solution):
        raise PublishError(f"This plan breaks a rule, so it cannot be published. {violations[0]}")
    solved = revise(plan, stored)
    if not solved.inputs.problem.commuters:
        raise PublishError("Every trip of this plan has been cancelled or has already begun.")
    if current is not None:
        _supersede(current)
    in_force = plan if solved is stored else _store_revision(plan, solved)
    kind = Publication.Kind.REPLACEMENT if current else Publication.Kind.FIRST
    _put_in_force(in_force, current, kind, user, _causes(plan.date, stored, solved))
    write_days(in_force, solved)
    PendingRepair.objects.filter(date=plan.date).delete()
    return in_force


@collector_paused()
@transaction.atomic
def repair_day(organization: Organization, day: date, *, now: int | None = None) -> Plan | None:
    """Bring the published plan, if there is one, up to date with the trips. Returns the plan in force."""
    lock_trips(organization)
    PendingRepair.objects.filter(date=day).delete()
    plan = published_plan(day)
    if plan is None:
        return None
    stored = read_plan(plan, now)
    solved = revise(plan, stored)
    if solved is not stored:
        parent, plan = plan, _store_revision(plan, solved)
        _put_in_force(plan, parent, Publication.Kind.REPAIR, None, _causes(day, stored, solved))
    # A promise can fall due with no change to the plan, as when someone misses their car.
    write_days(plan, solved, stored)
    return plan


@collector_paused()
@transaction.atomic
def move_person(
    plan: Plan, commuter: Commuter, direction: str, driver: Commuter, user: User | None = None
) -> Plan:
    """Seat someone in a driver's car, or with themselves as the driver in their own, in the revision of
    this plan that is in force. Raises `MoveError`, which names the rule that forbids it."""
    lock_trips(plan.organization)
    current = published_plan(plan.date)
    if current is None or _origin_of(current) != _origin_of(plan):
        raise MoveError("People can be moved only in the published plan.", "not_published")
    if not current.commute_planner.can_move:
        raise MoveError(f"People cannot be moved by hand in a {current.planner.noun}.", "not_movable")
    if PendingRepair.objects.filter(date=plan.date).exists():
        current = repair_day(plan.organization, plan.date) or current
    stored = read_plan(current)
    names = [_id_in(stored, person, plan.date) for person in (commuter, driver)]
    try:
        revision = carpool.move(
            stored.inputs.problem,
            stored.solution,
            names[0],
            direction,
            names[1],
            now=stored.now,
            never_at_door=never_at_door(),
        )
    except MoveError as error:
        raise MoveError(_with_names(str(error), stored), error.rule) from error
    if not revision.changes:
        return current
    solved = Solved(replace(stored.inputs, problem=revision.problem), revision.plan, stored.now)
    moved = _store_revision(current, solved)
    phrase = (
        "was given their own car" if driver == commuter else f"was moved to another car {_WAY[direction]}"
    )
    _put_in_force(moved, current, Publication.Kind.MOVE, user, [(commuter.pk, phrase)])
    write_days(moved, solved, stored)
    return moved


def _origin_of(plan: Plan) -> int:
    return plan.origin_id or plan.pk


def _check_status(plan: Plan, current: Plan | None) -> None:
    if plan.status != Plan.Status.READY:
        raise PublishError(f"Only a plan that is ready can be published, and this one is {plan.status}.")
    if not plan.is_commute:
        raise PublishError("The daily service runs only carpool and shuttle plans.")
    if current is None:
        return
    rides = GuaranteedRide.objects.filter(date=plan.date, status__in=GuaranteedRide.LIVE)
    if has_begun(current.record.solution, seconds_into(current)) or rides.filter(
        pickup_at__lt=timezone.now()
    ):
        raise PublishError("This day has begun, so its published plan can be repaired but not replaced.")


def _causes(day: date, before: Solved, after: Solved) -> list[Cause]:
    return causes_between(
        before.inputs, before.solution, after.inputs, after.solution, carried_elsewhere(day)
    )


def _supersede(plan: Plan) -> None:
    plan.status = Plan.Status.SUPERSEDED
    plan.save(update_fields=["status"])


def _store_revision(parent: Plan, solved: Solved) -> Plan:
    """The solver has verified it, as it does every revision."""
    _supersede(parent)
    now = timezone.now()
    revision = Plan.objects.create(
        organization=parent.organization,
        status=Plan.Status.READY,
        revision=parent.revision + 1,
        parent=parent,
        origin_id=_origin_of(parent),
        started_at=now,
        finished_at=now,
        **{
            name: getattr(parent, name)
            for name in ("kind", "date", "method", "options", "settings", "time_limit", "seed")
        },
    )
    revision.kpis = revision.commute_planner.store(revision, solved.inputs, solved.solution, verified=True)
    return revision


def _put_in_force(
    plan: Plan, previous: Plan | None, kind: str, user: User | None, causes: Sequence[Cause]
) -> None:
    plan.status, plan.published_at = Plan.Status.PUBLISHED, timezone.now()
    plan.save(update_fields=["status", "published_at", "kpis"])
    Publication.objects.create(organization=plan.organization, plan=plan, kind=kind, user=user, causes=causes)
    plan_published.send(Plan, plan=plan, previous=previous)


def _id_in(solved: Solved, commuter: Commuter, day: date) -> str:
    travels = Trip.objects.filter(commuter=commuter, date=day, cancelled=False).exists()
    for name, key in solved.inputs.people.items():
        if travels and key == commuter.pk and name in solved.inputs.problem.by_id:
            return name
    raise MoveError(f"{commuter} has no trip in this plan.", "no_trip")


def _with_names(sentence: str, solved: Solved) -> str:
    """The solver's sentence knows people by their ids, which may be numbers like its own figures."""
    ids = sorted((name for name in solved.inputs.people if name in sentence), key=len, reverse=True)
    people = Commuter.objects.in_bulk([solved.inputs.people[name] for name in ids])
    names = {name: str(people[solved.inputs.people[name]]) for name in ids}
    pattern = rf"(?<![\w-])({'|'.join(map(re.escape, ids))})(?![\w-]| (?:h|min|s|aboard)\b)"
    return re.sub(pattern, lambda match: names[match[1]], sentence) if ids else sentence
