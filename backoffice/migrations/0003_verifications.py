from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("backoffice", "0002_batches"),
    ]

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
    ]
