import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("positions", "0001_initial"),
        ("series", "0003_corrections"),
    ]

    operations = [
        migrations.AddField(
            model_name="cashentry",
            name="offsets",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                help_text="The payment that this entry takes back, because its action was undone.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="positions.cashentry",
            ),
        ),
        migrations.AlterField(
            model_name="position",
            name="source",
            field=models.CharField(
                choices=[
                    ("loaded", "Loaded"),
                    ("typed", "Typed"),
                    ("exercise", "Exercise"),
                    ("expiry", "Expiry"),
                    ("takeover", "Takeover"),
                    ("reversal", "Reversal"),
                ],
                max_length=10,
            ),
        ),
        migrations.AddConstraint(
            model_name="cashentry",
            constraint=models.UniqueConstraint(
                condition=models.Q(("offsets__isnull", False)), fields=("offsets",), name="offset_once"
            ),
        ),
    ]
