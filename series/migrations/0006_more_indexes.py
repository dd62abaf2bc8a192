from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("series", "0005_indexes"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="seriesversion",
            index=models.Index(
                condition=models.Q(("cause", ""), _negated=True), fields=["cause", "id"], name="version_by_cause"
            ),
        ),
        migrations.AddIndex(
            model_name="settlementprice",
            index=models.Index(fields=["business_date", "id"], name="settlement_by_day"),
        ),
    ]
