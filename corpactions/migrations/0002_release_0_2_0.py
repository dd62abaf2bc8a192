import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import backoffice.language.wording


class Migration(migrations.Migration):
    dependencies = [
        ("corpactions", "0001_initial"),
        ("positions", "0002_release_0_2_0"),
        ("series", "0002_release_0_2_0"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="BreakClosure",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="BreakNote",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("comment", models.TextField(blank=True, verbose_name="comment")),
                ("sets_owner", models.BooleanField(default=False)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="BreakSighting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("wording", backoffice.language.wording.WordingField(blank=True, editable=False, null=True)),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("line", models.PositiveIntegerField(verbose_name="line")),
                ("theirs", models.TextField(verbose_name="the post")),
                ("ours", models.TextField(verbose_name="the book")),
                ("gap", models.TextField(default="", editable=False)),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("other_r", "Another R or close"),
                            ("ours_unadjusted", "Not adjusted in the book"),
                            ("theirs_unadjusted", "Not adjusted in the report"),
                            ("version", "Version"),
                            ("strike", "Strike"),
                            ("size", "Contract size"),
                            ("rounding", "Rounding"),
                            ("suspension", "Suspended on one side"),
                            ("swapped", "Long and short swapped"),
                            ("netted", "Netted on one side"),
                            ("account", "Wrong account"),
                            ("exercise", "Exercise on one side"),
                            ("quantity", "Quantity"),
                            ("only_ours", "Only in the book"),
                            ("only_theirs", "Only in the report"),
                        ],
                        default="",
                        max_length=20,
                        verbose_name="likely cause",
                    ),
                ),
                ("explanation", models.TextField(default="", verbose_name="explanation")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="ClientDocument",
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
                        choices=[
                            ("advice", "Advice"),
                            ("update", "Notice of update"),
                            ("cancellation", "Notice of cancellation"),
                            ("confirmation", "Confirmation"),
                            ("correction", "Notice of correction"),
                            ("reversal", "Notice of reversal"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("business_date", models.DateField(verbose_name="business date")),
                ("recipients", models.JSONField(default=list, verbose_name="mail addresses")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("submitted", "Waits for release"),
                            ("superseded", "Superseded"),
                            ("rejected", "Withheld"),
                            ("released", "Released"),
                            ("failed", "Failed"),
                            ("delivered", "Delivered"),
                        ],
                        db_index=True,
                        default="submitted",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("sha256", models.CharField(max_length=64, verbose_name="SHA-256 of the PDF")),
                ("table_sha256", models.CharField(max_length=64, verbose_name="SHA-256 of the table")),
            ],
            options={
                "verbose_name": "client document",
                "verbose_name_plural": "client documents",
                "default_permissions": ["view", "add", "change", "approve"],
            },
        ),
        migrations.CreateModel(
            name="Dispatch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("address", models.TextField(blank=True)),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("sent", "Sent"),
                            ("handed_over", "Handed over"),
                            ("deferred", "Not sent yet, and tried again"),
                            ("refused", "Refused"),
                        ],
                        max_length=11,
                    ),
                ),
                ("reply", models.TextField(blank=True, help_text="The mail server's own words.")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="DocumentContent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("subject", models.TextField()),
                ("body", models.TextField(help_text="Of the mail.")),
                ("pdf", models.BinaryField()),
                ("table", models.BinaryField()),
                ("accounts", models.JSONField(help_text="The ids of those that it shows.")),
                ("basis", models.JSONField(help_text="Fingerprints of what the client must hear of if it changes.")),
                (
                    "fingerprint",
                    models.CharField(help_text="Of all that it shows, but for its number and its date.", max_length=64),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="InboxDelivery",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("wording", backoffice.language.wording.WordingField(blank=True, editable=False, null=True)),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("name", models.CharField(max_length=255, verbose_name="name")),
                ("original", models.BinaryField(verbose_name="original")),
                (
                    "sha256",
                    models.CharField(help_text="Of the original.", max_length=64, unique=True, verbose_name="SHA-256"),
                ),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("screen", "Pasted or uploaded"),
                            ("folder", "Watched folder"),
                            ("mailbox", "Mailbox"),
                            ("api", "API"),
                        ],
                        max_length=10,
                        verbose_name="channel",
                    ),
                ),
                ("sender", models.CharField(blank=True, max_length=255, verbose_name="sender")),
            ],
            options={
                "verbose_name": "delivery",
                "verbose_name_plural": "deliveries",
                "abstract": False,
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="InboxItem",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("wording", backoffice.language.wording.WordingField(blank=True, editable=False, null=True)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("unread", "Not read yet"),
                            ("read", "Not sorted yet"),
                            ("needs_person", "Needs a person"),
                            ("filed", "Filed"),
                            ("set_aside", "Set aside"),
                        ],
                        db_index=True,
                        default="unread",
                        max_length=15,
                        verbose_name="status",
                    ),
                ),
                (
                    "reasons",
                    models.JSONField(default=list, help_text="Why it has this status.", verbose_name="reasons"),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0, verbose_name="attempts")),
            ],
            options={
                "verbose_name": "inbox item",
                "verbose_name_plural": "inbox",
                "default_permissions": ["view", "change"],
            },
        ),
        migrations.CreateModel(
            name="Journal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("number", models.PositiveIntegerField(unique=True, verbose_name="number")),
                ("business_date", models.DateField(unique=True, verbose_name="business date")),
                ("line_count", models.PositiveIntegerField(verbose_name="lines")),
                ("totals", models.JSONField(verbose_name="totals")),
            ],
            options={
                "verbose_name": "journal",
                "verbose_name_plural": "journals",
                "abstract": False,
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="JournalLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("is_debit", models.BooleanField(verbose_name="debit")),
                ("ledger_account", models.CharField(max_length=60, verbose_name="ledger account")),
                ("account_code", models.CharField(max_length=40, verbose_name="account")),
                ("amount", models.DecimalField(decimal_places=2, max_digits=15, verbose_name="amount")),
            ],
            options={
                "verbose_name": "journal line",
                "verbose_name_plural": "journal lines",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="JournalPosting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("reference", models.CharField(blank=True, max_length=40, verbose_name="reference")),
            ],
            options={
                "verbose_name": "posting",
                "verbose_name_plural": "postings",
                "permissions": [("post_journals", "Can mark journals as posted through the API")],
                "default_permissions": ["add"],
            },
        ),
        migrations.CreateModel(
            name="Layout",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100, unique=True, verbose_name="name")),
                ("kind", models.CharField(max_length=20, verbose_name="kind")),
                ("signature", models.TextField(verbose_name="headings")),
                ("answers", models.JSONField(blank=True, default=dict, verbose_name="answers")),
                ("is_expected", models.BooleanField(default=False, verbose_name="expected on every business day")),
            ],
            options={
                "verbose_name": "layout",
                "verbose_name_plural": "layouts",
                "ordering": ["name"],
                "default_permissions": ["view", "add", "change", "delete"],
            },
        ),
        migrations.CreateModel(
            name="LedgerRule",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "holder",
                    models.CharField(
                        choices=[("house", "The house"), ("client", "Clients")],
                        max_length=10,
                        verbose_name="accounts of",
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        blank=True,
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
                        help_text="Leave it empty for all kinds that have no rule of their own.",
                        max_length=20,
                        verbose_name="kind of cash entry",
                    ),
                ),
                (
                    "ledger_account",
                    models.CharField(
                        help_text="It is credited with what the account receives, and debited with what it pays.",
                        max_length=60,
                        verbose_name="ledger account",
                    ),
                ),
                (
                    "contra_account",
                    models.CharField(
                        help_text="It takes the other side, and usually stands for the clearing house.",
                        max_length=60,
                        verbose_name="contra account",
                    ),
                ),
            ],
            options={
                "verbose_name": "ledger rule",
                "verbose_name_plural": "ledger rules",
                "ordering": ["holder", "kind"],
            },
        ),
        migrations.CreateModel(
            name="PostWithdrawal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Preparation",
            fields=[
                ("wording", backoffice.language.wording.WordingField(blank=True, editable=False, null=True)),
                (
                    "action",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="preparation",
                        serialize=False,
                        to="corpactions.corporateaction",
                    ),
                ),
                ("status", models.CharField(max_length=10)),
                ("revision", models.PositiveIntegerField()),
                ("last_entry", models.PositiveBigIntegerField(help_text="Of the history.")),
                ("problem", models.TextField(blank=True)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="ReceiptWithdrawal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
            ],
            options={
                "verbose_name": "withdrawal of a notice",
                "verbose_name_plural": "withdrawals of notices",
                "abstract": False,
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="Resolution",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("wording", backoffice.language.wording.WordingField(blank=True, editable=False, null=True)),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                ("field", models.CharField(max_length=40, verbose_name="field")),
                (
                    "overruled",
                    models.JSONField(
                        help_text="The receipts of the notices that said otherwise.", verbose_name="overruled"
                    ),
                ),
                ("summary", models.TextField(verbose_name="summary")),
                ("reason", models.TextField(verbose_name="reason")),
            ],
            options={
                "verbose_name": "resolution of a conflict",
                "verbose_name_plural": "resolutions of conflicts",
                "abstract": False,
                "default_permissions": ["view"],
            },
        ),
        migrations.CreateModel(
            name="Source",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=60, unique=True, verbose_name="name")),
                (
                    "rank",
                    models.PositiveSmallIntegerField(
                        help_text="The exchange has rank 1, and goes first.",
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="rank",
                    ),
                ),
                (
                    "senders",
                    models.TextField(
                        blank=True,
                        help_text="One on each line: a mail address, a domain such as @example.com, a BIC, or the name of an API user.",
                        verbose_name="senders",
                    ),
                ),
                (
                    "standard",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("exchange", "Exchange"),
                            ("issuer", "Issuer"),
                            ("custodian", "Custodian"),
                            ("other", "Other"),
                        ],
                        editable=False,
                        max_length=10,
                    ),
                ),
            ],
            options={
                "verbose_name": "source",
                "verbose_name_plural": "sources",
                "ordering": ["rank", "pk"],
                "default_permissions": ["view", "add", "change"],
            },
        ),
        migrations.CreateModel(
            name="UploadOperation",
            fields=[
                ("operation", models.UUIDField(primary_key=True, serialize=False)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AlterModelOptions(
            name="corporateaction",
            options={
                "default_permissions": ["view", "add", "change"],
                "permissions": [
                    ("approve_corporateaction", "Can approve corporate action"),
                    ("assign_corporateaction", "Can hand over corporate action"),
                    ("cancel_corporateaction", "Can cancel corporate action"),
                ],
                "verbose_name": "corporate action",
                "verbose_name_plural": "corporate actions",
            },
        ),
        migrations.AlterModelOptions(
            name="resultbreak",
            options={
                "default_permissions": ["view"],
                "permissions": [
                    ("approve_resultbreak", "Can accept break"),
                    ("assign_resultbreak", "Can assign break"),
                ],
                "verbose_name": "break",
                "verbose_name_plural": "breaks",
            },
        ),
        migrations.AlterModelOptions(
            name="upload",
            options={
                "default_permissions": ["view", "add"],
                "permissions": [
                    ("confirm_upload", "Can confirm a held upload"),
                    ("cancel_upload", "Can discard an upload"),
                    ("deliver_tables", "Can send tables to the API"),
                ],
                "verbose_name": "upload",
                "verbose_name_plural": "uploads",
            },
        ),
        migrations.AddField(
            model_name="corporateaction",
            name="acknowledged_codes",
            field=models.JSONField(blank=True, default=list, verbose_name="codes of the warnings"),
        ),
        migrations.AddField(
            model_name="corporateaction",
            name="is_late",
            field=models.BooleanField(
                default=False,
                help_text="The book has moved on past its ex-date, and is restated.",
                verbose_name="applied late",
            ),
        ),
        migrations.AddField(
            model_name="corporateaction",
            name="owner",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
                verbose_name="owner",
            ),
        ),
        migrations.AddField(
            model_name="corporateaction",
            name="wording",
            field=backoffice.language.wording.WordingField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="notice",
            name="wording",
            field=backoffice.language.wording.WordingField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="noticereceipt",
            name="notes",
            field=models.JSONField(default=list, verbose_name="notes"),
        ),
        migrations.AddField(
            model_name="noticereceipt",
            name="rank",
            field=models.PositiveSmallIntegerField(
                default=1, help_text="The source's, at the time.", verbose_name="rank"
            ),
        ),
        migrations.AddField(
            model_name="noticereceipt",
            name="taken_as",
            field=models.JSONField(
                help_text="The reading, if other messages about the event completed it.",
                null=True,
                verbose_name="taken as",
            ),
        ),
        migrations.AddField(
            model_name="noticereceipt",
            name="withheld",
            field=models.JSONField(
                default=list, help_text="The values that the action did not take.", verbose_name="withheld"
            ),
        ),
        migrations.AddField(
            model_name="noticereceipt",
            name="wording",
            field=backoffice.language.wording.WordingField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="resultbreak",
            name="account",
            field=models.CharField(default="", max_length=40, verbose_name="account"),
        ),
        migrations.AddField(
            model_name="resultbreak",
            name="cause",
            field=models.CharField(
                choices=[
                    ("other_r", "Another R or close"),
                    ("ours_unadjusted", "Not adjusted in the book"),
                    ("theirs_unadjusted", "Not adjusted in the report"),
                    ("version", "Version"),
                    ("strike", "Strike"),
                    ("size", "Contract size"),
                    ("rounding", "Rounding"),
                    ("suspension", "Suspended on one side"),
                    ("swapped", "Long and short swapped"),
                    ("netted", "Netted on one side"),
                    ("account", "Wrong account"),
                    ("exercise", "Exercise on one side"),
                    ("quantity", "Quantity"),
                    ("only_ours", "Only in the book"),
                    ("only_theirs", "Only in the report"),
                ],
                default="",
                max_length=20,
                verbose_name="likely cause",
            ),
        ),
        migrations.AddField(
            model_name="resultbreak",
            name="contract",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="series.contract",
                verbose_name="contract",
            ),
        ),
        migrations.AddField(
            model_name="resultbreak",
            name="explanation",
            field=models.TextField(default="", verbose_name="explanation"),
        ),
        migrations.AddField(
            model_name="resultbreak",
            name="gap",
            field=models.TextField(default="", editable=False),
        ),
        migrations.AddField(
            model_name="resultbreak",
            name="product",
            field=models.CharField(default="", max_length=20, verbose_name="product"),
        ),
        migrations.AddField(
            model_name="resultbreak",
            name="slot",
            field=models.TextField(default="", editable=False),
        ),
        migrations.AddField(
            model_name="resultbreak",
            name="wording",
            field=backoffice.language.wording.WordingField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="resultpost",
            name="wording",
            field=backoffice.language.wording.WordingField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="run",
            name="wording",
            field=backoffice.language.wording.WordingField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="upload",
            name="business_date",
            field=models.DateField(blank=True, db_index=True, null=True, verbose_name="business date"),
        ),
        migrations.AddField(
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
        migrations.AddField(
            model_name="upload",
            name="is_report",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddField(
            model_name="upload",
            name="sender",
            field=models.CharField(blank=True, max_length=200, verbose_name="sender"),
        ),
        migrations.AddField(
            model_name="upload",
            name="status_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="upload",
            name="wording",
            field=backoffice.language.wording.WordingField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="uploadchunk",
            name="is_compressed",
            field=models.BooleanField(default=False),
        ),
        migrations.AlterField(
            model_name="breakacceptance",
            name="entered_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
                verbose_name="entered by",
            ),
        ),
        migrations.AlterField(
            model_name="resultbreak",
            name="post",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="breaks",
                to="corpactions.resultpost",
                verbose_name="post",
            ),
        ),
        migrations.AlterField(
            model_name="upload",
            name="sha256",
            field=models.CharField(db_index=True, max_length=64, verbose_name="SHA-256"),
        ),
        migrations.AlterField(
            model_name="upload",
            name="status",
            field=models.CharField(
                choices=[
                    ("checking", "Checking"),
                    ("unclear", "Needs answers"),
                    ("ready", "Ready"),
                    ("held", "Held for a second person"),
                    ("loading", "Loading"),
                    ("loaded", "Loaded"),
                    ("compared", "Compared"),
                    ("refused", "Refused"),
                    ("discarded", "Discarded"),
                ],
                db_index=True,
                default="checking",
                max_length=10,
                verbose_name="status",
            ),
        ),
        migrations.CreateModel(
            name="BookChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("wording", backoffice.language.wording.WordingField(blank=True, editable=False, null=True)),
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
                ("kind", models.CharField(max_length=30, verbose_name="kind")),
                ("details", models.JSONField(verbose_name="details")),
                ("summary", models.TextField(verbose_name="summary")),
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
                    "underlying",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="book_changes",
                        to="series.underlying",
                        verbose_name="share",
                    ),
                ),
            ],
            options={
                "verbose_name": "book change",
                "verbose_name_plural": "book changes",
                "abstract": False,
                "default_permissions": ["view", "add", "approve", "cancel"],
            },
        ),
        migrations.CreateModel(
            name="BookReport",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("wording", backoffice.language.wording.WordingField(blank=True, editable=False, null=True)),
                ("operation", models.UUIDField(db_index=True, editable=False)),
                ("recorded_at", models.DateTimeField(editable=False, verbose_name="recorded at")),
                (
                    "kind",
                    models.CharField(
                        choices=[("positions", "Positions"), ("series", "Series")], max_length=10, verbose_name="kind"
                    ),
                ),
                ("business_date", models.DateField(verbose_name="business date")),
                ("source", models.CharField(max_length=100, verbose_name="source")),
                ("name", models.CharField(blank=True, max_length=255, verbose_name="name")),
                ("accounts", models.JSONField(null=True, verbose_name="accounts")),
                ("products", models.JSONField(null=True, verbose_name="products")),
                ("matches", models.PositiveIntegerField(verbose_name="matches")),
                ("differences", models.PositiveIntegerField(verbose_name="differences")),
                ("notes", models.JSONField(default=list, verbose_name="notes")),
                (
                    "entered_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
                    ),
                ),
                (
                    "upload",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="report",
                        to="corpactions.upload",
                        verbose_name="upload",
                    ),
                ),
            ],
            options={
                "verbose_name": "reconciled report",
                "verbose_name_plural": "reconciled reports",
                "default_permissions": ["view", "add"],
            },
        ),
        migrations.AddField(
            model_name="resultbreak",
            name="report",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="new_breaks",
                to="corpactions.bookreport",
                verbose_name="report",
            ),
        ),
        migrations.AddConstraint(
            model_name="resultbreak",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("post", None), ("report__isnull", False)),
                    models.Q(("post__isnull", False), ("report", None)),
                    _connector="OR",
                ),
                name="break_has_one_origin",
            ),
        ),
        migrations.AddField(
            model_name="breakclosure",
            name="report",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="closures",
                to="corpactions.bookreport",
                verbose_name="report",
            ),
        ),
        migrations.AddField(
            model_name="breakclosure",
            name="result_break",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="closure",
                to="corpactions.resultbreak",
                verbose_name="result break",
            ),
        ),
        migrations.AddField(
            model_name="breaknote",
            name="author",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="breaknote",
            name="owner",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
                verbose_name="owner",
            ),
        ),
        migrations.AddField(
            model_name="breaknote",
            name="result_break",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="notes",
                to="corpactions.resultbreak",
                verbose_name="result break",
            ),
        ),
        migrations.AddField(
            model_name="breaksighting",
            name="report",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="sightings",
                to="corpactions.bookreport",
                verbose_name="report",
            ),
        ),
        migrations.AddField(
            model_name="breaksighting",
            name="result_break",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="sightings",
                to="corpactions.resultbreak",
                verbose_name="result break",
            ),
        ),
        migrations.AddField(
            model_name="clientdocument",
            name="action",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="corpactions.corporateaction",
                verbose_name="action",
            ),
        ),
        migrations.AddField(
            model_name="clientdocument",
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
            model_name="clientdocument",
            name="client",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="documents",
                to="positions.client",
                verbose_name="client",
            ),
        ),
        migrations.AddField(
            model_name="clientdocument",
            name="editors",
            field=models.ManyToManyField(
                editable=False, related_name="+", to=settings.AUTH_USER_MODEL, verbose_name="editors"
            ),
        ),
        migrations.AddField(
            model_name="clientdocument",
            name="first_action",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="client_documents",
                to="corpactions.corporateaction",
                verbose_name="first action",
            ),
        ),
        migrations.AddField(
            model_name="clientdocument",
            name="prepared_by",
            field=models.ForeignKey(
                editable=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
                verbose_name="prepared by",
            ),
        ),
        migrations.AddField(
            model_name="dispatch",
            name="document",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="dispatches", to="corpactions.clientdocument"
            ),
        ),
        migrations.AddField(
            model_name="documentcontent",
            name="document",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="content", to="corpactions.clientdocument"
            ),
        ),
        migrations.AddField(
            model_name="inboxitem",
            name="action",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="corpactions.corporateaction",
                verbose_name="action",
            ),
        ),
        migrations.AddField(
            model_name="inboxitem",
            name="delivery",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="items",
                to="corpactions.inboxdelivery",
                verbose_name="delivery",
            ),
        ),
        migrations.AddField(
            model_name="inboxitem",
            name="notice",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="item",
                to="corpactions.notice",
                verbose_name="notice",
            ),
        ),
        migrations.AddField(
            model_name="inboxitem",
            name="underlying",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="series.underlying",
                verbose_name="share",
            ),
        ),
        migrations.AddField(
            model_name="journalline",
            name="entry",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="journal_lines",
                to="positions.cashentry",
                verbose_name="cash entry",
            ),
        ),
        migrations.AddField(
            model_name="journalline",
            name="journal",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="lines",
                to="corpactions.journal",
                verbose_name="journal",
            ),
        ),
        migrations.AddField(
            model_name="journalposting",
            name="journal",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="posting",
                to="corpactions.journal",
                verbose_name="journal",
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="layout",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="uploads",
                to="corpactions.layout",
                verbose_name="layout",
            ),
        ),
        migrations.AddConstraint(
            model_name="ledgerrule",
            constraint=models.UniqueConstraint(
                fields=("holder", "kind"),
                name="one_ledger_rule",
                violation_error_message="There is already a rule for these accounts and this kind. Change that one.",
            ),
        ),
        migrations.AddConstraint(
            model_name="ledgerrule",
            constraint=models.CheckConstraint(
                condition=models.Q(("ledger_account", models.F("contra_account")), _negated=True),
                name="ledger_accounts_differ",
                violation_error_message="The ledger account and the contra account must differ.",
            ),
        ),
        migrations.AddField(
            model_name="postwithdrawal",
            name="post",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="withdrawal",
                to="corpactions.resultpost",
                verbose_name="post",
            ),
        ),
        migrations.AddField(
            model_name="receiptwithdrawal",
            name="receipt",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="withdrawal",
                to="corpactions.noticereceipt",
                verbose_name="notice receipt",
            ),
        ),
        migrations.AddField(
            model_name="resolution",
            name="action",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="resolutions",
                to="corpactions.corporateaction",
                verbose_name="action",
            ),
        ),
        migrations.AddField(
            model_name="resolution",
            name="resolved_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
                verbose_name="resolved by",
            ),
        ),
        migrations.AddField(
            model_name="inboxitem",
            name="source",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="corpactions.source",
                verbose_name="source",
            ),
        ),
        migrations.AddField(
            model_name="noticereceipt",
            name="source",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="corpactions.source",
                verbose_name="source",
            ),
        ),
        migrations.AddField(
            model_name="uploadoperation",
            name="upload",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="operations", to="corpactions.upload"
            ),
        ),
        migrations.AddConstraint(
            model_name="bookchange",
            constraint=models.CheckConstraint(
                condition=models.Q(("approved_by", models.F("prepared_by")), _negated=True), name="bookchange_four_eyes"
            ),
        ),
        migrations.AddConstraint(
            model_name="bookchange",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("status", "done"), _negated=True), ("approved_by__isnull", False), _connector="OR"
                ),
                name="bookchange_approved_by_someone",
            ),
        ),
        migrations.AddConstraint(
            model_name="clientdocument",
            constraint=models.CheckConstraint(
                condition=models.Q(("approved_by", models.F("prepared_by")), _negated=True),
                name="clientdocument_four_eyes",
            ),
        ),
        migrations.AddConstraint(
            model_name="clientdocument",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("status__in", ["released", "failed", "delivered"]), _negated=True),
                    ("approved_by__isnull", False),
                    _connector="OR",
                ),
                name="clientdocument_released_by_someone",
            ),
        ),
        migrations.AddConstraint(
            model_name="clientdocument",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "submitted")),
                fields=("first_action", "client"),
                name="one_document_waits",
            ),
        ),
        migrations.AddConstraint(
            model_name="journalline",
            constraint=models.UniqueConstraint(fields=("entry", "is_debit"), name="entry_in_one_journal"),
        ),
    ]
