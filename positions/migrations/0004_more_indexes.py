from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("positions", "0003_labels"),
        ("series", "0006_more_indexes"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="cashentry",
            index=models.Index(fields=["business_date", "id"], name="cash_by_day"),
        ),
    ]
