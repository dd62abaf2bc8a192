import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import backoffice.language.wording


class Migration(migrations.Migration):
    dependencies = [
        ("backoffice", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Identity",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("issuer", models.CharField(max_length=255, verbose_name="sign-on service")),
                ("subject", models.CharField(max_length=255, verbose_name="subject at the provider")),
                (
                    "name",
                    models.CharField(
                        help_text="As the provider first gave it. It proves nothing.",
                        max_length=255,
                        verbose_name="name",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="identities",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="user",
                    ),
                ),
            ],
            options={
                "verbose_name": "identity",
                "verbose_name_plural": "identities",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Poll",
            fields=[
                ("wording", backoffice.language.wording.WordingField(blank=True, editable=False, null=True)),
                ("channel", models.CharField(max_length=10, primary_key=True, serialize=False)),
                ("worked_at", models.DateTimeField(help_text="When a poll last ended without a problem.", null=True)),
                ("problems", models.JSONField(default=list)),
                ("bookmark", models.JSONField(default=dict)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Submission",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=64, unique=True)),
                ("received_at", models.DateTimeField(auto_now_add=True, db_index=True)),
                ("url", models.TextField(blank=True)),
                (
                    "notes",
                    models.JSONField(
                        default=list, help_text="Each a message's level, its text, and whether that is markup."
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AlterModelOptions(
            name="auditentry",
            options={
                "default_permissions": ["view"],
                "permissions": [("use_api", "Can read the API"), ("deliver_notices", "Can send notices to the API")],
                "verbose_name": "audit entry",
                "verbose_name_plural": "audit entries",
            },
        ),
        migrations.AddField(
            model_name="auditentry",
            name="wording",
            field=backoffice.language.wording.WordingField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="verification",
            name="checked",
            field=models.JSONField(blank=True, help_text="Ranges of entries, unless it checked everything.", null=True),
        ),
        migrations.AddField(
            model_name="verification",
            name="covered_since",
            field=models.DateTimeField(blank=True, null=True, verbose_name="everything checked since"),
        ),
        migrations.AddField(
            model_name="verification",
            name="progress",
            field=models.JSONField(
                blank=True, help_text="For the next night. Only the latest one keeps it.", null=True
            ),
        ),
        migrations.AddField(
            model_name="verification",
            name="wording",
            field=backoffice.language.wording.WordingField(blank=True, editable=False, null=True),
        ),
        migrations.CreateModel(
            name="ProviderGrant",
            fields=[
                (
                    "identity",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="grant",
                        serialize=False,
                        to="backoffice.identity",
                    ),
                ),
                ("sealed", models.TextField(help_text="The refresh token and the first ID token's claims, encrypted.")),
                ("confirmed_at", models.DateTimeField()),
                ("asked_at", models.DateTimeField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddConstraint(
            model_name="identity",
            constraint=models.UniqueConstraint(fields=("issuer", "subject"), name="one_identity_for_a_subject"),
        ),
        migrations.AddConstraint(
            model_name="identity",
            constraint=models.UniqueConstraint(fields=("issuer", "user"), name="one_identity_for_a_user"),
        ),
    ]
