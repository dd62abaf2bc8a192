import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("backoffice", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Batch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False)),
                ("table", models.CharField(max_length=60)),
                (
                    "id_ranges",
                    models.JSONField(
                        help_text="Each a first and a last id. Another writer's rows can lie between two."
                    ),
                ),
                ("marks", models.BinaryField(help_text="A checksum of each row, in order of id.")),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="batches", to="backoffice.auditentry"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "batches",
                "default_permissions": (),
            },
        ),
    ]
