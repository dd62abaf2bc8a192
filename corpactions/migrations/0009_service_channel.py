from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("corpactions", "0008_action_owner"),
    ]

    operations = [
        migrations.AlterField(
            model_name="upload",
            name="channel",
            field=models.CharField(
                choices=[
                    ("admin", "Upload form"),
                    ("command", "Command line"),
                    ("folder", "Watched folder"),
                    ("api", "API"),
                    ("service", "Eurex's reference data"),
                ],
                default="admin",
                max_length=10,
                verbose_name="channel",
            ),
        ),
    ]
