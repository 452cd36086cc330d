from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.forms import RowForm
from ctspweb.vanpools.models import Member
from solvers.vanpool import MOST_RIDERS


class MemberForm(RowForm):
    key = ("commuter",)

    class Meta(RowForm.Meta):
        model = Member
        fields = ("commuter", "can_drive")


CATALOGS = (
    Catalog(
        name="vanpool-members",
        section="vanpool",
        title="Members",
        noun="vanpool membership",
        lead="Who wants a seat in a van. Their homes, sites and hours come from the roster, day by day.",
        form=MemberForm,
        columns=("commuter", "can_drive"),
        own_title="Vanpool",
        own_lead="Join once, and a van takes you to work and home whenever enough neighbours keep your "
        "hours. Your van and its times show on your day. Delete the membership to leave.",
        most_rows=MOST_RIDERS,
    ),
)
