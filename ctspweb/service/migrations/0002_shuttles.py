from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("service", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="personalday", name="extra_co2_grams", field=models.IntegerField(default=0)
        ),
        migrations.AddField(
            model_name="servicesettings",
            name="kind",
            field=models.CharField(
                choices=[
                    ("carpool", "Carpools"),
                    ("shuttle", "Shuttles, with the settings of the last published shuttle plan"),
                ],
                default="carpool",
                max_length=30,
                verbose_name="what to plan",
            ),
        ),
    ]
