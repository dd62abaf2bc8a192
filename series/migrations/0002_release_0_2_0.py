import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import backoffice.language.wording


class Migration(migrations.Migration):
    dependencies = [
        ("series", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="closedday",
            name="is_open",
            field=models.BooleanField(
                default=False,
                help_text="Tick this to override a holiday that the calendar has.",
                verbose_name="open after all",
            ),
        ),
        migrations.AddField(
            model_name="product",
            name="exercise_style",
            field=models.CharField(
                choices=[("american", "American"), ("european", "European")],
                default="american",
                help_text="A European option can be exercised only on its expiry day.",
                max_length=8,
                verbose_name="exercise style",
            ),
        ),
        migrations.AddField(
            model_name="product",
            name="settlement",
            field=models.CharField(
                choices=[("physical", "By delivery"), ("cash", "In cash")],
                default="physical",
                max_length=8,
                verbose_name="settlement of exercises",
            ),
        ),
        migrations.AddField(
            model_name="shareprogress",
            name="bridged_days",
            field=models.JSONField(default=list, editable=False, verbose_name="days that an adjustment passed over"),
        ),
        migrations.AddField(
            model_name="shareprogress",
            name="margin_cause",
            field=models.CharField(
                blank=True, editable=False, max_length=40, verbose_name="cause of margin corrections"
            ),
        ),
        migrations.AddField(
            model_name="shareprogress",
            name="wording",
            field=backoffice.language.wording.WordingField(blank=True, editable=False, null=True),
        ),
        migrations.AlterField(
            model_name="closedday",
            name="market",
            field=models.CharField(
                blank=True,
                help_text="A home market such as XWBO, or a currency such as SEK for its payments. Leave it empty for the whole exchange.",
                max_length=4,
                validators=[
                    django.core.validators.RegexValidator(
                        "^(?:[A-Z0-9]{4}|[A-Z]{3})\\Z",
                        "Give a market such as XSWX, or a currency such as SEK, in capitals.",
                    )
                ],
                verbose_name="market",
            ),
        ),
        migrations.AlterField(
            model_name="product",
            name="strike_step",
            field=models.DecimalField(
                blank=True,
                decimal_places=4,
                help_text="For new series. Leave it empty to follow the strikes that each expiry has.",
                max_digits=15,
                null=True,
                verbose_name="strike step",
            ),
        ),
        migrations.AlterField(
            model_name="seriesversion",
            name="is_withdrawn",
            field=models.BooleanField(
                default=False,
                help_text="Its listing was a mistake, or the action that listed it was undone.",
                verbose_name="withdrawn",
            ),
        ),
        migrations.CreateModel(
            name="Doubt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("wording", backoffice.language.wording.WordingField(blank=True, editable=False, null=True)),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("business_date", models.DateField(verbose_name="business date")),
                (
                    "figure",
                    models.CharField(
                        choices=[
                            ("closing_price", "Closing price"),
                            ("settlement_price", "Settlement price"),
                            ("open_position", "Position"),
                        ],
                        max_length=20,
                        verbose_name="figure",
                    ),
                ),
                ("account_id", models.BigIntegerField(blank=True, editable=False, null=True)),
                ("row_id", models.BigIntegerField(editable=False)),
                ("subject", models.TextField(verbose_name="subject")),
                ("why", models.TextField(verbose_name="reason")),
                (
                    "contract",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="series.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
                    ),
                ),
                (
                    "underlying",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="doubts",
                        to="series.underlying",
                        verbose_name="share",
                    ),
                ),
            ],
            options={
                "verbose_name": "doubtful figure",
                "verbose_name_plural": "doubtful figures",
                "permissions": [("confirm_doubt", "Can confirm a doubtful figure")],
                "abstract": False,
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="CloseSource",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("name", models.CharField(max_length=40, verbose_name="source")),
                (
                    "price",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sources",
                        to="series.closingprice",
                        verbose_name="price",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [models.UniqueConstraint(fields=("price", "name"), name="close_source_once")],
            },
        ),
        migrations.CreateModel(
            name="DoubtOutcome",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                (
                    "confirmed_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="confirmed by",
                    ),
                ),
                (
                    "doubt",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="outcome",
                        to="series.doubt",
                        verbose_name="doubtful figure",
                    ),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("confirmed_by", models.F("entered_by")), _negated=True),
                        name="doubt_four_eyes",
                    )
                ],
            },
        ),
    ]
