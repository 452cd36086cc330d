import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("commuters", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="commuter",
            name="walk_minutes",
            field=models.PositiveSmallIntegerField(
                blank=True,
                default=0,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(20),
                ],
            ),
        ),
        migrations.AddField(
            model_name="commuter", name="never_at_door", field=models.BooleanField(default=False)
        ),
    ]
