import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Verification",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("requested_by", models.CharField(max_length=200, verbose_name="requested by")),
                ("requested_at", models.DateTimeField(auto_now_add=True, verbose_name="requested at")),
                (
                    "earlier_head",
                    models.JSONField(blank=True, help_text="An exported head to look for in the chain.", null=True),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("queued", "Under way"), ("passed", "Verified"), ("failed", "Does not verify")],
                        default="queued",
                        max_length=10,
                        verbose_name="result",
                    ),
                ),
                ("finished_at", models.DateTimeField(blank=True, null=True, verbose_name="finished at")),
                ("head", models.JSONField(blank=True, help_text="Of the chain that was checked.", null=True)),
                ("rows", models.PositiveBigIntegerField(default=0)),
                ("actions", models.PositiveIntegerField(default=0)),
                ("findings", models.JSONField(blank=True, default=list)),
            ],
            options={
                "verbose_name": "verification",
                "verbose_name_plural": "verifications",
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("sequence", models.PositiveBigIntegerField(primary_key=True, serialize=False)),
                ("actor", models.CharField(max_length=200)),
                ("channel", models.CharField(max_length=10)),
                ("event", models.CharField(max_length=60)),
                ("subject_type", models.CharField(blank=True, max_length=60)),
                ("subject_id", models.CharField(blank=True, max_length=130)),
                ("subject", models.TextField()),
                ("reason", models.TextField(blank=True)),
                ("before", models.JSONField(blank=True)),
                ("after", models.JSONField(blank=True)),
                ("digests", models.JSONField(blank=True)),
                ("previous_hash", models.CharField(max_length=64, unique=True)),
                ("hash", models.CharField(max_length=64)),
            ],
            options={
                "verbose_name": "audit entry",
                "verbose_name_plural": "audit entries",
                "permissions": [("use_api", "Can read the API")],
                "default_permissions": ["view"],
                "indexes": [
                    models.Index(fields=["subject_type", "subject_id"], name="audit_by_subject"),
                    models.Index(fields=["recorded_at", "sequence"], name="audit_by_time"),
                    models.Index(fields=["actor", "recorded_at", "sequence"], name="audit_by_actor"),
                    models.Index(fields=["event", "recorded_at", "sequence"], name="audit_by_event"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Batch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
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
