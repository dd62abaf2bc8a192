from decimal import Decimal

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import positions.mail_addresses


class Migration(migrations.Migration):
    dependencies = [
        ("positions", "0001_initial"),
        ("series", "0002_release_0_2_0"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Client",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200, unique=True, verbose_name="name")),
                (
                    "language",
                    models.CharField(
                        choices=[("en", "English"), ("de", "Deutsch")],
                        default="en",
                        help_text="The language of the client's documents.",
                        max_length=2,
                        verbose_name="language",
                    ),
                ),
                (
                    "emails",
                    models.TextField(
                        blank=True,
                        help_text="One on each line. Without any, the client's documents are downloaded and handed over.",
                        validators=[positions.mail_addresses.validate_addresses],
                        verbose_name="mail addresses",
                    ),
                ),
                ("address", models.TextField(blank=True, max_length=500, verbose_name="postal address")),
            ],
            options={
                "verbose_name": "client",
                "verbose_name_plural": "clients",
                "ordering": ["name"],
                "default_permissions": ["view", "add", "change"],
            },
        ),
        migrations.CreateModel(
            name="ExerciseStop",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("effective_date", models.DateField(verbose_name="effective date")),
                ("is_stopped", models.BooleanField(verbose_name="stopped")),
                (
                    "reference_price",
                    models.DecimalField(
                        blank=True, decimal_places=8, max_digits=15, null=True, verbose_name="reference price"
                    ),
                ),
                ("cause", models.CharField(max_length=40, verbose_name="cause")),
            ],
            options={
                "verbose_name": "exercise stop",
                "verbose_name_plural": "exercise stops",
                "abstract": False,
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="HouseDetails",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("revision", models.PositiveIntegerField(default=1, editable=False, verbose_name="revision")),
                (
                    "approved_at",
                    models.DateTimeField(blank=True, editable=False, null=True, verbose_name="approved at"),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "coverage",
                    models.CharField(
                        choices=[
                            ("member", "A clearing member's own and its clients' positions"),
                            ("market", "The whole market"),
                        ],
                        max_length=10,
                        verbose_name="coverage",
                    ),
                ),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("submitted", "Submitted"),
                            ("done", "Done"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="submitted",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
            ],
            options={
                "verbose_name": "details of the house",
                "verbose_name_plural": "details of the house",
                "abstract": False,
                "default_permissions": ["view", "add", "approve", "cancel"],
            },
        ),
        migrations.RemoveConstraint(
            model_name="exercise",
            name="exercise_quantity_positive",
        ),
        migrations.AddField(
            model_name="account",
            name="clearing_account",
            field=models.CharField(
                blank=True,
                help_text="The account in which the clearing house reports its positions, if that has another code.",
                max_length=40,
                verbose_name="clearing account",
            ),
        ),
        migrations.AddField(
            model_name="exercise",
            name="amends",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="amendments",
                to="positions.exercise",
                verbose_name="amends",
            ),
        ),
        migrations.AddField(
            model_name="exercise",
            name="cash_amount",
            field=models.DecimalField(
                decimal_places=2, default=Decimal("0.00"), max_digits=15, verbose_name="cash settlement"
            ),
        ),
        migrations.AddField(
            model_name="exercise",
            name="cause",
            field=models.CharField(blank=True, max_length=40, verbose_name="cause"),
        ),
        migrations.AddField(
            model_name="exercise",
            name="reference",
            field=models.CharField(blank=True, max_length=40, verbose_name="sender's reference"),
        ),
        migrations.AddField(
            model_name="exercise",
            name="settlement",
            field=models.CharField(
                choices=[("physical", "By delivery"), ("cash", "In cash")],
                default="physical",
                max_length=8,
                verbose_name="settlement of exercises",
            ),
        ),
        migrations.AlterField(
            model_name="cashentry",
            name="kind",
            field=models.CharField(
                choices=[
                    ("variation_margin", "Variation margin"),
                    ("final_settlement", "Final settlement"),
                    ("margin_correction", "Margin correction"),
                    ("strike", "Strike amount"),
                    ("fraction", "Cash for the fraction"),
                    ("cash_settlement", "Cash settlement"),
                    ("equalisation", "Equalisation payment"),
                    ("close_out", "Close-out at fair value"),
                    ("dividend_payment", "Dividend payment"),
                    ("manual", "Manual entry"),
                ],
                max_length=20,
                verbose_name="kind",
            ),
        ),
        migrations.AlterField(
            model_name="exercise",
            name="quantity",
            field=models.IntegerField(verbose_name="quantity"),
        ),
        migrations.AddConstraint(
            model_name="exercise",
            constraint=models.CheckConstraint(
                condition=models.Q(("quantity__gt", 0), ("amends__isnull", False), _connector="OR"),
                name="exercise_has_quantity",
            ),
        ),
        migrations.AddConstraint(
            model_name="exercise",
            constraint=models.UniqueConstraint(
                condition=models.Q(("reference", ""), _negated=True), fields=("reference", "side"), name="exercise_once"
            ),
        ),
        migrations.AddField(
            model_name="account",
            name="client",
            field=models.ForeignKey(
                blank=True,
                help_text="Leave it empty for an account of the house.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="accounts",
                to="positions.client",
                verbose_name="client",
            ),
        ),
        migrations.AddField(
            model_name="exercisestop",
            name="underlying",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="exercise_stops",
                to="series.underlying",
                verbose_name="underlying",
            ),
        ),
        migrations.AddField(
            model_name="housedetails",
            name="approved_by",
            field=models.ForeignKey(
                blank=True,
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
                verbose_name="approved by",
            ),
        ),
        migrations.AddField(
            model_name="housedetails",
            name="editors",
            field=models.ManyToManyField(
                editable=False, related_name="+", to=settings.AUTH_USER_MODEL, verbose_name="editors"
            ),
        ),
        migrations.AddField(
            model_name="housedetails",
            name="prepared_by",
            field=models.ForeignKey(
                editable=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
                verbose_name="prepared by",
            ),
        ),
        migrations.AddConstraint(
            model_name="exercisestop",
            constraint=models.CheckConstraint(
                condition=models.Q(("reference_price__gt", Decimal("0"))),
                name="stop_price_positive",
                violation_error_message="The reference price must be more than zero.",
            ),
        ),
        migrations.AddConstraint(
            model_name="housedetails",
            constraint=models.CheckConstraint(
                condition=models.Q(("approved_by", models.F("prepared_by")), _negated=True),
                name="housedetails_four_eyes",
            ),
        ),
    ]
