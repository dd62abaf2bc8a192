from decimal import Decimal

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import corpactions.models.actions


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("backoffice", "0001_initial"),
        ("series", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="CorporateAction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("revision", models.PositiveIntegerField(default=1, editable=False, verbose_name="revision")),
                (
                    "approved_at",
                    models.DateTimeField(blank=True, editable=False, null=True, verbose_name="approved at"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=corpactions.models.actions.kind_choices, max_length=30, verbose_name="kind"
                    ),
                ),
                ("terms", models.JSONField(blank=True, default=dict, verbose_name="terms")),
                ("ex_date", models.DateField(blank=True, null=True, verbose_name="ex-date")),
                ("last_cum_date", models.DateField(blank=True, null=True, verbose_name="last cum day")),
                ("successor_codes", models.JSONField(blank=True, default=dict, verbose_name="successor codes")),
                (
                    "skip_without_open_interest",
                    models.BooleanField(default=True, verbose_name="skip without open interest"),
                ),
                ("suspend_empty_months", models.BooleanField(default=True, verbose_name="suspend empty months")),
                ("wait_for_successor", models.BooleanField(default=True, verbose_name="wait for successor")),
                (
                    "indicative_price",
                    models.DecimalField(
                        blank=True, decimal_places=8, max_digits=15, null=True, verbose_name="indicative price"
                    ),
                ),
                (
                    "published_r",
                    models.DecimalField(
                        blank=True, decimal_places=8, max_digits=15, null=True, verbose_name="published R-factor"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("submitted", "Submitted"),
                            ("rejected", "Rejected"),
                            ("approved", "Approved"),
                            ("applied", "Applied"),
                            ("cancelled", "Cancelled"),
                            ("reversed", "Reversed"),
                            ("corrected", "Corrected"),
                        ],
                        db_index=True,
                        default="draft",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "corrected_price",
                    models.DecimalField(
                        blank=True,
                        decimal_places=8,
                        help_text="For the last cum day.",
                        max_digits=15,
                        null=True,
                        verbose_name="corrected closing price",
                    ),
                ),
                ("approved_basis", models.CharField(blank=True, max_length=64, verbose_name="approved basis")),
                (
                    "approved_price",
                    models.DecimalField(
                        blank=True,
                        decimal_places=8,
                        help_text="Of the preview.",
                        max_digits=15,
                        null=True,
                        verbose_name="approved price",
                    ),
                ),
                (
                    "acknowledged",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="The warnings that the approver has seen.",
                        verbose_name="acknowledged",
                    ),
                ),
                (
                    "approved_by",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="approved by",
                    ),
                ),
                (
                    "corrects",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="corrections",
                        to="corpactions.corporateaction",
                        verbose_name="corrects",
                    ),
                ),
                (
                    "editors",
                    models.ManyToManyField(
                        editable=False, related_name="+", to=settings.AUTH_USER_MODEL, verbose_name="editors"
                    ),
                ),
                (
                    "prepared_by",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="prepared by",
                    ),
                ),
                (
                    "products",
                    models.ManyToManyField(
                        blank=True, related_name="actions", to="series.product", verbose_name="products"
                    ),
                ),
                (
                    "underlying",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="actions",
                        to="series.underlying",
                        verbose_name="share",
                    ),
                ),
            ],
            options={
                "verbose_name": "corporate action",
                "verbose_name_plural": "corporate actions",
                "permissions": [
                    ("approve_corporateaction", "Can approve corporate action"),
                    ("cancel_corporateaction", "Can cancel corporate action"),
                ],
                "default_permissions": ["view", "add", "change"],
            },
        ),
        migrations.CreateModel(
            name="Mailing",
            fields=[
                ("occasion", models.CharField(max_length=100, primary_key=True, serialize=False)),
                ("tried_at", models.DateTimeField(blank=True, null=True)),
                ("sent_at", models.DateTimeField(blank=True, null=True)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("name", models.CharField(max_length=255, verbose_name="name")),
                ("original", models.BinaryField(verbose_name="original")),
                (
                    "sha256",
                    models.CharField(
                        db_index=True, help_text="Of the original.", max_length=64, verbose_name="SHA-256"
                    ),
                ),
                ("text", models.TextField(verbose_name="text")),
                ("reading", models.JSONField(verbose_name="reading")),
                (
                    "places",
                    models.JSONField(
                        default=dict, help_text="Where in the text each value was found.", verbose_name="places"
                    ),
                ),
            ],
            options={
                "verbose_name": "notice",
                "verbose_name_plural": "notices",
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="ResultBreak",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("line", models.PositiveIntegerField(verbose_name="line")),
                ("subject", models.TextField(verbose_name="subject")),
                ("theirs", models.TextField(verbose_name="the post")),
                ("ours", models.TextField(verbose_name="the book")),
            ],
            options={
                "verbose_name": "break",
                "verbose_name_plural": "breaks",
                "permissions": [("approve_resultbreak", "Can accept break")],
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                (
                    "action",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="run",
                        serialize=False,
                        to="corpactions.corporateaction",
                        verbose_name="action",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("scheduled", "Scheduled"),
                            ("waiting", "Waiting"),
                            ("failed", "Failed"),
                            ("applied", "Applied"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("message", models.TextField(blank=True, verbose_name="message")),
                ("log", models.JSONField(default=list, verbose_name="log")),
            ],
            options={
                "verbose_name": "run",
                "verbose_name_plural": "runs",
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="Adjustment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("rulebook", models.CharField(max_length=20, verbose_name="rulebook")),
                (
                    "r_factor",
                    models.DecimalField(
                        blank=True, decimal_places=8, max_digits=15, null=True, verbose_name="R-factor"
                    ),
                ),
                ("inputs", models.JSONField(help_text="The action in the form of action.json.", verbose_name="inputs")),
                (
                    "products",
                    models.JSONField(
                        help_text="By code: id, rounding, open interest, basket weight and outcome.",
                        verbose_name="products",
                    ),
                ),
                (
                    "closing_price",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="series.closingprice",
                        verbose_name="closing price",
                    ),
                ),
                (
                    "action",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="adjustment",
                        to="corpactions.corporateaction",
                        verbose_name="action",
                    ),
                ),
            ],
            options={
                "verbose_name": "adjustment",
                "verbose_name_plural": "adjustments",
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="FeedRow",
            fields=[
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("last", models.PositiveBigIntegerField(primary_key=True, serialize=False)),
                ("first", models.PositiveBigIntegerField()),
                ("transaction_end", models.PositiveBigIntegerField()),
                ("type", models.CharField(max_length=30)),
                (
                    "last_version_id",
                    models.PositiveBigIntegerField(help_text="Later series versions do not name these facts."),
                ),
                ("record_id", models.PositiveBigIntegerField(blank=True, null=True)),
                ("old", models.JSONField(blank=True, null=True)),
                ("new", models.JSONField(blank=True, null=True)),
                (
                    "batch",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="backoffice.batch",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="corporateaction",
            name="notice",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="actions",
                to="corpactions.notice",
                verbose_name="notice",
            ),
        ),
        migrations.CreateModel(
            name="NoticeReceipt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                (
                    "changes",
                    models.JSONField(
                        default=list,
                        help_text="Each a label, the value before and the value after.",
                        verbose_name="changes",
                    ),
                ),
                (
                    "action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="receipts",
                        to="corpactions.corporateaction",
                        verbose_name="action",
                    ),
                ),
                (
                    "notice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="receipts",
                        to="corpactions.notice",
                        verbose_name="notice",
                    ),
                ),
            ],
            options={
                "verbose_name": "notice receipt",
                "verbose_name_plural": "notice receipts",
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="Reinstatement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("revision", models.PositiveIntegerField(default=1, editable=False, verbose_name="revision")),
                (
                    "approved_at",
                    models.DateTimeField(blank=True, editable=False, null=True, verbose_name="approved at"),
                ),
                ("reason", models.TextField(verbose_name="reason")),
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
                ("wrong_date", models.DateField(verbose_name="day of the wrong positions")),
                (
                    "approved_by",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="approved by",
                    ),
                ),
                (
                    "editors",
                    models.ManyToManyField(
                        editable=False, related_name="+", to=settings.AUTH_USER_MODEL, verbose_name="editors"
                    ),
                ),
                (
                    "prepared_by",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="prepared by",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reinstatements",
                        to="series.product",
                        verbose_name="product",
                    ),
                ),
            ],
            options={
                "verbose_name": "reinstatement",
                "verbose_name_plural": "reinstatements",
                "abstract": False,
                "default_permissions": ["view", "add", "approve", "cancel"],
            },
        ),
        migrations.CreateModel(
            name="BreakAcceptance",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("reason", models.TextField(verbose_name="reason")),
                (
                    "accepted_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="accepted by",
                    ),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
                    ),
                ),
                (
                    "result_break",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="acceptance",
                        to="corpactions.resultbreak",
                        verbose_name="result break",
                    ),
                ),
            ],
            options={
                "verbose_name": "break acceptance",
                "verbose_name_plural": "break acceptances",
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="ResultPost",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("part", models.PositiveIntegerField(verbose_name="part")),
                ("name", models.CharField(max_length=255, verbose_name="name")),
                ("text", models.TextField(verbose_name="text")),
                (
                    "outcome",
                    models.JSONField(
                        help_text="Verdict, line, subject, the post's figures and ours. Breaks have rows.",
                        verbose_name="outcome",
                    ),
                ),
                (
                    "action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="result_posts",
                        to="corpactions.corporateaction",
                        verbose_name="action",
                    ),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
                    ),
                ),
            ],
            options={
                "verbose_name": "result post",
                "verbose_name_plural": "result posts",
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.AddField(
            model_name="resultbreak",
            name="post",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="breaks",
                to="corpactions.resultpost",
                verbose_name="post",
            ),
        ),
        migrations.CreateModel(
            name="Reversal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("revision", models.PositiveIntegerField(default=1, editable=False, verbose_name="revision")),
                (
                    "approved_at",
                    models.DateTimeField(blank=True, editable=False, null=True, verbose_name="approved at"),
                ),
                ("reason", models.TextField(verbose_name="reason")),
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
                (
                    "action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversals",
                        to="corpactions.corporateaction",
                        verbose_name="action",
                    ),
                ),
                (
                    "approved_by",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="approved by",
                    ),
                ),
                (
                    "editors",
                    models.ManyToManyField(
                        editable=False, related_name="+", to=settings.AUTH_USER_MODEL, verbose_name="editors"
                    ),
                ),
                (
                    "prepared_by",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="prepared by",
                    ),
                ),
            ],
            options={
                "verbose_name": "reversal",
                "verbose_name_plural": "reversals",
                "abstract": False,
                "default_permissions": ["view", "add", "approve", "cancel"],
            },
        ),
        migrations.CreateModel(
            name="Revocation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                (
                    "adjustment",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="revocation",
                        to="corpactions.adjustment",
                        verbose_name="adjustment",
                    ),
                ),
            ],
            options={
                "verbose_name": "revocation",
                "verbose_name_plural": "revocations",
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="SeriesFigures",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("for_terms", models.CharField(max_length=64, verbose_name="for terms")),
                (
                    "equalisation",
                    models.DecimalField(
                        blank=True, decimal_places=8, max_digits=15, null=True, verbose_name="equalisation"
                    ),
                ),
                (
                    "fair_value",
                    models.DecimalField(
                        blank=True, decimal_places=8, max_digits=15, null=True, verbose_name="fair value"
                    ),
                ),
                (
                    "volatility_percent",
                    models.DecimalField(
                        blank=True, decimal_places=8, max_digits=15, null=True, verbose_name="volatility percent"
                    ),
                ),
                (
                    "action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="figures",
                        to="corpactions.corporateaction",
                        verbose_name="action",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="series.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "series figures",
                "verbose_name_plural": "series figures",
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="SuccessorListing",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("revision", models.PositiveIntegerField(default=1, editable=False, verbose_name="revision")),
                (
                    "approved_at",
                    models.DateTimeField(blank=True, editable=False, null=True, verbose_name="approved at"),
                ),
                ("code", models.CharField(max_length=8, verbose_name="code")),
                ("first_trading_date", models.DateField(verbose_name="first trading day")),
                ("contract_size", models.DecimalField(decimal_places=4, max_digits=15, verbose_name="contract size")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("submitted", "Submitted"),
                            ("approved", "Approved"),
                            ("listed", "Listed"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="submitted",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "approved_by",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="approved by",
                    ),
                ),
                (
                    "editors",
                    models.ManyToManyField(
                        editable=False, related_name="+", to=settings.AUTH_USER_MODEL, verbose_name="editors"
                    ),
                ),
                (
                    "predecessor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="successor_listings",
                        to="series.product",
                        verbose_name="predecessor",
                    ),
                ),
                (
                    "prepared_by",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="prepared by",
                    ),
                ),
            ],
            options={
                "verbose_name": "successor listing",
                "verbose_name_plural": "successor listings",
                "permissions": [
                    ("approve_successorlisting", "Can approve successor listing"),
                    ("cancel_successorlisting", "Can cancel successor listing"),
                ],
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=20, verbose_name="kind")),
                ("name", models.CharField(max_length=255, verbose_name="name")),
                ("sha256", models.CharField(max_length=64, verbose_name="SHA-256")),
                ("choices", models.JSONField(blank=True, default=dict, verbose_name="choices")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("checking", "Checking"),
                            ("ready", "Ready"),
                            ("held", "Held for a second person"),
                            ("loading", "Loading"),
                            ("loaded", "Loaded"),
                            ("refused", "Refused"),
                            ("discarded", "Discarded"),
                        ],
                        db_index=True,
                        default="checking",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("result", models.JSONField(blank=True, default=dict, verbose_name="result")),
                ("uploaded_at", models.DateTimeField(auto_now_add=True, verbose_name="uploaded at")),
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
                    "uploaded_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="uploaded by",
                    ),
                ),
            ],
            options={
                "verbose_name": "upload",
                "verbose_name_plural": "uploads",
                "permissions": [
                    ("confirm_upload", "Can confirm a held upload"),
                    ("cancel_upload", "Can discard an upload"),
                ],
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.CreateModel(
            name="UploadChunk",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("content", models.BinaryField(verbose_name="content")),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="chunks",
                        to="corpactions.upload",
                        verbose_name="upload",
                    ),
                ),
            ],
            options={
                "verbose_name": "upload chunk",
                "verbose_name_plural": "upload chunks",
                "default_permissions": (),
            },
        ),
        migrations.AddConstraint(
            model_name="adjustment",
            constraint=models.CheckConstraint(
                condition=models.Q(("r_factor__gt", Decimal("0"))),
                name="adjustment_r_positive",
                violation_error_message="The r factor must be more than zero.",
            ),
        ),
        migrations.AddIndex(
            model_name="feedrow",
            index=models.Index(
                condition=models.Q(("record_id__isnull", False)),
                fields=["type", "record_id", "last"],
                name="feed_by_record",
            ),
        ),
        migrations.AddConstraint(
            model_name="feedrow",
            constraint=models.CheckConstraint(
                condition=models.Q(("first__lte", models.F("last")), ("last__lte", models.F("transaction_end"))),
                name="feed_row_in_order",
            ),
        ),
        migrations.AddConstraint(
            model_name="corporateaction",
            constraint=models.CheckConstraint(
                condition=models.Q(("approved_by", models.F("prepared_by")), _negated=True),
                name="corporateaction_four_eyes",
            ),
        ),
        migrations.AddConstraint(
            model_name="corporateaction",
            constraint=models.CheckConstraint(
                condition=models.Q(("published_r__gt", Decimal("0"))),
                name="action_published_r_positive",
                violation_error_message="The published r must be more than zero.",
            ),
        ),
        migrations.AddConstraint(
            model_name="corporateaction",
            constraint=models.CheckConstraint(
                condition=models.Q(("indicative_price__gt", Decimal("0"))),
                name="action_indicative_price_positive",
                violation_error_message="The indicative price must be more than zero.",
            ),
        ),
        migrations.AddConstraint(
            model_name="corporateaction",
            constraint=models.CheckConstraint(
                condition=models.Q(("corrected_price__gt", Decimal("0"))),
                name="action_corrected_price_positive",
                violation_error_message="The corrected price must be more than zero.",
            ),
        ),
        migrations.AddConstraint(
            model_name="corporateaction",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("status__in", ["approved", "applied", "reversed", "corrected"]), _negated=True),
                    models.Q(("approved_by__isnull", False), ("ex_date__isnull", False)),
                    _connector="OR",
                ),
                name="action_approved_by_someone",
            ),
        ),
        migrations.AddConstraint(
            model_name="corporateaction",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "cancelled"), _negated=True), fields=("corrects",), name="one_correction"
            ),
        ),
        migrations.AddConstraint(
            model_name="reinstatement",
            constraint=models.CheckConstraint(
                condition=models.Q(("approved_by", models.F("prepared_by")), _negated=True),
                name="reinstatement_four_eyes",
            ),
        ),
        migrations.AddConstraint(
            model_name="reinstatement",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("status", "done"), _negated=True), ("approved_by__isnull", False), _connector="OR"
                ),
                name="reinstatement_approved_by_someone",
            ),
        ),
        migrations.AddConstraint(
            model_name="reinstatement",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "submitted")), fields=("product",), name="one_reinstatement"
            ),
        ),
        migrations.AddConstraint(
            model_name="breakacceptance",
            constraint=models.CheckConstraint(
                condition=models.Q(("accepted_by", models.F("entered_by")), _negated=True), name="break_four_eyes"
            ),
        ),
        migrations.AddConstraint(
            model_name="breakacceptance",
            constraint=models.CheckConstraint(
                condition=models.Q(("reason", ""), _negated=True), name="break_accepted_with_reason"
            ),
        ),
        migrations.AddConstraint(
            model_name="resultpost",
            constraint=models.UniqueConstraint(fields=("action", "part"), name="result_post_parts"),
        ),
        migrations.AddConstraint(
            model_name="reversal",
            constraint=models.CheckConstraint(
                condition=models.Q(("approved_by", models.F("prepared_by")), _negated=True), name="reversal_four_eyes"
            ),
        ),
        migrations.AddConstraint(
            model_name="reversal",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("status", "done"), _negated=True), ("approved_by__isnull", False), _connector="OR"
                ),
                name="reversal_approved_by_someone",
            ),
        ),
        migrations.AddConstraint(
            model_name="reversal",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ["submitted", "done"])), fields=("action",), name="one_reversal"
            ),
        ),
        migrations.AddConstraint(
            model_name="successorlisting",
            constraint=models.CheckConstraint(
                condition=models.Q(("approved_by", models.F("prepared_by")), _negated=True),
                name="successorlisting_four_eyes",
            ),
        ),
        migrations.AddConstraint(
            model_name="successorlisting",
            constraint=models.CheckConstraint(
                condition=models.Q(("contract_size__gt", Decimal("0"))),
                name="successor_size_positive",
                violation_error_message="The contract size must be more than zero.",
            ),
        ),
        migrations.AddConstraint(
            model_name="successorlisting",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("status__in", ["approved", "listed"]), _negated=True),
                    ("approved_by__isnull", False),
                    _connector="OR",
                ),
                name="successor_approved_by_someone",
            ),
        ),
        migrations.AddConstraint(
            model_name="successorlisting",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ["submitted", "approved"])),
                fields=("predecessor",),
                name="one_pending_predecessor",
            ),
        ),
        migrations.AddConstraint(
            model_name="successorlisting",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ["submitted", "approved"])), fields=("code",), name="one_pending_code"
            ),
        ),
        migrations.AddConstraint(
            model_name="upload",
            constraint=models.CheckConstraint(
                condition=models.Q(("confirmed_by", models.F("uploaded_by")), _negated=True), name="upload_four_eyes"
            ),
        ),
    ]
