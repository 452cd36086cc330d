from typing import Any

from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.forms import RowForm
from ctspweb.crews.models import Crew, CrewMember, Skill, Visit
from solvers.crews import MOST_CREWS, MOST_VISITS


class SkillForm(RowForm):
    synonyms = {"skill": "name", "skills": "name"}

    class Meta(RowForm.Meta):
        model = Skill
        fields = ("name",)


class CrewForm(RowForm):
    synonyms = {"crew": "name", "team": "name", "base": "depot", "start time": "start", "skill": "skills"}

    class Meta(RowForm.Meta):
        model = Crew
        fields = ("name", "depot", "start", "skills", "at_work")


class CrewMemberForm(RowForm):
    key = ("commuter",)
    synonyms = {"team": "crew"}

    class Meta(RowForm.Meta):
        model = CrewMember
        fields = ("commuter", "crew")


class VisitForm(RowForm):
    key = ("date", "name")
    places = {"place": "Place"}
    synonyms = {
        **dict.fromkeys(("visit", "job", "work order"), "name"),
        **dict.fromkeys(("duration", "duration (min)", "duration (minutes)"), "minutes"),
        "day": "date",
        "location": "address",
        "skill": "skills",
        "notes": "note",
    }

    class Meta(RowForm.Meta):
        model = Visit
        fields = ("name", "date", "address", "lat", "lon", "minutes", "crew", "skills", "note")

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        if crew := cleaned.get("crew"):
            held = set(crew.skills.all())
            if lacking := [skill.name for skill in cleaned.get("skills", ()) if skill not in held]:
                self.add_error("crew", f"{crew} lacks a skill that this visit needs: {', '.join(lacking)}.")
        return cleaned


CATALOGS = (
    Catalog(
        name="visits",
        section="crews",
        title="Visits",
        noun="visit",
        lead="The jobs of each day: where they are, how long they take, and which skills they need.",
        form=VisitForm,
        columns=("name", "date", "place", "minutes", "skills", "crew"),
        most_rows=MOST_VISITS,
    ),
    Catalog(
        name="crews",
        section="crews",
        title="Crews",
        noun="crew",
        lead="Each leaves its depot, makes visits that it has the skills for, and comes back.",
        form=CrewForm,
        columns=("name", "skills", "depot", "start", "people", "at_work"),
        most_rows=MOST_CREWS,
    ),
    Catalog(
        name="crew-members",
        section="crews",
        title="Crew members",
        noun="crew member",
        lead="Once a plan is published, they get their crew's round on their phones. A crew needs none.",
        form=CrewMemberForm,
        columns=("commuter", "crew"),
    ),
    Catalog(
        name="skills",
        section="crews",
        title="Skills",
        noun="skill",
        lead="The trades, licences or equipment that a visit may need and a crew may have.",
        form=SkillForm,
        columns=("name",),
        most_rows=200,
    ),
)
