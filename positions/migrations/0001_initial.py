from decimal import Decimal

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("series", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Account",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=40, unique=True, verbose_name="code")),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="name")),
            ],
            options={
                "verbose_name": "account",
                "verbose_name_plural": "accounts",
                "ordering": ["code"],
                "default_permissions": ["view", "add", "change"],
            },
        ),
        migrations.CreateModel(
            name="Exercise",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("business_date", models.DateField(verbose_name="business date")),
                (
                    "side",
                    models.CharField(
                        choices=[("exercise", "Exercise"), ("assignment", "Assignment")],
                        max_length=10,
                        verbose_name="side",
                    ),
                ),
                ("quantity", models.PositiveIntegerField(verbose_name="quantity")),
                ("strike_amount", models.DecimalField(decimal_places=2, max_digits=15, verbose_name="strike amount")),
                (
                    "fraction_amount",
                    models.DecimalField(decimal_places=2, max_digits=15, verbose_name="cash for the fraction"),
                ),
                ("delivery_date", models.DateField(verbose_name="delivery date")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="exercises",
                        to="positions.account",
                        verbose_name="account",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="exercises",
                        to="series.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "exercise or assignment",
                "verbose_name_plural": "exercises and assignments",
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("shares", models.BigIntegerField(verbose_name="shares")),
                (
                    "reference_price",
                    models.DecimalField(
                        blank=True,
                        decimal_places=8,
                        help_text="For the fraction.",
                        max_digits=15,
                        null=True,
                        verbose_name="reference price",
                    ),
                ),
                (
                    "underlying",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="series.underlying",
                        verbose_name="underlying",
                    ),
                ),
                (
                    "exercise",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deliveries",
                        to="positions.exercise",
                        verbose_name="exercise",
                    ),
                ),
            ],
            options={
                "verbose_name": "delivery",
                "verbose_name_plural": "deliveries",
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="MarketOpenInterest",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("business_date", models.DateField(verbose_name="business date")),
                ("open_interest", models.PositiveIntegerField(verbose_name="open interest")),
                (
                    "contract",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="market_interest",
                        to="series.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="series.product",
                        verbose_name="product",
                    ),
                ),
            ],
            options={
                "verbose_name": "market open interest",
                "verbose_name_plural": "market open interest",
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("reference", models.CharField(max_length=40, verbose_name="reference")),
                ("business_date", models.DateField(verbose_name="business date")),
                (
                    "kind",
                    models.CharField(
                        choices=[("order", "Order"), ("quote", "Quote")],
                        default="order",
                        max_length=5,
                        verbose_name="kind",
                    ),
                ),
                (
                    "side",
                    models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"),
                ),
                ("quantity", models.PositiveIntegerField(verbose_name="quantity")),
                (
                    "price",
                    models.DecimalField(blank=True, decimal_places=8, max_digits=15, null=True, verbose_name="limit"),
                ),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="orders",
                        to="positions.account",
                        verbose_name="account",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="orders",
                        to="series.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "order or quote",
                "verbose_name_plural": "orders and quotes",
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.CreateModel(
            name="OrderDeletion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                (
                    "effective_date",
                    models.DateField(
                        help_text="The first day whose close finds the order gone.", verbose_name="effective date"
                    ),
                ),
                ("cause", models.CharField(max_length=40, verbose_name="cause")),
                (
                    "order",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deletion",
                        to="positions.order",
                        verbose_name="order",
                    ),
                ),
            ],
            options={
                "verbose_name": "order deletion",
                "verbose_name_plural": "order deletions",
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.CreateModel(
            name="Position",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("business_date", models.DateField(verbose_name="business date")),
                ("long", models.PositiveIntegerField(default=0, verbose_name="long")),
                ("short", models.PositiveIntegerField(default=0, verbose_name="short")),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("loaded", "Loaded"),
                            ("typed", "Typed"),
                            ("exercise", "Exercise"),
                            ("expiry", "Expiry"),
                            ("takeover", "Takeover"),
                            ("reversal", "Reversal"),
                        ],
                        max_length=10,
                        verbose_name="source",
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="positions",
                        to="positions.account",
                        verbose_name="account",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="positions",
                        to="series.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "position",
                "verbose_name_plural": "positions",
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.CreateModel(
            name="PositionStatement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("business_date", models.DateField(verbose_name="business date")),
                ("is_complete", models.BooleanField(verbose_name="complete")),
                (
                    "accounts",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="While incomplete: the accounts covered so far.",
                        verbose_name="accounts",
                    ),
                ),
                (
                    "underlying",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="statements",
                        to="series.underlying",
                        verbose_name="underlying",
                    ),
                ),
            ],
            options={
                "verbose_name": "position statement",
                "verbose_name_plural": "position statements",
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.CreateModel(
            name="CashEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("business_date", models.DateField(verbose_name="business date")),
                ("value_date", models.DateField(verbose_name="value date")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("variation_margin", "Variation margin"),
                            ("final_settlement", "Final settlement"),
                            ("margin_correction", "Margin correction"),
                            ("strike", "Strike amount"),
                            ("fraction", "Cash for the fraction"),
                            ("equalisation", "Equalisation payment"),
                            ("close_out", "Close-out at fair value"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=15, verbose_name="amount")),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                ("quantity", models.BigIntegerField(help_text="Long less short.", verbose_name="quantity")),
                (
                    "size",
                    models.DecimalField(blank=True, decimal_places=4, max_digits=15, null=True, verbose_name="size"),
                ),
                (
                    "price",
                    models.DecimalField(blank=True, decimal_places=8, max_digits=15, null=True, verbose_name="price"),
                ),
                (
                    "base_price",
                    models.DecimalField(
                        blank=True, decimal_places=8, max_digits=15, null=True, verbose_name="base price"
                    ),
                ),
                ("cause", models.CharField(blank=True, max_length=40, verbose_name="cause")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cash_entries",
                        to="positions.account",
                        verbose_name="account",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cash_entries",
                        to="series.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "offsets",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        help_text="The payment that this entry takes back, because its action was undone.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="positions.cashentry",
                        verbose_name="offsets",
                    ),
                ),
            ],
            options={
                "verbose_name": "cash entry",
                "verbose_name_plural": "cash entries",
                "default_permissions": ["view"],
                "indexes": [
                    models.Index(fields=["contract", "business_date"], name="cash_by_contract"),
                    models.Index(fields=["business_date", "id"], name="cash_by_day"),
                    models.Index(
                        condition=models.Q(("cause", ""), _negated=True), fields=["cause", "id"], name="cash_by_cause"
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("kind__in", ["variation_margin", "final_settlement"])),
                        fields=("contract", "account", "business_date"),
                        name="margin_once_a_day",
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("offsets__isnull", False)), fields=("offsets",), name="offset_once"
                    ),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="exercise",
            constraint=models.CheckConstraint(
                condition=models.Q(("quantity__gt", Decimal("0"))),
                name="exercise_quantity_positive",
                violation_error_message="The quantity must be more than zero.",
            ),
        ),
        migrations.AddIndex(
            model_name="marketopeninterest",
            index=models.Index(fields=["product", "business_date"], name="market_interest_by_date"),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.UniqueConstraint(fields=("account", "reference"), name="order_reference_once"),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.CheckConstraint(
                condition=models.Q(("quantity__gt", Decimal("0"))),
                name="order_quantity_positive",
                violation_error_message="The quantity must be more than zero.",
            ),
        ),
        migrations.AddIndex(
            model_name="position",
            index=models.Index(fields=["contract", "account", "business_date"], name="position_by_date"),
        ),
        migrations.AddIndex(
            model_name="positionstatement",
            index=models.Index(fields=["underlying", "business_date"], name="statement_by_date"),
        ),
    ]
