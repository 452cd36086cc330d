from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import migrations, models


def _field(default: int | None) -> models.Field:
    limits = [MinValueValidator(30), MaxValueValidator(3650)]
    return models.PositiveSmallIntegerField(
        "days to keep trips", blank=True, null=True, validators=limits, default=default
    )


class Migration(migrations.Migration):
    dependencies = [("organizations", "0002_road_map_is_settled")]

    # In two steps, so that only new organizations get the default: an upgrade deletes nothing unasked.
    operations = [
        migrations.AddField("organization", "retention_days", _field(None)),
        migrations.AlterField("organization", "retention_days", _field(400)),
    ]
