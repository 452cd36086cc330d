from django.db import migrations

import ctspweb.fields


class Migration(migrations.Migration):
    dependencies = [("studies", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="snapshot", name="homes", field=ctspweb.fields.PackedJSONField(default=dict)
        ),
    ]
