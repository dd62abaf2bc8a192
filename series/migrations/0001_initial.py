from decimal import Decimal

import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import series.models.products


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Underlying",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "isin",
                    models.CharField(
                        max_length=12,
                        unique=True,
                        validators=[series.models.products.validate_isin],
                        verbose_name="ISIN",
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "currency",
                    models.CharField(
                        default="EUR",
                        help_text="GBX for a share quoted in pence.",
                        max_length=3,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z]{3}\\Z", "A currency is three capital letters, such as EUR."
                            )
                        ],
                        verbose_name="currency",
                    ),
                ),
                (
                    "home_market",
                    models.CharField(
                        blank=True,
                        help_text="Its products also follow the closed days of this market, such as XETR.",
                        max_length=4,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9]{4}\\Z", "A market is four capital letters or digits, such as XETR."
                            )
                        ],
                        verbose_name="home market",
                    ),
                ),
            ],
            options={
                "verbose_name": "underlying",
                "verbose_name_plural": "underlyings",
                "ordering": ["name"],
                "default_permissions": ["view", "add", "change"],
            },
            bases=(series.models.products.Renamable, models.Model),
        ),
        migrations.CreateModel(
            name="BusinessDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(unique=True, verbose_name="date")),
                ("is_open", models.BooleanField(default=True, verbose_name="is open")),
                ("closed_at", models.DateTimeField(blank=True, null=True, verbose_name="closed at")),
            ],
            options={
                "verbose_name": "business day",
                "verbose_name_plural": "business days",
                "ordering": ["-date"],
                "permissions": [("close_businessday", "Can run the end of day")],
                "default_permissions": ["view"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("is_open", True)), fields=("is_open",), name="one_open_day"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="ClosedDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(verbose_name="date")),
                (
                    "market",
                    models.CharField(
                        blank=True,
                        help_text="A home market, such as XWBO. Leave it empty if the whole exchange is closed.",
                        max_length=4,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9]{4}\\Z", "A market is four capital letters or digits, such as XETR."
                            )
                        ],
                        verbose_name="market",
                    ),
                ),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
            ],
            options={
                "verbose_name": "closed day",
                "verbose_name_plural": "closed days",
                "ordering": ["-date"],
                "constraints": [models.UniqueConstraint(fields=("date", "market"), name="closed_day_once")],
            },
        ),
        migrations.CreateModel(
            name="ClosingPrice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("business_date", models.DateField(verbose_name="business date")),
                ("price", models.DecimalField(decimal_places=8, max_digits=15, verbose_name="price")),
                (
                    "source",
                    models.CharField(
                        choices=[("loaded", "Loaded"), ("typed", "Typed")], max_length=10, verbose_name="source"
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
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="closing_prices",
                        to="series.underlying",
                        verbose_name="underlying",
                    ),
                ),
            ],
            options={
                "verbose_name": "closing price",
                "verbose_name_plural": "closing prices",
                "permissions": [("confirm_closingprice", "Can confirm closing price")],
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.CreateModel(
            name="Product",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        max_length=8,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9]{1,8}\\Z", "A code is one to eight capital letters or digits."
                            )
                        ],
                        verbose_name="code",
                    ),
                ),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("option", "Option"),
                            ("stock_future", "Stock future"),
                            ("tracking_future", "Tracking future"),
                            ("dividend_future", "Dividend future"),
                            ("total_return_future", "Total return future"),
                        ],
                        max_length=20,
                        verbose_name="type",
                    ),
                ),
                (
                    "isin",
                    models.CharField(
                        blank=True,
                        max_length=12,
                        validators=[series.models.products.validate_isin],
                        verbose_name="product ISIN",
                    ),
                ),
                (
                    "currency",
                    models.CharField(
                        default="EUR",
                        max_length=3,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z]{3}\\Z", "A currency is three capital letters, such as EUR."
                            )
                        ],
                        verbose_name="currency",
                    ),
                ),
                (
                    "contract_size",
                    models.DecimalField(
                        decimal_places=4, default=Decimal("100"), max_digits=15, verbose_name="standard contract size"
                    ),
                ),
                (
                    "strike_decimals",
                    models.PositiveSmallIntegerField(
                        default=2,
                        help_text="Adjusted strikes are rounded to these.",
                        validators=[django.core.validators.MaxValueValidator(4)],
                        verbose_name="strike decimals",
                    ),
                ),
                (
                    "price_decimals",
                    models.PositiveSmallIntegerField(
                        default=4,
                        help_text="Adjusted futures prices are rounded to these.",
                        validators=[django.core.validators.MaxValueValidator(8)],
                        verbose_name="price decimals",
                    ),
                ),
                (
                    "strike_step",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        help_text="For new series. Leave it empty for the standard grid.",
                        max_digits=15,
                        null=True,
                        verbose_name="strike step",
                    ),
                ),
                (
                    "strikes_either_side",
                    models.PositiveSmallIntegerField(
                        default=3,
                        help_text="New strikes above and below the one at the money.",
                        validators=[django.core.validators.MaxValueValidator(50)],
                        verbose_name="strikes either side",
                    ),
                ),
                (
                    "predecessor",
                    models.OneToOneField(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="successor",
                        to="series.product",
                        verbose_name="predecessor",
                    ),
                ),
                (
                    "underlying",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="products",
                        to="series.underlying",
                        verbose_name="underlying",
                    ),
                ),
            ],
            options={
                "verbose_name": "product",
                "verbose_name_plural": "products",
                "ordering": ["code"],
                "default_permissions": ["view", "add", "change"],
            },
            bases=(series.models.products.Renamable, models.Model),
        ),
        migrations.CreateModel(
            name="Contract",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("listed_date", models.DateField(verbose_name="listed date")),
                ("expiry_date", models.DateField(verbose_name="expiry date")),
                (
                    "call_put",
                    models.CharField(
                        blank=True, choices=[("C", "Call"), ("P", "Put")], max_length=1, verbose_name="call put"
                    ),
                ),
                ("is_lepo", models.BooleanField(default=False, verbose_name="LEPO")),
                ("is_flexible", models.BooleanField(default=False, verbose_name="flexible")),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contracts",
                        to="series.product",
                        verbose_name="product",
                    ),
                ),
            ],
            options={
                "verbose_name": "contract",
                "verbose_name_plural": "contracts",
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.CreateModel(
            name="Basket",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("effective_date", models.DateField(verbose_name="effective date")),
                ("cash", models.DecimalField(decimal_places=8, default=0, max_digits=15, verbose_name="cash")),
                ("cause", models.CharField(blank=True, max_length=40, verbose_name="cause")),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="baskets",
                        to="series.product",
                        verbose_name="product",
                    ),
                ),
            ],
            options={
                "verbose_name": "basket",
                "verbose_name_plural": "baskets",
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="ProductStatus",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("effective_date", models.DateField(verbose_name="effective date")),
                (
                    "status",
                    models.CharField(
                        choices=[("active", "Active"), ("run_off", "Run-off"), ("retired", "Retired")],
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("cause", models.CharField(blank=True, max_length=40, verbose_name="cause")),
                ("suspend_empty_months", models.BooleanField(default=False, verbose_name="suspend empty months")),
                ("wait_for_successor", models.BooleanField(default=False, verbose_name="wait for successor")),
                (
                    "review_date",
                    models.DateField(
                        blank=True,
                        help_text="After a reinstatement: the first close that may suspend or retire it again.",
                        null=True,
                        verbose_name="review date",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="statuses",
                        to="series.product",
                        verbose_name="product",
                    ),
                ),
            ],
            options={
                "verbose_name": "product status",
                "verbose_name_plural": "product statuses",
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="SeriesVersion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("effective_date", models.DateField(verbose_name="effective date")),
                ("version", models.PositiveSmallIntegerField(default=0, verbose_name="version")),
                (
                    "strike",
                    models.DecimalField(blank=True, decimal_places=4, max_digits=15, null=True, verbose_name="strike"),
                ),
                ("contract_size", models.DecimalField(decimal_places=4, max_digits=15, verbose_name="contract size")),
                (
                    "deliverable_shares",
                    models.PositiveBigIntegerField(
                        help_text="The rest of the size is paid in cash.", verbose_name="deliverable shares"
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        blank=True,
                        help_text="The corporate action, if one led to this row.",
                        max_length=40,
                        verbose_name="cause",
                    ),
                ),
                (
                    "cum_price",
                    models.DecimalField(
                        blank=True, decimal_places=8, max_digits=15, null=True, verbose_name="cum settlement price"
                    ),
                ),
                (
                    "adjusted_price",
                    models.DecimalField(
                        blank=True, decimal_places=8, max_digits=15, null=True, verbose_name="adjusted previous price"
                    ),
                ),
                (
                    "equalisation",
                    models.DecimalField(
                        blank=True, decimal_places=2, max_digits=15, null=True, verbose_name="equalisation per contract"
                    ),
                ),
                (
                    "fair_value",
                    models.DecimalField(
                        blank=True,
                        decimal_places=8,
                        help_text="It was closed out at this.",
                        max_digits=15,
                        null=True,
                        verbose_name="fair value",
                    ),
                ),
                (
                    "is_withdrawn",
                    models.BooleanField(
                        default=False, help_text="The action that listed it was undone.", verbose_name="withdrawn"
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="versions",
                        to="series.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "previous",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="next",
                        to="series.seriesversion",
                        verbose_name="previous",
                    ),
                ),
                (
                    "restores",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        help_text="The earlier terms that this row copies, because the action that replaced them was undone.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="series.seriesversion",
                        verbose_name="restores",
                    ),
                ),
            ],
            options={
                "verbose_name": "series version",
                "verbose_name_plural": "series versions",
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.CreateModel(
            name="SettlementPrice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("business_date", models.DateField(verbose_name="business date")),
                ("price", models.DecimalField(decimal_places=8, max_digits=15, verbose_name="price")),
                (
                    "contract",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="prices",
                        to="series.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "settlement price",
                "verbose_name_plural": "settlement prices",
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.CreateModel(
            name="ShareProgress",
            fields=[
                (
                    "underlying",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="progress",
                        serialize=False,
                        to="series.underlying",
                        verbose_name="underlying",
                    ),
                ),
                ("margined_date", models.DateField(blank=True, null=True, verbose_name="margin done through")),
                ("paid_date", models.DateField(blank=True, null=True, verbose_name="latest day with margin to pay")),
                ("closed_date", models.DateField(blank=True, null=True, verbose_name="end of day done through")),
                ("adjusted_date", models.DateField(blank=True, null=True, verbose_name="latest ex-date applied")),
                ("waiting_for", models.TextField(blank=True, verbose_name="waiting for")),
            ],
            options={
                "verbose_name": "share progress",
                "verbose_name_plural": "share progress",
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="Hold",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("from_date", models.DateField(verbose_name="from date")),
                ("cause", models.CharField(max_length=40, verbose_name="cause")),
                (
                    "stops_listing",
                    models.BooleanField(
                        default=False, help_text="No new series, even before that date.", verbose_name="stops listing"
                    ),
                ),
                (
                    "underlying",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="holds",
                        to="series.underlying",
                        verbose_name="underlying",
                    ),
                ),
            ],
            options={
                "verbose_name": "hold",
                "verbose_name_plural": "holds",
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="FormerShare",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                (
                    "until_date",
                    models.DateField(
                        help_text="The first day on which it no longer applies.", verbose_name="until date"
                    ),
                ),
                ("cause", models.CharField(max_length=40, verbose_name="cause")),
                ("isin", models.CharField(db_index=True, max_length=12, verbose_name="ISIN")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "revokes",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="revocation",
                        to="series.formershare",
                        verbose_name="revokes",
                    ),
                ),
                (
                    "share",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="formers",
                        to="series.underlying",
                        verbose_name="share",
                    ),
                ),
            ],
            options={
                "verbose_name": "former share",
                "verbose_name_plural": "former shares",
                "abstract": False,
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="FormerProduct",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                (
                    "until_date",
                    models.DateField(
                        help_text="The first day on which it no longer applies.", verbose_name="until date"
                    ),
                ),
                ("cause", models.CharField(max_length=40, verbose_name="cause")),
                ("code", models.CharField(db_index=True, max_length=8, verbose_name="code")),
                ("isin", models.CharField(blank=True, max_length=12, verbose_name="product ISIN")),
                ("contract_size", models.DecimalField(decimal_places=4, max_digits=15, verbose_name="contract size")),
                (
                    "revokes",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="revocation",
                        to="series.formerproduct",
                        verbose_name="revokes",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="formers",
                        to="series.product",
                        verbose_name="product",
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
            ],
            options={
                "verbose_name": "former product",
                "verbose_name_plural": "former products",
                "abstract": False,
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="ExPrice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("ex_date", models.DateField(verbose_name="ex date")),
                ("price", models.DecimalField(decimal_places=8, max_digits=15, verbose_name="price")),
                (
                    "underlying",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ex_prices",
                        to="series.underlying",
                        verbose_name="underlying",
                    ),
                ),
            ],
            options={
                "verbose_name": "ex price",
                "verbose_name_plural": "ex prices",
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="BasketPart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("weight", models.DecimalField(decimal_places=8, max_digits=15, verbose_name="weight")),
                (
                    "basket",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="parts",
                        to="series.basket",
                        verbose_name="basket",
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
            ],
            options={
                "verbose_name": "basket part",
                "verbose_name_plural": "basket parts",
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="Suspension",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("effective_date", models.DateField(verbose_name="effective date")),
                ("is_lifted", models.BooleanField(default=False, verbose_name="lifted")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="suspensions",
                        to="series.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "suspension",
                "verbose_name_plural": "suspensions",
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="PriceConfirmation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                (
                    "confirmed_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="confirmed by",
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
                    "price",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="confirmation",
                        to="series.closingprice",
                        verbose_name="price",
                    ),
                ),
            ],
            options={
                "verbose_name": "price confirmation",
                "verbose_name_plural": "price confirmations",
                "default_permissions": ["view"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("confirmed_by", models.F("entered_by")), _negated=True),
                        name="price_four_eyes",
                    )
                ],
            },
        ),
        migrations.AddIndex(
            model_name="contract",
            index=models.Index(fields=["product", "expiry_date"], name="contract_by_expiry"),
        ),
        migrations.AddIndex(
            model_name="contract",
            index=models.Index(
                condition=models.Q(("is_flexible", True)), fields=["product", "expiry_date"], name="contract_flexible"
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(("is_lepo", False), ("call_put", "C"), _connector="OR"), name="contract_lepo_is_call"
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(("listed_date__lte", models.F("expiry_date"))), name="contract_listed_before_expiry"
            ),
        ),
        migrations.AddConstraint(
            model_name="productstatus",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("status", "run_off"),
                    models.Q(("suspend_empty_months", False), ("wait_for_successor", False)),
                    _connector="OR",
                ),
                name="status_switches_only_in_run_off",
            ),
        ),
        migrations.AddIndex(
            model_name="seriesversion",
            index=models.Index(fields=["contract", "effective_date"], name="version_by_date"),
        ),
        migrations.AddIndex(
            model_name="seriesversion",
            index=models.Index(
                condition=models.Q(("cause", ""), _negated=True), fields=["cause", "id"], name="version_by_cause"
            ),
        ),
        migrations.AddIndex(
            model_name="seriesversion",
            index=models.Index(fields=["strike"], name="version_by_strike"),
        ),
        migrations.AddConstraint(
            model_name="seriesversion",
            constraint=models.CheckConstraint(
                condition=models.Q(("contract_size__gt", Decimal("0"))),
                name="version_size_positive",
                violation_error_message="The contract size must be more than zero.",
            ),
        ),
        migrations.AddConstraint(
            model_name="seriesversion",
            constraint=models.CheckConstraint(
                condition=models.Q(("strike__gt", Decimal("0"))),
                name="version_strike_positive",
                violation_error_message="The strike must be more than zero.",
            ),
        ),
        migrations.AddConstraint(
            model_name="seriesversion",
            constraint=models.CheckConstraint(
                condition=models.Q(("deliverable_shares__lte", models.F("contract_size"))),
                name="version_delivers_within_size",
            ),
        ),
        migrations.AddIndex(
            model_name="settlementprice",
            index=models.Index(fields=["contract", "business_date"], name="settlement_by_date"),
        ),
        migrations.AddIndex(
            model_name="settlementprice",
            index=models.Index(fields=["business_date", "id"], name="settlement_by_day"),
        ),
        migrations.AddConstraint(
            model_name="settlementprice",
            constraint=models.CheckConstraint(condition=models.Q(("price__gte", 0)), name="settlement_not_negative"),
        ),
        migrations.AddConstraint(
            model_name="product",
            constraint=models.CheckConstraint(
                condition=models.Q(("contract_size__gt", Decimal("0"))),
                name="product_size_positive",
                violation_error_message="The contract size must be more than zero.",
            ),
        ),
        migrations.AddConstraint(
            model_name="product",
            constraint=models.CheckConstraint(
                condition=models.Q(("strike_step__gt", Decimal("0"))),
                name="product_strike_step_positive",
                violation_error_message="The strike step must be more than zero.",
            ),
        ),
        migrations.AddConstraint(
            model_name="hold",
            constraint=models.UniqueConstraint(fields=("cause", "underlying"), name="hold_once"),
        ),
        migrations.AddIndex(
            model_name="closingprice",
            index=models.Index(fields=["underlying", "business_date"], name="close_by_date"),
        ),
        migrations.AddConstraint(
            model_name="closingprice",
            constraint=models.CheckConstraint(
                condition=models.Q(("price__gt", Decimal("0"))),
                name="close_positive",
                violation_error_message="The price must be more than zero.",
            ),
        ),
        migrations.AddConstraint(
            model_name="basketpart",
            constraint=models.CheckConstraint(
                condition=models.Q(("weight__gt", Decimal("0"))),
                name="basket_weight_positive",
                violation_error_message="The weight must be more than zero.",
            ),
        ),
        migrations.AddConstraint(
            model_name="basketpart",
            constraint=models.UniqueConstraint(fields=("basket", "underlying"), name="basket_part_once"),
        ),
    ]
